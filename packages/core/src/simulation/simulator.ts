import type { Clock } from '../contract/clock.js';
import type { ControlLines } from '../transport/transport.js';
import type { Json, Value } from '../contract/values.js';
import type { Air } from './air.js';
import type { Mischief } from './mischief.js';

/** The device's end of a simulated line. */
export interface DevicePort {
  /** The time of one character at the device's speed. */
  readonly characterMs: number;
  send(bytes: Iterable<number>): void;
  /** While CTS is low, a host that uses hardware flow control holds its bytes back. */
  setCts(ready: boolean): void;
  /** Until the host follows, bytes arrive garbled at both ends. */
  setBaudRate(baudRate: number): void;
}

export interface SimulatorContext {
  readonly port: DevicePort;
  /** Its timers end with the simulation. */
  readonly clock: Clock;
  readonly air: Air;
  /** Records that the host did something that the manual forbids. Tests expect none. */
  readonly violation: (message: string) => void;
  /** This unit's quirks, if it has any. */
  readonly mischief?: Mischief;
}

/** What someone standing beside the device could see. */
export interface Observation {
  readonly transmitting: boolean;
  readonly receiveHz?: number;
  readonly transmitHz?: number;
  /** The mode that it would transmit in, by its name in the description. */
  readonly mode?: string;
  /** What else shapes a transmission, as the plugin's settings name it: power, data mode, speed, tones. */
  readonly settings?: Readonly<Record<string, Value>>;
  /** It transmits only because its operator holds the microphone's key. */
  readonly keyedByHand?: boolean;
  /** How often its host has made it start afresh. */
  readonly resets?: number;
}

export interface Simulator {
  /** One character from the host, already cut to the line's data bits. */
  receive(byte: number): void;
  /** A character from the host with a parity or framing error. */
  receiveGarbled?(): void;
  controlLinesChanged?(lines: ControlLines): void;
  observe(): Observation;
  powerCycle(): void;
}

/** @param options are those that the answers to the description's `questions` name */
export type SimulatorFactory<Made extends Simulator = Simulator> = (
  context: SimulatorContext,
  options?: Readonly<Record<string, Json>>,
) => Made;
