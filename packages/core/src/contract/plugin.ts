import type { Device } from './capabilities.js';
import type { Clock } from './clock.js';
import type { Description } from './description.js';
import type { Log } from './log.js';
import type { SimulatorFactory } from '../simulation/simulator.js';
import type { Transport } from '../transport/transport.js';
import type { Value, ValueSpec } from './values.js';

/** Rises when a plugin written for the previous contract would no longer work. */
export const CONTRACT_VERSION = 1;

export interface OpenContext {
  readonly clock: Clock;
  readonly log: Log;
  readonly baudRate: number;
  /** Already validated. They are set after `open` returns; a driver looks here only if opening depends on one. */
  readonly settings: Readonly<Record<string, Value>>;
  readonly unlock: readonly string[];
  /** The device was lost a moment ago, perhaps in the middle of a command. */
  readonly interrupted: boolean;
}

export interface CommandContext {
  readonly clock: Clock;
  readonly log: Log;
  /** Opens the port that `-r` and `-s` name, without speaking to the device. The command closes it. */
  readonly openPort: () => Promise<Transport>;
  readonly print: (line: string) => void;
  readonly progress: (label: string, done: number, total: number) => void;
}

/** A job that needs the device to itself, run as `rigport MODEL NAME --option ...`. */
export interface PluginCommand {
  readonly help: string;
  readonly options: Readonly<Record<string, ValueSpec & { readonly help: string; readonly required?: true }>>;
  /** The options are validated; one that was not given is absent. */
  run(options: Readonly<Record<string, Value>>, context: CommandContext): Promise<void>;
}

export interface Plugin<OpenDevice extends Device = Device> {
  readonly contractVersion: number;
  readonly description: Description;
  /** Makes contact and unkeys. If it rejects, it leaves no timer behind, and the caller closes the transport. */
  open(transport: Transport, context: OpenContext): Promise<OpenDevice>;
  /** A dynamic import, so that the simulator is loaded only when used. */
  loadSimulator(): Promise<SimulatorFactory>;
  readonly commands?: Readonly<Record<string, PluginCommand>>;
}
