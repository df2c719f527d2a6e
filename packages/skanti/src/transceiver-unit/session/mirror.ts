import {
  ignore,
  isRigportError,
  RigportError,
  toRigportError,
  type ModeSelection,
  type SettingStore,
  type StatusReporter,
  type Tuning,
} from '@rigport/core';
import type { FrequencyPair } from '../../common/description/channels.js';
import { ENTRY_UNIT_HZ, FREQUENCY, sidesOf, tuningOf } from '../../common/description/frequencies.js';
import { ALLOWED, defaultAgc, emissionOf, filterOf, selectionOf } from '../../common/description/modes.js';
import {
  bothModeCommands,
  frequencyCommands,
  settingCommand,
  type UnitSetting,
} from '../protocol/commands.js';
import type { SkantiTuSettings } from '../description/index.js';
import {
  RECEIVER,
  TRANSMITTER,
  type ReceiverStatus,
  type SkantiTuReadings,
  type TransmitterStatus,
} from '../protocol/messages.js';
import type { TuSession } from './session.js';

export type Store = SettingStore<SkantiTuSettings, SkantiTuReadings>;

const RECEIVER_SWITCHES = ['preamp', 'attenuator', 'duplex'] as const;
const TELEX_SETTINGS = ['telexShiftHz', 'telexFrequency'] as const;
const TRANSMITTER_SETTINGS = ['dummyLoad', 'powerLimit', 'ctPower'] as const;

/** What is unknown on either side agrees with anything. */
const differ = <T>(shown: T | undefined, held: T | undefined) =>
  shown !== undefined && held !== undefined && shown !== held;

/** The receiver's steps are finer than an entry. */
export const apart = (shownHz: number | undefined, heldHz: number) =>
  shownHz !== undefined && Math.abs(shownHz - heldHz) > ENTRY_UNIT_HZ / 2;

/** Keeps what clients are shown and what the unit holds alike, by reading and by entering again. For use within a task. */
export class Mirror {
  /** The mode that clients are shown is the transmitter's. */
  receiveMode?: ModeSelection;
  lastRead: Partial<FrequencyPair> = {};
  /** Why nothing may be transmitted until a frequency has been set: a client may not have seen that its own failed. */
  refusal?: RigportError;
  /** A unit whose answers are worded past recognition can only be told again. */
  canRead = false;
  /** The modes whose own filter the unit does not take as a command. */
  readonly modesWithoutFilter = new Set<string>();
  /** When the transmitter was last moved by so little that it was not read back. */
  shiftedAtMs = -Infinity;
  readonly status: StatusReporter;
  readonly store: Store;

  constructor(
    readonly session: TuSession,
    createStore: (mirror: Mirror) => Store,
  ) {
    this.status = session.status;
    this.store = createStore(this);
    session.on('switchedOff', () => this.store.learn('transmitter', false));
  }

  get sides(): Partial<FrequencyPair> {
    const { tuning } = this.status.state;
    return tuning ? sidesOf(FREQUENCY, tuning) : {};
  }

  /** Shows what the unit holds. */
  async read(): Promise<Tuning> {
    const receiver = await this.session.ask(RECEIVER);
    const transmitter = await this.session.ask(TRANSMITTER);
    this.canRead = true;
    this.session.inDoubt = false;
    const tuning = tuningOf({ receiveHz: receiver.frequencyHz, transmitHz: transmitter.frequencyHz });
    this.show(tuning, receiver, transmitter);
    return tuning;
  }

  /** A filter is refused when its mode was lost on the way, hence the second try. What is left half done is undone. */
  async change(commands: readonly string[]): Promise<void> {
    const send = () => this.session.command(...commands);
    try {
      await send().catch((error: unknown) => {
        if (commands.length === 1 || !isRigportError(error, 'rejected')) throw error;
        return send();
      });
    } catch (error) {
      await this.verify().catch(ignore);
      throw error;
    }
  }

  /** Reads the unit back, and restores it if it differs. The receiver, which takes 3 s more, can be left out. */
  async verify({ receiverToo } = { receiverToo: true }): Promise<void> {
    const { session } = this;
    if (!this.canRead) return session.inDoubt ? this.restore() : undefined;
    const both = receiverToo || session.inDoubt;
    const transmitter = await session.ask(TRANSMITTER);
    if (this.transmitterFault(transmitter)) return this.restore();
    this.lastRead = { ...this.lastRead, transmitHz: transmitter.frequencyHz };
    if (!both) return;
    const receiver = await session.ask(RECEIVER);
    const switches = [...RECEIVER_SWITCHES, 'agc'] as const;
    if (this.receiverFault(receiver) || switches.some((name) => differ(this.store.get(name), receiver[name])))
      return this.restore();
    this.lastRead = { ...this.lastRead, receiveHz: receiver.frequencyHz };
    session.inDoubt = false;
  }

