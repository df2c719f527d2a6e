import type { FrontEnd } from '../front-end.js';
import { Peer } from '../common/peer.js';
import { Connection } from './connection.js';
import type { RigMemory } from './session.js';

export const serve: FrontEnd = (station, listener, { vfoMode = false }) => {
  const memory: RigMemory = { channel: 0 };
  return listener.tcp((socket, address) => {
    const peer = new Peer(socket, station, listener.client(address));
    const readPosition = station.traffic.received.end;
    const leave = () => peer.client.leave();
    socket.once('close', leave).once('readable', () => {
      socket.off('close', leave);
      if (listener.divert(socket, address)) leave();
      else new Connection(peer, { memory, vfoMode, readPosition });
    });
  });
};
