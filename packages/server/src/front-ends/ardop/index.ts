import type { FrontEnd } from '../front-end.js';
import { Peer } from '../common/peer.js';
import { COMMANDS } from './commands.js';
import { Host } from './host.js';

/** ARDOP's host protocol: commands on one port and data on the next, for one program at a time. */
export const serve: FrontEnd = async (station, listener) => {
  let host: Host | undefined;
  let hostName = '';
  /** A program opens both at once, and either may be accepted first. */
  let earlyData: Peer | undefined;

  await listener.tcp((socket, address) => {
    const control = new Peer(socket, station, listener.client(address));
    if (host) {
      control.client.leave();
      control.send(`FAULT this modem is in use by ${hostName}\r`);
      return control.end();
    }
    host = new Host(control, COMMANDS);
    hostName = control.client.name;
    if (earlyData && !earlyData.socket.destroyed) host.attachData(earlyData);
    earlyData = undefined;
    void host.serve().then(() => (host = undefined));
  });

  await listener.tcp((socket, address) => {
    const data = new Peer(socket, station, listener.client(address));
    // It is the control connection that counts as the client.
    data.client.leave();
    if (!host) {
      earlyData?.socket.destroy();
      earlyData = data;
      socket.once('readable', () => earlyData === data && socket.destroy());
    } else if (!host.attachData(data)) data.drop(`this modem is in use by ${hostName}`);
  }, 'next');
};
