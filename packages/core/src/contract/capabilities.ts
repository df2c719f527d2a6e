import type { ActionResult, AnyActionHandlers } from './actions.js';
import type { Description } from './description.js';
import type { RigportError } from './errors.js';
import type { Listenable } from './events.js';
import type { Probe } from './questions.js';
import type { ReadingPurpose } from './settings.js';
import type { LineSettings, Transport } from '../transport/transport.js';
import type { Json, Value } from './values.js';

export interface Tuning {
  /** 0 leaves the receiver where it is, which makes sense only with `transmitHz`. */
  readonly receiveHz: number;
  /** Given for split operation only. */
  readonly transmitHz?: number;
}

export interface Frequency {
  /** Rounds to the device's step. What the device is known to hold already is not sent again. */
  set(tuning: Tuning): Promise<void>;
  /** Asks the device. Only those that can tell at any time have it. */
  read?(): Promise<Tuning>;
}

export interface ModeSelection {
  /** A name from the description's `modes`. */
  readonly name: string;
  readonly passbandHz: number;
}

export interface Mode {
  /** Takes the nearest passband that the mode allows, or without one its normal passband. */
  set(name: string, passbandHz?: number): Promise<void>;
}

export interface Ptt {
  /** Keys only on the frequency, mode and power that are reported, or refuses. Unkeying is `Device.stopTransmitting`. */
  set(keyed: boolean): Promise<void>;
}

/** The characters that a device can send in its present mode. */
export interface Alphabet {
  /** For error messages: "Baudot". */
  readonly name: string;
  readonly characters: string;
  /** What any line end becomes. */
  readonly newline: string;
}

export interface TxData extends Listenable<{ sent: [bytes: Uint8Array] }> {
  /** `undefined` on a link that carries all 256 byte values. */
  readonly alphabet: Alphabet | undefined;
  /** Accepted and not yet on the air. */
  readonly pendingBytes: number;
  /**
   * Queues the bytes behind earlier ones, or refuses them whole if the alphabet lacks one. Resolves when the last
   * has left. Outside a link it keys if need be, and unkeys once nothing more comes, unless `ptt` holds the key.
   */
  send(bytes: Uint8Array): Promise<void>;
  /** Resolves when everything is sent and the key is up again, unless `ptt` or a link holds it. */
  drain(): Promise<void>;
  /** Lets go of a key that `ptt` holds, and drains. */
  finish(): Promise<void>;
}

export type RxData = Listenable<{ data: [bytes: Uint8Array] }>;

export interface LinkState {
  readonly phase: 'idle' | 'calling' | 'connected' | 'disconnecting';
  readonly listening: boolean;
  readonly remoteCall?: string;
  /** The other station called. */
  readonly incoming?: boolean;
  /** When idle: why the last call or link ended, unless that was in good order. */
  readonly failure?: string;
}

/** An ARQ link. Its data goes through `txData` and `rxData`; the driver turns the link round as data requires. */
export interface Link extends Listenable<{ change: [state: LinkState] }> {
  readonly state: LinkState;
  /** Whether a link in the present data mode carries all 256 byte values. */
  readonly eightBitClean: boolean;
  /** Resolves when linked. */
  connect(call: string): Promise<void>;
  /** Answering calls makes the station transmit unattended, so it is off after opening. */
  listen(enabled: boolean): Promise<void>;
  /** Sends what is queued, then ends the link in good order. Aborting is `Device.stopTransmitting`. */
  disconnect(): Promise<void>;
}

export interface ChannelAccess {
  readonly txDelayMs?: number;
  /** 0 to 255, as in KISS. */
  readonly persistence?: number;
  readonly slotTimeMs?: number;
  readonly fullDuplex?: boolean;
}

/** AX.25 frames, without flags or check sequence. */
export interface Packet extends Listenable<{ frame: [frame: Uint8Array] }> {
  send(frame: Uint8Array): Promise<void>;
  configure(access: ChannelAccess): Promise<void>;
}

