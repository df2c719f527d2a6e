import type { FrontEnd } from '../front-end.js';
import { Keyer } from './keyer.js';

/** UDP has no connections, so all senders are one client. */
export const serve: FrontEnd = (station, listener) => {
  const keyer = new Keyer(station, listener.client('UDP'));
  return listener.udp((datagram, reply) => keyer.receive(datagram.toString('latin1'), reply));
};
