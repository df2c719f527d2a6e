import {
  fitFrequency,
  fitMode,
  fitTuning,
  requireTransmittable,
  type FrequencySpec,
  type Tuning,
} from '@rigport/core';
import type { FrequencyPair } from '../common/channels.js';
import { ENTRY_UNIT_HZ, FREQUENCY, sidesOf, tuningOf } from '../common/frequencies.js';
import { defaultAgc, selectionOf } from '../common/modes.js';
import { frequencyEntries, KEY, modeKeys, stepKeys, tuningStepEntry } from './codec.js';
import type { TuningStep } from './description.js';
import { once } from './panel.js';
import { query, SLOW_RESPONSE_MS } from './queries.js';
import { STATE, type RadioState } from './responses.js';
import type { Parts } from './settings.js';
import { requireKeyable } from './transmitter.js';

const FINE_STEP_HZ = 10;
/** The receiver gets to 10 Hz by its tuning keys. No such way is known for the transmitter. */
export const FINE_FREQUENCY: FrequencySpec = {
  ...FREQUENCY,
  stepHz: FINE_STEP_HZ,
  transmitStepHz: ENTRY_UNIT_HZ,
};

/** Frequency and mode, and all that moves them. */
export class Dial {
  /** Whether the radio has answered `)`, as software 92 does. */
  canReadBack = false;

  constructor(private readonly parts: Parts) {}

  async tune(asked: Tuning): Promise<void> {
    const tuning = fitTuning(this.parts.describe().frequency ?? FREQUENCY, asked);
    await this.run(async () => {
      if (this.parts.status.state.transmitting) requireTransmittable(FINE_FREQUENCY, tuning);
      await this.enter(sidesOf(FINE_FREQUENCY, tuning));
      this.parts.status.report({ tuning });
    });
  }

  async selectMode(name: string, passbandHz?: number): Promise<void> {
    const { panel, status, settings, describe } = this.parts;
    const mode = fitMode(describe().modes, name, passbandHz);
    await this.run(async () => {
      if (status.state.transmitting) requireKeyable(name);
      if (await panel.ensure('mode', modeKeys(mode))) {
        panel.held.delete('agc');
        panel.held.delete('bfoHz');
        settings.learn('agc', defaultAgc(name));
      }
      status.report({ mode });
    });
  }

  /**
   * TUNE UP or TUNE DOWN. These move only the receiver, so outside split operation the transmitter is made to follow.
   * If the operator may have moved a dial that clients know, the result is entered instead, so that they show the truth.
   */
  async step(direction: 1 | -1): Promise<void> {
    const { session, panel, status, settings } = this.parts;
    const step = settings.get('tuningStep') ?? '100';
    const press = once(async (target: Tuning | undefined) => {
      try {
        await session.link.press(stepKeys(KEY.tuneDown, KEY.tuneUp, direction));
      } catch (error) {
        status.report({ tuning: undefined });
        throw error;
      }
      if (target) panel.held.set('receiveHz', target.receiveHz);
      else panel.held.delete('receiveHz');
    });
    await this.run(async () => {
      const target = this.afterStep(direction, step);
      if (!target || panel.held.has('receiveHz')) {
        await this.selectStep(step);
        await press(target);
      }
      if (target) await this.enter(sidesOf(FINE_FREQUENCY, target));
      status.report({ tuning: target });
    });
  }

  /** For keys that change more than we can foresee: a memory, 2182, 500. */
  jump(send: () => Promise<void>, tuning?: Tuning): Promise<void> {
    const { session, status } = this.parts;
    return this.run(async () => {
      session.activities.requireNotTransmitting('change channel');
      this.forget();
      await send();
      status.report({ tuning });
      if (this.canReadBack) await this.readBack();
    });
  }

  /** Within an operation. Returns whether the radio answered. */
  async readBack(patienceMs = this.canReadBack ? SLOW_RESPONSE_MS : undefined): Promise<boolean> {
    const state = await query(this.parts.session, KEY.readState, STATE, patienceMs);
    if (!state) return false;
    const { status, settings } = this.parts;
    this.canReadBack = true;
    status.report({
      tuning: tuningOf(state),
      mode: selectionOf(state.emission, state.filter, status.state.mode),
    });
    for (const name of Object.keys(state.settings) as (keyof RadioState['settings'])[]) {
      settings.learn(name, state.settings[name]);
    }
    return true;
  }

  forget(): void {
    this.parts.panel.held.clear();
    this.parts.status.report({ tuning: undefined, mode: undefined });
  }

  /** Runs an operation that the radio's own scan would get in the way of. */
  run(operation: () => Promise<void>): Promise<void> {
    const { session } = this.parts;
    return session.run(() => {
      session.activities.requireNoScan('memory-scan');
      return operation();
    });
  }

  private afterStep(direction: number, step: TuningStep): Tuning | undefined {
    const { tuning, transmitting } = this.parts.status.state;
    if (!tuning?.receiveHz || step === 'programmable') return undefined;
    const receiveHz = fitFrequency(FINE_FREQUENCY, 'receive', tuning.receiveHz + direction * Number(step));
    if (transmitting) requireTransmittable(FINE_FREQUENCY, { ...tuning, receiveHz });
    return { ...tuning, receiveHz };
  }

  private async enter(wanted: Partial<FrequencyPair>): Promise<void> {
    const { session, panel } = this.parts;
    const missing = (side: keyof FrequencyPair) =>
      wanted[side] === panel.held.get(side) ? undefined : wanted[side];
    const [receiveHz, transmitHz] = [missing('receiveHz'), missing('transmitHz')];
    const coarseHz = receiveHz && Math.round(receiveHz / ENTRY_UNIT_HZ) * ENTRY_UNIT_HZ;
    for (const entry of frequencyEntries({ receiveHz: coarseHz, transmitHz }))
      await session.link.enter(entry);
    if (receiveHz && coarseHz && receiveHz !== coarseHz) await this.trim(receiveHz - coarseHz);
    if (receiveHz) panel.held.set('receiveHz', receiveHz);
    if (transmitHz) panel.held.set('transmitHz', transmitHz);
  }

  /** These steps may be repeated after a fault, since the entry before them is repeated too and clears them. */
  private async trim(offsetHz: number): Promise<void> {
    const { session, panel, settings } = this.parts;
    await panel.ensure('tuningStep', tuningStepEntry('10') + KEY.enter);
    await session.link.enter(stepKeys(KEY.tuneDown, KEY.tuneUp, offsetHz / FINE_STEP_HZ));
    await this.selectStep(settings.get('tuningStep') ?? '10');
  }

  private async selectStep(step: TuningStep): Promise<void> {
    await this.parts.panel.ensure('tuningStep', tuningStepEntry(step) + KEY.enter);
    this.parts.settings.learn('tuningStep', step);
  }
}