  /** Enters all that is shown. If the unit then holds something else, it shows that and fails. */
  async restore(): Promise<void> {
    const { session, status } = this;
    session.inDoubt = true;
    await this.enterIfTaken(['meterUnit', 'bfoHz', ...TELEX_SETTINGS, ...RECEIVER_SWITCHES]);
    await session.command(...frequencyCommands(this.sides));
    await this.enterTransmitter();
    await this.enter(['transmitter']);
    if (this.canRead) {
      const receiver = await session.ask(RECEIVER);
      const transmitter = await session.ask(TRANSMITTER);
      const fault = this.transmitterFault(transmitter) ?? this.receiverFault(receiver);
      const held = { receiveHz: receiver.frequencyHz, transmitHz: transmitter.frequencyHz };
      const { receiveHz, transmitHz } = this.sides;
      const isElsewhere = apart(receiveHz, held.receiveHz) || apart(transmitHz, held.transmitHz);
      this.show(isElsewhere ? tuningOf(held) : status.state.tuning, receiver, transmitter);
      if (fault && isElsewhere) this.refusal = fault;
      if (fault) throw fault;
    }
    session.inDoubt = false;
  }

  /** Enters what a power cycle may have undone without moving the dial. It leaves out what a unit is likely to wake up with. */
  async refresh(): Promise<void> {
    const { mode } = this.status.state;
    await this.enterIfTaken(RECEIVER_SWITCHES.filter((name) => this.store.get(name)));
    if (mode && emissionOf(mode.name) === 'telex') await this.enter(TELEX_SETTINGS);
    await this.enterTransmitter();
  }

  transmitterFault({ frequencyHz, emission, power, on }: TransmitterStatus): RigportError | undefined {
    const { mode } = this.status.state;
    const [{ transmitHz }, shownPower] = [this.sides, this.store.get('power')];
    if (apart(transmitHz, frequencyHz))
      return fault('transmitter', `on ${frequencyHz} Hz`, `${transmitHz} Hz`);
    if (mode && emissionOf(mode.name) !== emission) return fault('transmitter', `in ${emission}`, mode.name);
    if (differ(shownPower, power)) return fault('transmitter', `at ${power} power`, `${shownPower}`);
    if (differ(this.store.get('transmitter'), on))
      return fault('transmitter', on ? 'on' : 'off', on ? 'off' : 'on');
    return undefined;
  }

  private receiverFault({ frequencyHz, emission, filter }: ReceiverStatus): RigportError | undefined {
    const { receiveMode: mode, sides } = this;
    if (apart(sides.receiveHz, frequencyHz))
      return fault('receiver', `on ${frequencyHz} Hz`, `${sides.receiveHz} Hz`);
    if (mode && emissionOf(mode.name) !== emission) return fault('receiver', `in ${emission}`, mode.name);
    const hasChoice = mode && ALLOWED[emission].filters.length > 1;
    if (hasChoice && differ(filterOf(mode), filter)) return fault('filter', `${filter}`, filterOf(mode));
    return undefined;
  }

  private show(tuning: Tuning | undefined, receiver: ReceiverStatus, transmitter: TransmitterStatus): void {
    const { status, store } = this;
    const { emission, filter = ALLOWED[emission].filters[0] } = receiver;
    const transmitFilter =
      transmitter.emission === emission ? filter : ALLOWED[transmitter.emission].filters[0];
    this.receiveMode = selectionOf(emission, filter);
    this.lastRead = { receiveHz: receiver.frequencyHz, transmitHz: transmitter.frequencyHz };
    status.report({ tuning, mode: selectionOf(transmitter.emission, transmitFilter, status.state.mode) });
    for (const name of ['agc', ...RECEIVER_SWITCHES] as const) store.learn(name, receiver[name]);
    store.learn('power', transmitter.power);
    store.learn('transmitter', transmitter.on);
  }

  /** The mode comes after the power, of whose commands `FU` and `LO` can leave telex and LSB. It resets the AGC. */
  private async enterTransmitter(): Promise<void> {
    const { mode } = this.status.state;
    const { receiveMode = mode } = this;
    const agcToo = receiveMode && this.store.get('agc') !== defaultAgc(receiveMode.name);
    await this.enter(TRANSMITTER_SETTINGS);
    await this.enterPower();
    if (mode && receiveMode) await this.session.command(...bothModeCommands(receiveMode, mode));
    if (agcToo) await this.enterIfTaken(['agc']);
  }

  /** It comes last, since a command that loses a letter can be another: `DM` leaves `M`, medium. */
  private async enterPower(): Promise<void> {
    const { session, store } = this;
    try {
      await this.enter(['power']);
    } catch (error) {
      // A power that the unit will not take again may be the one that it holds.
      if (!this.canRead || (await session.ask(TRANSMITTER)).power !== store.get('power')) throw error;
      session.surprise(`the power is only read back: ${toRigportError(error).message}`);
    }
  }

  private async enter(names: readonly UnitSetting[]): Promise<void> {
    for (const name of names) {
      const value = this.store.get(name);
      if (value !== undefined) await this.session.command(settingCommand(name, value));
    }
  }

  /** For settings that a mode may forbid, and that are not worth a failure. */
  private async enterIfTaken(names: readonly UnitSetting[]): Promise<void> {
    for (const name of names) {
      const isTaken = await this.session.optional(`${name} is unknown`, () =>
        this.enter([name]).then(() => true),
      );
      if (!isTaken) this.store.learn(name, undefined);
    }
  }
}

function fault(part: string, held: string, shown: string): RigportError {
  return new RigportError('rejected', `the unit's ${part} is ${held}, although told ${shown}`);
}
