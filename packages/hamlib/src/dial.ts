import { isDeepStrictEqual } from 'node:util';
import { ignore, RigportError, type ModeSelection, type Tuning } from '@rigport/core';
import type { Cache } from './cache.js';
import type { Connection } from './connection.js';
import { inWords, isNear, matches, modeOf, onAirHz, tuningOf, wholeHz } from './dial-values.js';
import { Vfo } from './vfo.js';

/** Up to here a change of frequency is a touch of the dial, and beyond it another place on the air. */
const SHIFT_HZ = 10_000;
/** A radio may cut a frequency to a coarser step than Hamlib lists. */
const ROUNDING_HZ = 100;

/** The radio's frequency, split and mode. Call each method within an operation. */
export class Dial {
  /** False for a radio that can't be asked for its frequency. */
  readable = true;

  readonly vfo: Vfo;

  constructor(
    private readonly connection: Connection,
    private readonly cache: Cache,
    private readonly radio: { readonly hasSplit: () => boolean; readonly isKenwood: boolean },
  ) {
    this.vfo = new Vfo(connection, cache, radio.isKenwood);
  }

  private get state() {
    return this.connection.status.state;
  }

  private get inSplit(): boolean {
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
    const values = this.transmittingInSplit ? undefined : await this.connection.askIfSupported(['get_mode']);
    if (values) this.connection.status.report({ mode: modeOf(values) });
  }

  /** After something that moved the dial: what can't be read is then unknown. */
  async readAnew(): Promise<void> {
    const { status } = this.connection;
    await this.readTuning().catch(() => status.report({ tuning: undefined }));
    const values = await this.connection.ask(['get_mode']).catch(ignore);
    status.report({ mode: values ? modeOf(values) : undefined });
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
    await this.matchTransmitMode();
  }

  /** A repeat is sent again, since the operator may have turned the dial since the last poll. */
  tune(asked: Tuning): Promise<void> {
    return this.cache.bypass(async () => {
      const { tuning: shown } = this.state;
      // A shift comes just before a key-up, which looks at the VFO anyway and must not wait for that twice.
      const isShift = shown !== undefined && matches(shown, asked, SHIFT_HZ);
      if (!isShift && this.readable) await this.lookAfresh();
      this.requireSafeOnAir(asked);
      let taken = await this.enterAndConfirm(asked);
      if (!taken && this.inSplit && this.vfo.isSecond && !this.state.transmitting) {
        // Hamlib can neither read nor end some radios' split while they receive on the second VFO.
        const receiveHz = asked.receiveHz || (this.state.tuning?.receiveHz ?? 0);
        await this.vfo.selectOther();
        if (this.state.mode) await this.vfo.setMode(this.state.mode);
        await this.lookAfresh();
        taken = await this.enterAndConfirm({ ...asked, receiveHz });
      }
      if (!taken)
        throw new RigportError(
          'rejected',
          `the radio is on ${inWords(this.state.tuning)}, not ${inWords(asked)}`,
        );
      if (isShift) return;
      // A radio may keep a mode for each band.
      await this.readMode();
      await this.matchTransmitMode();
    });
  }

  selectMode(asked: ModeSelection): Promise<void> {
    const { connection, cache, vfo } = this;
    let mode = asked;
    // rigctld reports success for a change that it drops, and the radio picks the passband.
    const isTaken = async () => (mode = (await vfo.readMode()) ?? asked).name === asked.name;
    return cache.bypass(async () => {
      await vfo.setMode(asked);
      let taken = await cache.confirms(isTaken);
      if (!taken && this.radio.isKenwood && vfo.isSecond && !this.state.transmitting) {
        await vfo.onOther(() => vfo.setSecondMode(asked, mode));
        await this.lookAfresh();
        taken = await isTaken();
      }
      connection.status.report({ mode });
      if (taken) return this.matchTransmitMode();
      throw new RigportError(
        'rejected',
        `the radio stayed in ${mode.name}: rigctld drops a change of mode while it transmits or its mode is locked`,
      );
    });
  }

  async lookAfresh(): Promise<Tuning> {
    await this.cache.outwaitStatus();
    return this.readTuning();
  }

  /** Returns whether the radio is in split. */
  private async readSelection(): Promise<boolean> {
    if (!this.transmittingInSplit) await this.vfo.read();
    const split = this.radio.hasSplit() ? await this.connection.askIfSupported(['get_split_vfo']) : undefined;
    return split ? Number(split[0]) !== 0 : this.inSplit;
  }

