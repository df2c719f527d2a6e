import type { FrontEnd } from '../front-end.js';
import { Connection } from './connection.js';
import type { RigMemory } from './session.js';

export const serve: FrontEnd = (station, listener, { vfoMode = false }) => {
  const memory: RigMemory = { channel: 0 };
  return listener.tcp((socket, peer) => {
    new Connection(socket, { station, client: station.connect(`rigctld ${peer}`), memory, vfoMode });
  });
};
