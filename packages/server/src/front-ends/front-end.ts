import type { Socket } from 'node:net';
import type { Station } from '../station/station.js';

/** How a front end gets its sockets. The daemon owns them: it binds them, limits them and closes them. */
export interface Listener {
  /** The socket allows half-closing, and already has a listener for errors. */
  tcp(accept: (socket: Socket, peer: string) => void): Promise<void>;
}

export interface FrontEndOptions {
  /** rigctld's `-o`: clients name a VFO in each command. */
  readonly vfoMode?: boolean;
}

/** Translates one network protocol into calls on a station. */
export type FrontEnd = (station: Station, listener: Listener, options: FrontEndOptions) => Promise<void>;
