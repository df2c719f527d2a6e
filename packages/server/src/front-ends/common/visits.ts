import type { Duplex } from 'node:stream';
import type { Timer } from '@rigport/core';
import type { Client } from '../../station/client.js';
import type { Station } from '../../station/station.js';
import type { Listener } from '../front-end.js';
import { Presence, type Line } from './presence.js';

const MAX_VISITS = 512;
const MAX_AGENT_LENGTH = 64;

/** All that tells one program from another. */
export interface Caller {
  readonly peer: string;
  readonly clientId: string;
  readonly userAgent: string;
  /** This call does more than set something. */
  readonly polls: boolean;
}

/** What a front end keeps for one program. `requests` counts its calls that ask to transmit. */
interface AnyVisit {
  readonly client: Client;
  readonly keying: { readonly requests: number };
}

interface Stay<Visit> {
  readonly visit: Visit;
  readonly presence: Presence;
  farewell?: Timer;
}

/** Gathers connections into programs, so that a key outlives a connection but not the program. */
export class Visits<Visit extends AnyVisit> {
  private readonly stays = new Map<string, Stay<Visit>>();
  private readonly bySocket = new WeakMap<Duplex, { stay: Stay<Visit>; line: Line }>();

  constructor(
    private readonly station: Station,
    private readonly listener: Listener,
    private readonly newVisit: (client: Client) => Visit,
  ) {}

  /** Starts a call on behalf of the program behind the socket. */
  run<Result>(socket: Duplex, caller: Caller, start: (visit: Visit) => Result): Result {
    const { stay, line } = this.bySocket.get(socket) ?? this.admit(socket, caller);
    const { requests } = stay.visit.keying;
    line.polled ||= caller.polls;
    try {
      return start(stay.visit);
    } finally {
      if (stay.visit.keying.requests !== requests) stay.presence.keyed(line);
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
        stay.visit.client.leave({ saidGoodbye: true });
      });
    };
    if (socket.destroyed) queueMicrotask(closed);
    else socket.on('close', closed);
    return { stay, line };
  }

  private begin(key: string, named: boolean): Stay<Visit> {
    const { station } = this;
    const client = this.listener.client(key);
    const presence = new Presence(station.clock, named, (oneShot) => {
      station.guard.ownerLeft(client, oneShot);
      // Text that waits for the modem's settings has no owner yet.
      return station.traffic.busy && !station.guard.keyed;
    });
    const stay = { visit: this.newVisit(client), presence };
    this.stays.set(key, stay);
    return stay;
  }
}
