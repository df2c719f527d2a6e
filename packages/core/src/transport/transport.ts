import type { RigportError } from '../contract/errors.js';
import type { Listenable } from '../contract/events.js';

export interface ControlLines {
  readonly dtr: boolean;
  readonly rts: boolean;
}

export interface StatusLines {
  readonly cts: boolean;
  readonly dsr: boolean;
  readonly dcd: boolean;
}

export interface LineSettings {
  readonly baudRate: number;
  readonly dataBits: 7 | 8;
  readonly parity: 'none' | 'odd' | 'even';
  readonly stopBits: 1 | 2;
  /** Hardware flow control. XON and XOFF are left to the driver, so that they work over TCP too. */
  readonly rtscts?: boolean;
  /** The device watches DTR, which is therefore on. Otherwise it is off, like RTS without `rtscts`, or as the owner sets it. */
  readonly needsDtr?: boolean;
  /** For a driver that uses both lines itself: their levels straight after opening, during which the system raises both. */
  readonly controlLines?: ControlLines;
}

export interface TransportEvents {
  data: [bytes: Uint8Array];
  /** A character arrived with a parity or framing error. */
  garbled: [];
  /** Once. With an error when the other end went away. */
  close: [error?: RigportError];
}

/** One connection to a device. Once closed it stays closed, and every call rejects. */
export interface Transport extends Listenable<TransportEvents> {
  /** Resolves when the bytes are handed over, which is before they have crossed the line. */
  write(bytes: Uint8Array): Promise<void>;
  /** Drops what has not crossed the line yet. On a serial port, unread input goes too. */
  discardOutput(): Promise<void>;
  /** This and the next two reject with `unsupported` on a transport without them: TCP, a pseudo-terminal. */
  setControlLines(lines: Partial<ControlLines>): Promise<void>;
  readStatusLines(): Promise<StatusLines>;
  setBaudRate(baudRate: number): Promise<void>;
  /** Gives written bytes a bounded time to leave. It never rejects, and may be repeated. */
  close(): Promise<void>;
}

/** What any transport holds for a device that does not take it. */
export const MAX_UNSENT_BYTES = 64 * 1024;

export function characterMs({ baudRate, dataBits, parity, stopBits }: LineSettings): number {
  const startBits = 1;
  return ((startBits + dataBits + (parity === 'none' ? 0 : 1) + stopBits) * 1000) / baudRate;
}

/** Pseudo-terminals and serial servers pass the eighth bit on, where a UART would drop it. */
export function maskToDataBits(bytes: Uint8Array, { dataBits }: Pick<LineSettings, 'dataBits'>): Uint8Array {
  return dataBits === 8 ? bytes : bytes.map((byte) => byte & 0x7f);
}
