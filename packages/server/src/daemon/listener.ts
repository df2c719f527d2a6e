import type { Duplex } from 'node:stream';
import { deferred } from '@rigport/core';
import type { Accept, Listener, Receive } from '../front-ends/front-end.js';
import type { Client } from '../station/client.js';
import type { Station } from '../station/station.js';
import { suits, type ListenerConfig } from './config.js';
import { FRONT_END_NAMES, FRONT_ENDS, type FrontEndName } from './front-ends.js';
import type { Sockets } from './sockets.js';

/** One front end's place on one port. */
export class PortListener implements Listener {
  /** Once bound, the one that the system chose for 0. */
  port: number;
  private readonly guests = new Map<FrontEndName, Promise<Accept>>();

  constructor(
    readonly name: FrontEndName,
    readonly config: ListenerConfig,
    private readonly station: Station,
    private readonly sockets: Pick<Sockets, 'listenTcp' | 'listenUdp'>,
  ) {
    this.port = config.port;
  }

  async tcp(accept: Accept, which?: 'next'): Promise<void> {
    if (which === 'next') await this.sockets.listenTcp(this.port + 1, accept);
    else this.port = await this.sockets.listenTcp(this.port, accept);
  }

  async udp(receive: Receive): Promise<void> {
    this.port = await this.sockets.listenUdp(this.port, receive);
  }

  client(peer: string): Client {
    return this.station.connect(`${this.name} ${peer}`, this.config);
  }

  divert(socket: Duplex, peer: string): boolean {
    const first = socket.read(1) as Buffer | null;
    if (!first) return false;
    socket.unshift(first);
    const name = FRONT_END_NAMES.find((other) => FRONT_ENDS[other].firstByte === first[0]);
    if (!name || !suits(this.station.config, name)) return false;

    const guest = this.guests.get(name) ?? this.loadGuest(name);
    this.guests.set(name, guest);
    void guest.then((accept) => socket.destroyed || accept(socket, peer));
    return true;
  }

  /** Starts a front end that binds nothing, and returns the function that gives it a client. */
  private async loadGuest(name: FrontEndName): Promise<Accept> {
    const accepting = deferred<Accept>();
    const listenTcp = (port: number, accept: Accept) => {
      accepting.resolve(accept);
      return Promise.resolve(port);
    };
    const listenUdp = (port: number) => Promise.resolve(port);
    const { serve } = await FRONT_ENDS[name].load();
    await serve(
      this.station,
      new PortListener(name, this.config, this.station, { listenTcp, listenUdp }),
      {},
    );
    return accepting.promise;
  }
}
