import { isDeepStrictEqual } from 'node:util';
import { RigportError, type Tuning } from '@rigport/core';
import type { Cache } from './cache.js';
import type { RigctldSession } from './session.js';
import type { Command } from '../protocol/codec.js';
import { isNear, modeOf, onAirHz, tuningOf, wholeHz } from '../protocol/values.js';
import { Vfo } from './vfo.js';

/** Up to here a change of frequency is a touch of the dial, and beyond it another place on the air. */
export const SHIFT_HZ = 10_000;

/** The radio's frequency, split and mode. Call each method within an operation. */
export class Dial {
  /** False for a radio that can't be asked for its frequency. */
  readable = true;

  readonly vfo: Vfo;

  constructor(
    private readonly session: RigctldSession,
    private readonly cache: Cache,
    private readonly radio: { readonly hasSplit: () => boolean; readonly isKenwood: boolean },
  ) {
    this.vfo = new Vfo(session, cache, radio.isKenwood);
  }

  private get state() {
    return this.session.status.state;
  }

  get inSplit(): boolean {
    return this.state.tuning?.transmitHz !== undefined;
  }

  /** Many radios then show the transmit VFO as their current one. */
  private get transmittingInSplit(): boolean {
    return this.state.transmitting && this.inSplit;
  }

  async readTuning(): Promise<Tuning> {
    return this.readFrequencies(await this.readSelection());
  }

  async readMode(): Promise<void> {
    const values = this.transmittingInSplit ? undefined : await this.vfo.askMode();
    if (values) this.session.status.report({ mode: modeOf(values) });
  }

  /** After something that moved the dial: what can't be read is then unknown. */
  async readAnew(): Promise<void> {
    const { status } = this.session;
    await this.readTuning().catch(() => status.report({ tuning: undefined }));
    status.report({ mode: await this.vfo.readMode().catch(() => undefined) });
  }

  /** With the cache out of the way: reports where the radio would transmit, and throws if no client can expect that. */
  async ascertain(): Promise<void> {
    const { tuning: shown, mode: shownMode } = this.state;
    if (!this.readable) {
      if (shown) await this.enter(shown);
      if (shownMode) await this.vfo.setMode(shownMode);
      return this.matchTransmitMode();
    }
    const tuning = await this.readTuning();
    await this.readMode();
    const { mode } = this.state;
    if (tuning.transmitHz === 0)
      throw refusal(
        'the radio is in split, and rigctld cannot tell on what frequency; end the split, or receive on VFO A',
      );
    if (shown && !isNear(onAirHz(shown), onAirHz(tuning), SHIFT_HZ))
      throw refusal(`the radio has just been moved from ${onAirHz(shown)} to ${onAirHz(tuning)} Hz`);
    if (shownMode && mode && mode.name !== shownMode.name)
      throw refusal(`the radio has just been switched from ${shownMode.name} to ${mode.name}`);
    await this.enterUnreadable(tuning);
    await this.matchTransmitMode();
  }

  async lookAfresh(): Promise<Tuning> {
    await this.cache.outwaitStatus();
    return this.readTuning();
  }

  /** Returns whether the radio is in split. */
  private async readSelection(): Promise<boolean> {
    if (!this.transmittingInSplit) await this.vfo.read();
    return (await this.showsSplit()) ?? this.inSplit;
  }

  /** `undefined` from a radio that can't tell. */
  private async showsSplit(): Promise<boolean | undefined> {
    if (!this.radio.hasSplit()) return undefined;
    const values = await this.session.askIfAble(['get_split_vfo'], "the radio's split can't be read");
    return values && Number(values[0]) !== 0;
  }

  /** @param enteredHz stands for the transmit frequency of a radio that has no way to tell it */
  async readFrequencies(split: boolean, enteredHz = this.state.tuning?.transmitHz): Promise<Tuning> {
    const heldHz = split && this.transmittingInSplit ? this.state.tuning?.receiveHz : undefined;
    const receiveHz = heldHz ?? wholeHz(await this.session.ask(['get_freq']));
    const tuning = tuningOf(receiveHz, split ? await this.readTransmitHz(receiveHz, enteredHz) : undefined);
    this.session.status.report({ tuning });
    return tuning;
  }

