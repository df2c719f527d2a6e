import type { Duplex } from 'node:stream';
import type { Client } from '../station/client.js';
import type { Station } from '../station/station.js';

export type Accept = (socket: Duplex, peer: string) => void;
export type Receive = (datagram: Buffer, reply: (datagram: string) => void) => void;

/** How a front end gets its sockets. The daemon owns them: it binds them, limits them and closes them. */
export interface Listener {
  /**
   * The socket allows half-closing, and already has a listener for errors.
   * @param which `next` is the port after the configured one, for a protocol that needs two
   */
  tcp(accept: Accept, which?: 'next'): Promise<void>;
  udp(receive: Receive): Promise<void>;
  /** Passes a socket with input waiting to the front end that its first byte asks for, if it asks for another. */
  divert(socket: Duplex, peer: string): boolean;
  /** A client of the station, with this listener's name and rights. */
  client(peer: string): Client;
}

export interface FrontEndOptions {
  /** rigctld's `-o`: clients name a VFO in each command. */
  readonly vfoMode?: boolean;
}

/** Translates one network protocol into calls on a station. */
export type FrontEnd = (station: Station, listener: Listener, options: FrontEndOptions) => Promise<void>;
