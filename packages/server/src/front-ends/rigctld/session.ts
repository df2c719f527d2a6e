import type { Client } from '../../station/client.js';
import type { Vfo } from '../../station/dial.js';
import type { Station } from '../../station/station.js';

/** What belongs to the rig in rigctld's protocol, but to no device. */
export interface RigMemory {
  channel: number;
}

/** What a command may know and change of its connection. */
export interface Session {
  readonly station: Station;
  readonly client: Client;
  readonly memory: RigMemory;
  vfoMode: boolean;
  /** The one that `F` and `f` mean. */
  vfo: Vfo;
  /** Why the last command that failed did, since `RPRT` carries only a number. */
  lastError: string;
  /** How far `\read_text` has got in what the station has received. */
  readPosition: number;
  subscribe(): void;
  quit(): void;
}
