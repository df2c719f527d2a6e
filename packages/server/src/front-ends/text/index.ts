import { ignore } from '@rigport/core';
import type { FrontEnd } from '../front-end.js';
import { Peer } from '../common/peer.js';

async function converse(peer: Peer): Promise<void> {
  const { station, socket, client } = peer;
  socket.on('close', station.follow({ received: (bytes) => peer.send(bytes) }));

  const send = station.traffic.openStream(client);
  let lastSent: Promise<void> | undefined;
  await peer.stream(async (bytes, overtaken) => {
    if (overtaken())
      return station.log(
        'warn',
        `${client.name}: dropped ${bytes.length} bytes: the transmitter was released`,
      );
    lastSent ??= Promise.resolve();
    const { accepted, sent } = await send(bytes);
    lastSent = sent;
    await accepted;
  });
  // `nc -N` then exits when its text is out, and one that never had any goes on listening.
  if (!lastSent) return;
  await lastSent.catch(ignore);
  peer.end();
}

/** What comes in is sent, and what is received goes out. */
export const serve: FrontEnd = (station, listener) =>
  listener.tcp((socket, address) => void converse(new Peer(socket, station, listener.client(address))));
