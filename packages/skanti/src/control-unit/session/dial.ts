import { ignore, type Tuning } from '@rigport/core';
import { tuningOf } from '../../common/description/frequencies.js';
import { defaultAgc, selectionOf } from '../../common/description/modes.js';
import type { Power } from '../../common/description/specs.js';
import { AGC_KEYS, isMorse, modeKeys, POWER_KEYS } from '../protocol/commands.js';
import type { RadioState } from '../protocol/responses.js';
import { FrequencyEntry } from './frequency-entry.js';
import type { Parts, SkantiSettings } from './parts.js';

/** Keeps the radio to the frequency, mode and power that clients see. */
export class Dial {
  readonly entry: FrequencyEntry;
  private restoreIsDue = false;
  /** The mode's key has been pressed again, which selects its default AGC. */
  private agcIsDue = false;

  constructor(readonly parts: Parts) {
    this.entry = new FrequencyEntry(parts);
    parts.session.on('doubt', () => {
      this.restoreIsDue = true;
      this.restoreSoon();
    });
    parts.status.on('change', ({ transmitting }) => transmitting === false && this.restoreSoon());
  }

  /** For keys that change more than we can foresee: a memory, 2182, 500. */
  jump(send: () => Promise<void>, tuning?: Tuning): Promise<void> {
    const { session, status, settings } = this.parts;
    return this.run(async () => {
      session.activities.requireNotTransmitting('change channel');
      this.forget();
      await send();
      status.report({ tuning });
      const state = this.entry.canReadBack ? await this.entry.read() : undefined;
      // These keys are not about power, so a key-up behind them gets the one that its client saw.
      if (state) this.adopt(state, settings.get('power'));
    });
  }

  /** Within an operation. Returns whether the radio answered. */
  async readBack(isDue = true): Promise<boolean> {
    const state = await this.entry.read(isDue);
    if (state) this.adopt(state);
    return state !== undefined;
  }

  /** Within an operation: enters what a transmission needs, as clients see it, unless the radio is known to hold it. */
  async ascertain(): Promise<void> {
    const { session, panel, status, settings } = this.parts;
    if (this.entry.objection) throw this.entry.objection;
    // The panel has been locked since the key-up, and an entry that went wrong now would be on the air.
    if (session.activities.has('key')) return;
    await this.entry.ascertain();
    const { mode } = status.state;
    if (mode && panel.held.get('mode') !== modeKeys(mode)) {
      // The other modes have one filter only.
      await session.port.confirm(modeKeys(mode).slice(0, isMorse(mode.name) ? 2 : 1));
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
    const { panel, status } = this.parts;
    this.entry.startAfresh();
    panel.held.clear();
    panel.forget('mode');
    this.forgetSetting('agc');
    status.report({ tuning: undefined, mode: undefined });
  }

  forgetSetting(name: keyof SkantiSettings): void {
    this.parts.panel.forget(name);
    this.parts.settings.learn(name, undefined);
  }

  /** Runs an operation that the radio's own scan would get in the way of. */
  run<T>(operation: () => Promise<T>): Promise<T> {
    const { session } = this.parts;
    return session.run(() => {
      session.activities.requireNoScan('memory-scan');
      return operation();
    });
  }

  private adopt(state: RadioState, power = this.powerOf(state)): void {
    const { panel, status, settings } = this.parts;
    const values = { ...state.settings, power };
    this.entry.startAfresh();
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
    const { settings, identity } = this.parts;
    if (power !== 'low' || identity.description.frequency?.powerWatts?.[1] !== 750) return power;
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
