import { Air, Bench, ManualClock } from '@rigport/core/testing';
import { FRONT_ENDS } from '../daemon/front-ends.js';
import { serveStation, TestPeer } from './rig.fixture.js';

export const OK = 'RPRT 0\n';

/** A clock and an air for several stations to share. `heard` is all that was sent on it. */
export function newWorld() {
  const world = { clock: new ManualClock(), air: new Air(), heard: '' };
  world.air.on('sent', ({ bytes }) => (world.heard += Buffer.from(bytes).toString('latin1')));
  return world;
}

/** Starts a front end on in-memory sockets. */
async function serveFrontEnd(station, name, { readOnly = false } = {}) {
  const handlers = {};
  const { serve } = await FRONT_ENDS[name].load();
  const listener = {
    tcp: async (accept, which = 'main') => void (handlers[which] = accept),
    udp: async (receive) => void (handlers.udp = receive),
    client: (peer) => station.connect(`${name} ${peer}`, { readOnly }),
    divert: () => false,
  };
  await serve(station, listener, {});
  const replies = [];
  return {
    replies,
    datagram: (text) => handlers.udp(Buffer.from(text, 'latin1'), (reply) => replies.push(reply)),
    connect(which = 'main') {
      const peer = new TestPeer(station.clock);
      handlers[which](
        peer.socket.on('error', () => undefined),
        '127.0.0.1:1',
      );
      return peer;
    },
  };
}

/** An open station of simulated devices, each given as its plugin. `keyUps` counts the modem's. */
export async function simulatedStation({
  radio,
  modem,
  settings,
  radioSettings,
  benches = {},
  world = newWorld(),
  ...config
}) {
  const { clock, air } = world;
  for (const [role, plugin] of Object.entries({ radio, modem }))
    if (plugin) benches[role] ??= new Bench(plugin, await plugin.loadSimulator(), { clock, air });
  const served = serveStation(clock, {
    radio: radio && { plugin: radio, path: benches.radio.port.path, settings: radioSettings },
    modem: modem && { plugin: modem, path: benches.modem.port.path, settings },
    ...config,
  });
  await clock.run(served.station.start());
  await clock.advance(2000);

  const keyed = () => (benches.modem ?? benches.radio).simulator.observe().transmitting;
  const frontEnd = (name, options?) => serveFrontEnd(served.station, name, options);
  const rig = { ...served, world, clock, benches, keyed, frontEnd, keyUps: 0, peer: served.connect() };
  served.station.modem?.device?.status.on('change', ({ transmitting }) => transmitting && rig.keyUps++);
  return rig;
}

/** Two stations on one air, N0AAA and N0BBB, in one data mode. */
export async function stationPair(first, second, dataMode, config = {}) {
  const world = newWorld();
  const a = await simulatedStation({
    modem: first,
    world,
    settings: { dataMode, mycall: 'N0AAA' },
    ...config,
  });
  const b = await simulatedStation({ modem: second, world, settings: { dataMode, mycall: 'N0BBB' } });
  return { a, b, world, clock: world.clock };
}

export async function linkedPair(first, second, dataMode, config = {}) {
  const pair = await stationPair(first, second, dataMode, config);
  await pair.b.peer.script('\\set_conf listen on', '\\sync');
  const replies = await pair.a.peer.script('F 14110000', '\\connect n0bbb');
  if (replies !== OK + OK) throw new Error(`no link: ${await pair.a.peer.ask('\\get_error')}`);
  await pair.clock.until(() => pair.b.station.status.link === 'connected');
  return pair;
}

export const ALL_BYTES = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte)).toString('latin1');
