import type { Duplex } from 'node:stream';
import type { Timer } from '@rigport/core';
import { ONE_SHOT_MS } from '../../station/client.js';
import type { Station } from '../../station/station.js';
import type { Listener } from '../front-end.js';
import { Keying } from './keying.js';
import type { Visit } from './methods.js';

/** fldigi reconnects in the middle of a transmission when a reply is late. */
const RECONNECT_MS = 1000;
const MAX_VISITS = 512;

interface Stay extends Visit {
  readonly sockets: Set<Duplex>;
  lasted: boolean;
  farewell?: Timer;
}

/** Knows a program by its host and the identity in its calls, so that its key outlives a connection but not itself. */
export class Visits {
  private readonly stays = new Map<string, Stay>();
  private readonly bySocket = new WeakMap<Duplex, Stay>();

  constructor(
    private readonly station: Station,
    private readonly listener: Listener,
  ) {}

  find(socket: Duplex, peer: string, clientId: string): Visit {
    const known = this.bySocket.get(socket);
    if (known) return known;

    const { station } = this;
    const host = peer.replace(/:\d+$/, '');
    const key = this.stays.size < MAX_VISITS ? `${host} ${clientId}`.trim() : host;
    const stay = this.stays.get(key) ?? this.begin(key);
    const startMs = station.clock.nowMs();
    stay.farewell?.cancel();
    stay.sockets.add(socket);
    this.bySocket.set(socket, stay);
    const closed = () => {
      stay.lasted ||= station.clock.nowMs() - startMs >= ONE_SHOT_MS;
      stay.sockets.delete(socket);
      if (stay.sockets.size > 0) return;
      stay.farewell = station.clock.after(RECONNECT_MS, () => {
        this.stays.delete(key);
        stay.client.leave({ saidGoodbye: !stay.lasted });
      });
    };
    if (socket.destroyed) closed();
    else socket.on('close', closed);
    return stay;
  }

  private begin(key: string): Stay {
    const { station } = this;
    const client = this.listener.client(key);
    const stay: Stay = {
      station,
      client,
      keying: new Keying(station, client),
      vfo: 'A',
      sockets: new Set(),
      lasted: false,
    };
    this.stays.set(key, stay);
    return stay;
  }
}
