import { entryOf, ignore, RigportError, type ModeSelection, type Tuning } from '@rigport/core';
import type { Connection } from './connection.js';

const OTHER_VFO: Readonly<Record<string, string>> = { VFOA: 'VFOB', VFOB: 'VFOA', Main: 'Sub', Sub: 'Main' };
/** Hamlib takes the name on the right, but prints the one on the left. */
const MODE_ALIASES: Readonly<Record<string, string>> = { 'FM-D': 'PKTFM' };

/** The radio's frequency, split and mode. Call each method within an operation. */
export class Dial {
  constructor(
    private readonly connection: Connection,
    private readonly hasSplit: () => boolean,
  ) {}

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
    const transmitHz = this.hasSplit() ? await this.readTransmitHz() : undefined;
    const heldHz = this.transmittingInSplit ? this.state.tuning?.receiveHz : undefined;
    const tuning = tuningOf(heldHz ?? wholeHz(await this.connection.ask(['get_freq'])), transmitHz);
    this.connection.status.report({ tuning });
    return tuning;
  }

  async readMode(): Promise<void> {
    if (!this.transmittingInSplit)
      this.connection.status.report({ mode: modeOf(await this.connection.ask(['get_mode'])) });
  }

  /** After something that moved the dial: what can't be read is then unknown. */
  async readAnew(): Promise<void> {
    const { status } = this.connection;
    await this.readTuning().catch(() => status.report({ tuning: undefined }));
    await this.readMode().catch(() => status.report({ mode: undefined }));
  }

  /** A repeat is sent again, since the operator may have turned the dial since the last poll. */
  async tune({ receiveHz, transmitHz }: Tuning): Promise<void> {
    const { connection, inSplit } = this;
    const split = transmitHz !== undefined;
    const knownHz = this.state.tuning?.receiveHz ?? 0;
    const keepsReceiver = receiveHz === 0 || (this.transmittingInSplit && receiveHz === knownHz);
    // Either could put the signal, if only for a moment, on a frequency that nobody asked to transmit on.
    if (this.state.transmitting && (inSplit ? !keepsReceiver : split)) {
      const what = inSplit ? 'the receiver cannot be retuned in split' : 'split cannot be switched on';
      throw new RigportError('rejected', `${what} while the radio transmits; unkey first`);
    }
    try {
      if (!keepsReceiver) await connection.ask(['set_freq', receiveHz]);
      if (split !== inSplit) await this.switchSplit(split);
      if (split) await connection.ask(['set_split_freq', transmitHz]);
      if (split && !inSplit) await this.matchTransmitMode();
    } catch (error) {
      // The radio may have taken a part of it.
      await this.readTuning().catch(ignore);
      throw error;
    }
    connection.status.report({ tuning: tuningOf(receiveHz || knownHz, transmitHz) });
  }

  async selectMode(asked: ModeSelection): Promise<void> {
    const { connection } = this;
    await connection.ask(['set_mode', asked.name, asked.passbandHz]);
    // rigctld reports success for a change that it drops, and the radio picks the passband.
    const values = await connection.askIfSupported(['get_mode']);
    const mode = (values && modeOf(values)) ?? asked;
    connection.status.report({ mode });
    if (mode.name !== asked.name) {
      throw new RigportError(
        'rejected',
        `the radio stayed in ${mode.name}: rigctld drops a change of mode while it transmits or its mode is locked`,
      );
    }
    if (this.inSplit) await this.matchTransmitMode();
  }

  /** `undefined` outside split, and 0 when the radio is in split and can't tell where. */
  private async readTransmitHz(): Promise<number | undefined> {
    const knownHz = this.state.tuning?.transmitHz;
    const split = await this.connection.askIfSupported(['get_split_vfo']);
    if (!split) return knownHz;
    if (Number(split[0]) === 0) return undefined;
    const values = await this.connection.askIfSupported(['get_split_freq']);
    return values ? wholeHz(values) : (knownHz ?? 0);
  }

  private async switchSplit(enabled: boolean): Promise<void> {
    const [current = ''] = (await this.connection.askIfSupported(['get_vfo'])) ?? [];
    const other = entryOf(OTHER_VFO, current);
    const [receiveVfo, transmitVfo] = other ? [current, other] : ['VFOA', 'VFOB'];
    await this.connection.ask(['set_split_vfo', Number(enabled), enabled ? transmitVfo : receiveVfo]);
  }

  /** A station has one mode, and the radio one for each VFO. */
  private async matchTransmitMode(): Promise<void> {
    const { mode } = this.state;
    if (mode) await this.connection.askIfSupported(['set_split_mode', mode.name, mode.passbandHz]);
  }
}

function wholeHz([value]: readonly string[]): number {
  return Math.round(Number(value));
}

function tuningOf(receiveHz: number, transmitHz: number | undefined): Tuning {
  return transmitHz === undefined ? { receiveHz } : { receiveHz, transmitHz };
}

function modeOf([name, passbandHz]: readonly string[]): ModeSelection | undefined {
  if (!name || name === 'None') return undefined;
  return { name: entryOf(MODE_ALIASES, name) ?? name, passbandHz: Number(passbandHz) };
}