/** Morse, at the `wpm` setting. It needs the data mode `cw`. */
export interface Morse {
  readonly alphabet: Alphabet;
  /** Queues the text behind earlier text. Resolves when its last character has been keyed. */
  send(text: string): Promise<void>;
}

/** A serial port of the device's own, to which another device can be wired. */
export interface SecondaryPort {
  open(line: LineSettings): Promise<Transport>;
}

export interface DeviceState {
  /** On the air, or liable to be at any moment: calling, linked, or holding a frame to send. */
  readonly transmitting: boolean;
  /** As last set or reported; `undefined` when unknown. */
  readonly tuning?: Tuning;
  readonly mode?: ModeSelection;
  /** What the device says it is: model, firmware. */
  readonly identity?: string;
  /** The last few ways in which it has differed from its manual, in words, oldest first. */
  readonly surprises?: readonly string[];
}

export interface StatusEvents {
  /** Carries only the keys that changed. */
  change: [change: Partial<DeviceState>];
  /** Once. With an error when the device was lost rather than closed; it must then be opened anew. */
  close: [error?: RigportError];
}

export interface Status extends Listenable<StatusEvents> {
  readonly state: DeviceState;
}

export interface Settings<
  Values = Record<string, Value>,
  Readings = Record<string, Json>,
> extends Listenable<{
  change: [name: string, value: Value | undefined];
}> {
  /** From memory; `undefined` when it was never set and the device can't tell. */
  get<Name extends keyof Values & string>(name: Name): Values[Name] | undefined;
  set<Name extends keyof Values & string>(name: Name, value: Values[Name]): Promise<void>;
  /** For a device that tells a setting only when asked: brings `get` up to date. */
  refresh?(name: keyof Values & string): Promise<void>;
  read<Name extends keyof Readings & string>(name: Name, purpose?: ReadingPurpose): Promise<Readings[Name]>;
}

export interface Actions<Handlers extends AnyActionHandlers> {
  run<Name extends keyof Handlers & string>(
    name: Name,
    ...values: Parameters<Handlers[Name]>
  ): Promise<Awaited<ReturnType<Handlers[Name]>>>;
}

/** The actions of a device whose table is known only at run time. */
export interface AnyActions {
  run(name: string, ...values: unknown[]): Promise<ActionResult>;
}

/** An open device. It has the capabilities that its description names, and each promise carries its verdict. */
export interface Device {
  /** The plugin's description, narrowed to what this unit turned out to have. */
  readonly description: Description;
  readonly status: Status;
  readonly frequency?: Frequency;
  readonly mode?: Mode;
  readonly ptt?: Ptt;
  readonly txData?: TxData;
  readonly rxData?: RxData;
  readonly link?: Link;
  readonly packet?: Packet;
  readonly morse?: Morse;
  readonly secondaryPort?: SecondaryPort;
  readonly settings?: Settings;
  readonly actions?: AnyActions;

  /**
   * Ends whatever transmits, ahead of all other work: key, text, link, tone or alarm. Unsent data is discarded,
   * and no transmission that was asked for earlier starts afterwards.
   */
  stopTransmitting(): Promise<void>;
  /**
   * For a radio that is about to transmit: makes sure that it holds the frequency, mode and power that are reported,
   * by entering them again or by reporting what it reads back. It sends nothing where there is no doubt.
   */
  ascertain?(): Promise<void>;
  /** For a radio whose modem won't stop: ends the transmission whatever the PTT line says, until the next key-up. */
  cutOff?(): Promise<void>;
  /** For a radio that a modem is about to key by its PTT line: switches the transmitter on, and does as `release`. */
  standBy?(options: { readonly mayTransmit: boolean }): Promise<void>;
  /** For a radio that ignores its PTT line while under remote control: hands control back now. */
  release?(): Promise<void>;
  /** The ways to settle the description's `questions`, by their ids. A dynamic import, as they are seldom wanted. */
  loadProbes?(): Promise<Readonly<Record<string, Probe>>>;
  /** Unkeys, closes the transport and rejects what is pending. It never rejects, and may be repeated. */
  close(): Promise<void>;
}
