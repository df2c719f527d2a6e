import type { Duplex } from 'node:stream';
import type { Timer } from '@rigport/core';
import type { Station } from '../../station/station.js';
import type { Listener } from '../front-end.js';
import { Keying } from './keying.js';
import type { Visit } from './methods.js';
import { Presence, type Line } from './presence.js';

const MAX_VISITS = 512;
const MAX_AGENT_LENGTH = 64;

/** All that tells one program from another. */
export interface Caller {
  readonly peer: string;
  readonly clientId: string;
  readonly userAgent: string;
}

interface Stay extends Visit {
  readonly presence: Presence;
  farewell?: Timer;
}

/** Gathers connections into programs, so that a key outlives a connection but not the program. */
export class Visits {
  private readonly stays = new Map<string, Stay>();
  private readonly bySocket = new WeakMap<Duplex, { stay: Stay; line: Line }>();

  constructor(
    private readonly station: Station,
    private readonly listener: Listener,
  ) {}

  /** Starts a call on behalf of the program behind the socket. */
  run<Result>(socket: Duplex, caller: Caller, method: string, start: (visit: Visit) => Result): Result {
    const { stay, line } = this.bySocket.get(socket) ?? this.admit(socket, caller);
    const { requests } = stay.keying;
    line.polled ||= !method.startsWith('rig.set_');
    try {
      return start(stay);
    } finally {
      if (stay.keying.requests !== requests) stay.presence.keyed(line);
    }
  }

  private admit(socket: Duplex, { peer, clientId, userAgent }: Caller) {
    const host = peer.replace(/:\d+$/, '');
    const hasRoom = this.stays.size < MAX_VISITS;
    const name = `${host} ${clientId || userAgent.slice(0, MAX_AGENT_LENGTH)}`.trim();
    const key = hasRoom || this.stays.has(name) ? name : host;
    const stay = this.stays.get(key) ?? this.begin(key, clientId !== '' && key === name);
    const line = stay.presence.opened();
    stay.farewell?.cancel();
    this.bySocket.set(socket, { stay, line });

    const closed = () => {
      stay.presence.closed(line);
      if (stay.presence.connected) return;
      stay.farewell = this.station.clock.after(stay.presence.memoryMs, () => {
        this.stays.delete(key);
        // What becomes of its key is for its presence to say.
        stay.client.leave({ saidGoodbye: true });
      });
    };
    if (socket.destroyed) queueMicrotask(closed);
    else socket.on('close', closed);
    return { stay, line };
  }

  private begin(key: string, named: boolean): Stay {
    const { station } = this;
    const client = this.listener.client(key);
    const presence = new Presence(station.clock, named, (oneShot) => {
      station.guard.ownerLeft(client, oneShot);
      // Text that waits for the modem's settings has no owner yet.
      return station.traffic.busy && !station.guard.keyed;
    });
    const stay: Stay = { station, client, keying: new Keying(station, client), vfo: 'A', presence };
    this.stays.set(key, stay);
    return stay;
  }
}
