import type { Clock, LinkState, Log, LogLevel, RigportError, Value } from '@rigport/core';
import type { Slot } from './slot.js';

export interface StationEvents {
  /** The status may have changed. */
  change: [];
  setting: [name: string, value: Value | undefined];
  failure: [error: RigportError];
  received: [bytes: Uint8Array];
  /** These bytes have left. */
  sent: [bytes: Uint8Array];
  frame: [frame: Uint8Array];
  link: [state: LinkState];
}

/** What any part of a station may use: its devices, and the ways to tell of something. */
export interface StationContext {
  readonly clock: Clock;
  readonly log: Log;
  readonly radio?: Slot;
  readonly modem?: Slot;
  /** The radio first. */
  readonly slots: readonly Slot[];
  readonly emit: <Name extends keyof StationEvents>(name: Name, ...facts: StationEvents[Name]) => void;
  /** Logs a failure that no reply carries, and tells subscribers. */
  readonly fail: (error: RigportError, level?: LogLevel) => void;
}