  /** 0 when unknown. Hamlib 4.5 answers with the second VFO's frequency, whichever VFO transmits. */
  private async readTransmitHz(receiveHz: number, enteredHz = 0): Promise<number> {
    if (this.vfo.name === 'MEM') return 0;
    const values = await this.session.askIfAble(['get_split_freq'], "the transmit frequency can't be read");
    if (!values) return enteredHz;
    return this.vfo.isSecond && wholeHz(values) === receiveHz ? 0 : wholeHz(values);
  }

  keepsReceiver({ receiveHz }: Tuning): boolean {
    return receiveHz === 0 || (this.transmittingInSplit && receiveHz === this.state.tuning?.receiveHz);
  }

  /** Returns whether the radio is then in split. */
  async enter(asked: Tuning): Promise<boolean> {
    const { receiveHz, transmitHz } = asked;
    const wanted = transmitHz !== undefined;
    if (!this.keepsReceiver(asked)) await this.session.ask(['set_freq', receiveHz]);
    const split = wanted === this.inSplit ? wanted : await this.switchSplit(wanted);
    if (wanted && split) await this.session.ask(['set_split_freq', transmitHz]);
    return split;
  }

  /** Returns whether the radio is then in split. */
  private async switchSplit(enabled: boolean): Promise<boolean> {
    await this.session.ask(this.splitCommand(enabled));
    const taken = await this.cache.confirms(async () => {
      await this.cache.outwaitStatus();
      return ((await this.showsSplit()) ?? enabled) === enabled;
    });
    return taken === enabled;
  }

  private splitCommand(enabled: boolean): Command {
    const { name = '', otherName } = this.vfo;
    const [receiveVfo, transmitVfo] = otherName ? [name, otherName] : ['VFOA', 'VFOB'];
    return ['set_split_vfo', Number(enabled), enabled ? transmitVfo : receiveVfo];
  }

  /** What the radio has never told is entered again, since a hand may have changed it. */
  private async enterUnreadable({ transmitHz }: Tuning): Promise<void> {
    const { session } = this;
    const { mode, transmitting } = this.state;
    if (transmitting) return;
    if (this.radio.hasSplit() && !session.hasWorked('get_split_vfo')) {
      if (transmitHz) await session.ask(this.splitCommand(true));
      else await session.askIfAble(this.splitCommand(false), "a split that was set by hand can't be ended");
    }
    if (transmitHz && !session.hasWorked('get_split_freq')) await session.ask(['set_split_freq', transmitHz]);
    if (mode && !session.hasWorked('get_mode')) await this.vfo.setMode(mode);
  }

  /** A station has one mode, and the radio one for each VFO. */
  async matchTransmitMode(): Promise<void> {
    const { session } = this;
    const { mode, transmitting, tuning } = this.state;
    if (!mode || transmitting || !tuning?.transmitHz) return;
    const read = async () =>
      modeOf(await session.askIfAble(['get_split_mode'], "the transmit mode can't be read"));
    const found = await read();
    if (found?.name === mode.name) return;
    if (found && this.radio.isKenwood) {
      // There `set_split_mode` does nothing, or else may leave split off.
      await this.vfo.setSecondMode(mode, found);
      if (!isDeepStrictEqual(await this.lookAfresh(), tuning))
        throw refusal('the radio moved while its transmit mode was set');
    } else await session.askIfSupported(['set_split_mode', mode.name, mode.passbandHz]);
    const held = (await read())?.name ?? mode.name;
    if (held !== mode.name)
      throw new RigportError(
        'rejected',
        `the transmit VFO stays in ${held}; set it to ${mode.name} on the radio`,
      );
  }
}

export function refusal(reason: string): RigportError {
  return new RigportError('rejected', `not transmitting: ${reason}`);
}
