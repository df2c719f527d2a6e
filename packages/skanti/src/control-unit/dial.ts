import { fitFrequency, fitMode, fitTuning, ignore, requireTransmittable, type Tuning } from '@rigport/core';
import { FREQUENCY, tuningOf } from '../common/description/frequencies.js';
import { defaultAgc, selectionOf } from '../common/description/modes.js';
import type { Power } from '../common/description/specs.js';
import { AGC_KEYS, KEY, modeKeys, POWER_KEYS, stepKeys } from './codec.js';
import type { TuningStep } from './description.js';
import { FINE_FREQUENCY, Frequencies } from './frequencies.js';
import type { RadioState } from './responses.js';
import type { Parts } from './settings.js';
import { isMorse, requireKeyable } from './transmitter.js';

/** Frequency and mode, all that moves them, and keeping the radio to what clients see. */
export class Dial {
  private readonly frequencies: Frequencies;
  private restoreIsDue = false;
  /** The mode's key has been pressed again, which selects its default AGC. */
  private agcIsDue = false;

  constructor(private readonly parts: Parts) {
    this.frequencies = new Frequencies(parts);
    parts.session.on('doubt', () => {
      this.restoreIsDue = true;
      this.restoreSoon();
    });
    parts.status.on('change', ({ transmitting }) => transmitting === false && this.restoreSoon());
  }

  async tune(asked: Tuning): Promise<void> {
    const tuning = fitTuning(this.parts.describe().frequency ?? FREQUENCY, asked);
    await this.run(async () => {
      if (this.parts.status.state.transmitting) requireTransmittable(FINE_FREQUENCY, tuning);
      await this.frequencies.set(tuning);
    });
  }

  async selectMode(name: string, passbandHz?: number): Promise<void> {
    const { panel, status, settings, describe } = this.parts;
    const mode = fitMode(describe().modes, name, passbandHz);
    await this.run(async () => {
      if (status.state.transmitting) requireKeyable(name);
      if (await panel.ensure('mode', modeKeys(mode))) {
        panel.forget('agc');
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
    const press = panel.once(async (target: Tuning | undefined) => {
      try {
        await session.link.confirm(stepKeys(KEY.tuneDown, KEY.tuneUp, direction));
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
        await this.frequencies.selectStep(step);
        await press(target);
      }
      if (target) await this.frequencies.set(target);
      else status.report({ tuning: undefined });
    });
  }

  /** For keys that change more than we can foresee: a memory, 2182, 500. */
  jump(send: () => Promise<void>, tuning?: Tuning): Promise<void> {
    const { session, status, settings } = this.parts;
    return this.run(async () => {
      session.activities.requireNotTransmitting('change channel');
      this.forget();
      await send();
      status.report({ tuning });
      const state = this.frequencies.canReadBack ? await this.frequencies.read() : undefined;
      // These keys are not about power, so a key-up behind them gets the one that its client saw.
      if (state) this.adopt(state, settings.get('power'));
    });
  }

  /** Within an operation. Returns whether the radio answered. */
  async readBack(patienceMs?: number): Promise<boolean> {
    const state = await this.frequencies.read(patienceMs);
    if (state) this.adopt(state);
    return state !== undefined;
  }

  /** Within an operation: enters what a transmission needs, as clients see it, unless the radio is known to hold it. */
  async ascertain(): Promise<void> {
    const { session, panel, status, settings } = this.parts;
    if (this.frequencies.objection) throw this.frequencies.objection;
    // The panel has been locked since the key-up, and an entry that went wrong now would be on the air.
    if (session.activities.has('key')) return;
    await this.frequencies.ascertain();
    const { mode } = status.state;
    if (mode && panel.held.get('mode') !== modeKeys(mode)) {
      // The other modes have one filter only.
      await session.link.confirm(modeKeys(mode).slice(0, isMorse(mode.name) ? 2 : 1));
      panel.held.set('mode', modeKeys(mode));
      panel.held.delete('agc');
      this.agcIsDue = settings.get('agc') !== defaultAgc(mode.name);
    }
    const power = settings.get('power');
    if (power) await panel.ensure('power', POWER_KEYS[power]);
  }

  /** Within an operation: the part of `ascertain` that no key-up has to wait for. */
  async restoreAgc(): Promise<void> {
    const agc = this.parts.settings.get('agc');
    if (this.agcIsDue && agc) await this.parts.panel.ensure('agc', AGC_KEYS[agc]);
    this.agcIsDue = false;
  }

  forget(): void {
    const { panel, status, settings } = this.parts;
    this.frequencies.startAfresh();
    panel.held.clear();
    panel.forget('mode');
    panel.forget('agc');
    settings.learn('agc', undefined);
    status.report({ tuning: undefined, mode: undefined });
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

  private adopt(state: RadioState, power = this.powerOf(state)): void {
    const { panel, status, settings } = this.parts;
    const values = { ...state.settings, power };
    this.frequencies.startAfresh();
    panel.forget('mode');
    status.report({
      tuning: tuningOf(state),
      mode: selectionOf(state.emission, state.filter, status.state.mode),
    });
    for (const name of Object.keys(values) as (keyof typeof values)[]) {
      panel.forget(name);
      settings.learn(name, values[name]);
    }
  }

  /** The answer has one code for "anything else", and the 750 W set has three such powers. */
  private powerOf({ settings: { power } }: RadioState): Power | undefined {
    const { settings, describe } = this.parts;
    if (power !== 'low' || describe().frequency?.powerWatts?.[1] !== 750) return power;
    const shown = settings.get('power');
    return shown === 'medium' || shown === 'full' ? undefined : shown;
  }

  /** After a fault or a reset, so that a key-up has less to wait for, and a modem's PTT wire finds the radio right. */
  private restoreSoon(): void {
    const { session, panel } = this.parts;
    const mayRestore = () => this.restoreIsDue && !session.activities.transmitting;
    if (!mayRestore()) return;
    this.run(async () => {
      if (!mayRestore()) return;
      await panel.restore();
      await this.ascertain();
      await this.restoreAgc();
      this.restoreIsDue = false;
    }).catch(ignore);
  }
}