  /** @param enteredHz stands for the transmit frequency of a radio that has no way to tell it */
  private async readFrequencies(split: boolean, enteredHz = this.state.tuning?.transmitHz): Promise<Tuning> {
    const heldHz = split && this.transmittingInSplit ? this.state.tuning?.receiveHz : undefined;
    const receiveHz = heldHz ?? wholeHz(await this.connection.ask(['get_freq']));
    const tuning = tuningOf(receiveHz, split ? await this.readTransmitHz(receiveHz, enteredHz) : undefined);
    this.connection.status.report({ tuning });
    return tuning;
  }

  /** 0 when unknown. Hamlib 4.5 answers with the second VFO's frequency, whichever VFO transmits. */
  private async readTransmitHz(receiveHz: number, enteredHz = 0): Promise<number> {
    if (this.vfo.name === 'MEM') return 0;
    const values = await this.connection.askIfSupported(['get_split_freq']);
    if (!values) return enteredHz;
    return this.vfo.isSecond && wholeHz(values) === receiveHz ? 0 : wholeHz(values);
  }

  private keepsReceiver({ receiveHz }: Tuning): boolean {
    return receiveHz === 0 || (this.transmittingInSplit && receiveHz === this.state.tuning?.receiveHz);
  }

  /** Either could put the signal, if only for a moment, on a frequency that nobody asked to transmit on. */
  private requireSafeOnAir(asked: Tuning): void {
    const { inSplit } = this;
    if (!this.state.transmitting || (inSplit ? this.keepsReceiver(asked) : asked.transmitHz === undefined))
      return;
    const what = inSplit ? 'the receiver cannot be retuned in split' : 'split cannot be switched on';
    throw new RigportError('rejected', `${what} while the radio transmits; unkey first`);
  }

  private async enterAndConfirm(asked: Tuning): Promise<boolean> {
    try {
      const split = await this.enter(asked);
      if (this.readable) {
        return await this.cache.confirms(async () =>
          matches(await this.readFrequencies(split, asked.transmitHz), asked, ROUNDING_HZ),
        );
      }
    } catch (error) {
      // The radio may have taken a part of it.
      await this.lookAfresh().catch(ignore);
      throw error;
    }
    const receiveHz = asked.receiveHz || (this.state.tuning?.receiveHz ?? 0);
    this.connection.status.report({ tuning: tuningOf(receiveHz, asked.transmitHz) });
    return true;
  }

  /** Returns whether the radio is then in split. */
  private async enter(asked: Tuning): Promise<boolean> {
    const { receiveHz, transmitHz } = asked;
    const wanted = transmitHz !== undefined;
    if (!this.keepsReceiver(asked)) await this.connection.ask(['set_freq', receiveHz]);
    const split = wanted === this.inSplit ? wanted : await this.switchSplit(wanted);
    if (wanted && split) await this.connection.ask(['set_split_freq', transmitHz]);
    return split;
  }

  /** Returns whether the radio is then in split. */
  private async switchSplit(enabled: boolean): Promise<boolean> {
    const { connection, cache, vfo } = this;
    const { name = '', otherName } = vfo;
    const [receiveVfo, transmitVfo] = otherName ? [name, otherName] : ['VFOA', 'VFOB'];
    await connection.ask(['set_split_vfo', Number(enabled), enabled ? transmitVfo : receiveVfo]);
    const taken = await cache.confirms(async () => {
      await cache.outwaitStatus();
      const split = await connection.askIfSupported(['get_split_vfo']);
      return !split || (Number(split[0]) !== 0) === enabled;
    });
    return taken === enabled;
  }

  /** A station has one mode, and the radio one for each VFO. */
  private async matchTransmitMode(): Promise<void> {
    const { connection } = this;
    const { mode, transmitting, tuning } = this.state;
    if (!mode || transmitting || !tuning?.transmitHz) return;
    const read = async () => modeOf((await connection.askIfSupported(['get_split_mode'])) ?? []);
    const found = await read();
    if (found?.name === mode.name) return;
    if (found && this.radio.isKenwood) {
      // There `set_split_mode` does nothing, or else may leave split off.
      await this.vfo.setSecondMode(mode, found);
      if (!isDeepStrictEqual(await this.lookAfresh(), tuning))
        throw refusal('the radio moved while its transmit mode was set');
    } else await connection.askIfSupported(['set_split_mode', mode.name, mode.passbandHz]);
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
