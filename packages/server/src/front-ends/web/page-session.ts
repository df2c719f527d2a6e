import { entryOf, ignore, RigportError, systemClock, toRigportError, type Timer } from '@rigport/core';
import {
  HEARTBEAT_ANSWER,
  HEARTBEAT_MS,
  MISSED_HEARTBEATS,
  type Request,
  type ServerMessage,
} from '@rigport/panel';
import type { WebSocket } from 'ws';
import type { Station } from '../../station/station.js';
import { MAX_UNSENT_OUTPUT_BYTES } from '../common/peer.js';
import { Feed } from './feed.js';
import { VERBS } from './verbs.js';

const MAX_OPEN_REQUESTS = 256;

function parseRequest(text: string): Request | undefined {
  try {
    const request = JSON.parse(text) as Record<keyof Request, unknown>;
    const { id, station, verb, words } = request;
    const wellFormed =
      typeof id === 'number' &&
      Array.isArray(words) &&
      [station, verb, ...(words as unknown[])].every((word) => typeof word === 'string');
    return wellFormed ? (request as Request) : undefined;
  } catch {
    return undefined;
  }
}

/** Serves one open page, which is a client of every station. */
export function servePage(socket: WebSocket, stations: readonly Station[], name: string): void {
  const send = (message: ServerMessage) => {
    if (socket.bufferedAmount > MAX_UNSENT_OUTPUT_BYTES) socket.terminate();
    else socket.send(JSON.stringify(message));
  };
  send({ type: 'hello', stations: stations.map((station) => station.name) });
  const seats = stations.map((station) => ({
    station,
    client: station.connect(name),
    feed: new Feed(station, (message) => send({ ...message, station: station.name })),
  }));

  /** A page is never a one-shot: whatever the policy, nobody would be left to unkey. */
  const releaseKeys = (reason: string) => {
    for (const { station, client } of seats) {
      if (station.guard.owners.includes(client)) station.guard.release(`${name} ${reason}`).catch(ignore);
    }
  };
  let closed = false;
  /** Heartbeats since the page's script last answered one. A browser answers pings for a frozen page too. */
  let unanswered: number | undefined;

  let openRequests = 0;
  async function run({ station, verb, words }: Request) {
    const seat = seats.find((candidate) => candidate.station.name === station);
    const handler = entryOf(VERBS, verb);
    if (!seat || !handler)
      throw new RigportError('invalid-argument', 'there is no such station or request; reload the page');
    if (openRequests > MAX_OPEN_REQUESTS && verb !== 'stop')
      throw new RigportError('limit', 'too many requests are under way');
    return handler(seat.station, seat.client, words);
  }
  socket.on('message', (data: Buffer) => {
    if (data.toString() === HEARTBEAT_ANSWER) return void (unanswered = 0);
    const request = parseRequest(data.toString());
    if (!request) return socket.terminate();
    openRequests++;
    void run(request)
      .then(
        (result) => ({ result: result ?? undefined }),
        (error: unknown) => ({ error: toRigportError(error).message }),
      )
      .then((outcome) => {
        openRequests--;
        // Text that waited for the modem's settings has only now got an owner.
        if (closed) releaseKeys('has gone');
        send({ type: 'reply', id: request.id, ...outcome });
      });
  });

  // A phone that goes out of range closes nothing, and may be holding the key.
  let missed = 0;
  let timer: Timer;
  const clock = stations[0]?.clock ?? systemClock;
  (function beat() {
    timer = clock.after(HEARTBEAT_MS, beat);
    if (++missed > MISSED_HEARTBEATS) return socket.terminate();
    // The connection stays: a page that waits in a dialog is as silent, and goes on afterwards.
    if (unanswered !== undefined && ++unanswered > MISSED_HEARTBEATS) releaseKeys('does not respond');
    socket.ping();
    send({ type: 'heartbeat' });
    for (const { station, feed } of seats) if (station.guard.keyed) feed.refresh();
  })();
  socket.on('pong', () => (missed = 0)).on('error', ignore);

  socket.on('close', () => {
    timer.cancel();
    closed = true;
    releaseKeys('has gone');
    for (const { client, feed } of seats) {
      feed.close();
      client.leave();
    }
  });
}
