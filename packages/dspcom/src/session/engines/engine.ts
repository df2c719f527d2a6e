import type { Alphabet } from '@rigport/core';
import type { Dialect } from '../../port/navigator.js';

/** Between polls while something is on the air or about to be. */
export const BUSY_POLL_MS = 40;

/** Sending to whoever listens. */
export interface Keying {
  /** The longest wait for the unit to send one more character. */
  readonly stallMs: number;
  key(signal: AbortSignal): Promise<void>;
  unkey(signal: AbortSignal): Promise<void>;
}

export interface Linking {
  /** Throws unless the station has the call sign that callers would use. */
  requireOwnCall(): void;
  /** Throws unless this mode can call that. Returns the call sign proper. */
  remoteCall(target: string): string;
  call(target: string): Promise<void>;
}

export interface Framing {
  /** Throws if the frame can't be sent as it is. */
  requireSendable(frame: Uint8Array): void;
  send(frame: Uint8Array, signal: AbortSignal): Promise<void>;
}

/** What runs the unit in one data mode. The session calls it one task at a time. */
export interface Engine {
  readonly dialect: Dialect;
  /** Until the next poll. */
  readonly pollMs: number;
  readonly alphabet: Alphabet | undefined;
  /** How much data to keep in the unit. */
  readonly windowBytes?: number;
  /** It has a mark and a space tone. */
  readonly hasTones?: boolean;
  readonly keying?: Keying;
  readonly linking?: Linking;
  readonly framing?: Framing;

  /** Brings a unit that is off the air into this mode, from any dialect. */
  enter(): Promise<void>;
  /** Before the unit is taken to another mode or dialect. */
  leave?(): Promise<void> | void;
  /** Applies the settings that depend on the mode, and whether to answer calls. */
  refresh(): Promise<void>;
  /** Off the air: throws if the unit has restarted. */
  verify(): Promise<void>;
  poll(): Promise<void> | void;
  write?(data: string, signal: AbortSignal): Promise<void>;
  /** Takes the unit off the air whatever it is doing, and resolves when that is confirmed. `enter` follows. */
  silence(): Promise<void>;
  /** What the unit says between exchanges. */
  unasked?(text: string): void;
}
