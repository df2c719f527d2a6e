import { Bench } from '@rigport/core/testing';
import { dspcom } from '@rigport/dspcom';
import { hal } from '@rigport/hal';
import { HalSimulator } from '@rigport/hal/simulator';
import { skanti } from '@rigport/skanti';
import { describe, expect, test } from 'vitest';
import { ALL_BYTES, linkedPair, newWorld, OK, simulatedStation, stationPair } from './modem.fixture.js';
import { serveStation } from './rig.fixture.js';

const PAIRS = [
  ['HAL to HAL in CLOVER', hal, hal, 'clover'],
  ['HAL to HAL in P-MODE', hal, hal, 'pactor'],
  ['HAL to DSPCOM in PACTOR', hal, dspcom, 'pactor'],
  ['DSPCOM to HAL in PACTOR', dspcom, hal, 'pactor'],
];

test.each(PAIRS)(
  '%s carries all byte values both ways, and ends in good order',
  async (_name, first, second, mode) => {
    const { a, b, clock } = await linkedPair(first, second, mode);
    expect(await b.peer.status()).toMatchObject({ link: 'connected', remoteCall: 'N0AAA', ptt: true });
    const ports = [(await a.frontEnd('text')).connect(), (await b.frontEnd('text')).connect()];
    const data = `${ALL_BYTES}+?\0\0\0\0\0\0`;
    for (const port of ports) port.socket.push(Buffer.from(data, 'latin1'));
    await clock.until(() => ports.every(({ received }) => received.length >= data.length));
    expect(ports.map((port) => port.take())).toEqual([data, data]);

    await b.peer.ask('\\read_text');
    expect(await a.peer.script('\\send_text é\\xff\\x00\\\\\\n', '\\disconnect', '\\sync', 't')).toBe(
      `${OK.repeat(3)}0\n`,
    );
    await clock.until(() => b.station.status.link === 'idle');
    expect(await b.peer.script('\\read_text', '\\read_text', 't')).toBe('\\xc3\\xa9\\xff\\x00\\\\\\n\n\n0\n');
    expect([...a.benches.modem.violations, ...b.benches.modem.violations]).toEqual([]);
  },
);

test('an RTTY contact between a HAL and a DSPCOM reaches \\read_text and subscribers', async () => {
  const { a, b, clock } = await stationPair(hal, dspcom, 'baudot');
  const watcher = a.connect();
  await watcher.ask('\\subscribe');
  await a.peer.script('\\send_text cq de n0aaa\\n', '\\wait_tx');
  await b.peer.script('\\send_text ur 599', '\\wait_tx');
  await clock.advance(2000);
  expect([await b.peer.ask('\\read_text'), await a.peer.ask('\\read_text')]).toEqual([
    'CQ DE N0AAA\\r\\n\n',
    'UR 599\n',
  ]);
  const events = watcher
    .take()
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(events.map(({ text }) => text).join('')).toBe('UR 599');
});

describe.each([
  ['HAL', hal],
  ['DSPCOM', dspcom],
])('on a %s', (_name, plugin) => {
  test('nobody answers until asked to, and text without a link is refused', async () => {
    const { a, b } = await stationPair(plugin, plugin, 'pactor');
    expect(await a.peer.script('\\send_text hello', '\\connect N0BBB', 't', '\\disconnect')).toMatch(
      /^RPRT -9\nRPRT -[59]\n0\nRPRT 0\n$/,
    );
    expect(b.keyUps).toBe(0);
  });

  test('under a link nobody retunes, keys or calls, and T 0 from anyone breaks it', async () => {
    const { a, b, clock } = await linkedPair(plugin, plugin, 'pactor');
    const other = a.connect();
    expect(await other.script('F 7050000', 'M LSB 0', 'T 1', '\\connect N0CCC', 'F 14110000')).toBe(
      `${'RPRT -9\n'.repeat(4)}${OK}`,
    );
    await other.script('T 0', '\\sync');
    expect([a.keyed(), a.station.status.link]).toEqual([false, 'idle']);
    await clock.until(() => b.station.status.link === 'idle');
    expect(b.log).toContainEqual(expect.stringMatching(/link idle.*\(.+\)/));
    await clock.until(() => b.station.status.listening, 10_000);
  });

  test('a link that breaks warns of its last data, and one that carried none or ended well does not', async () => {
    const warnings = async (...lines) => {
      const { a } = await linkedPair(plugin, plugin, 'pactor');
      await a.peer.script(...lines, '\\sync');
      return a.log.filter((line) => line.includes('may not have arrived')).length;
    };
    expect(await warnings('\\send_text 73', '\\wait_tx', 'T 0')).toBe(1);
    expect(await warnings('\\send_text 73', '\\disconnect')).toBe(0);
    expect(await warnings('T 0')).toBe(0);
  });

  test('a link ends with the connection that made it', async () => {
    const { a, clock } = await linkedPair(plugin, plugin, 'pactor');
    a.peer.socket.destroy();
    await clock.until(() => !a.keyed(), 5000);
  });

  test('an idle link ends at maxKeySeconds, at the called end too', async () => {
    const { a, b, clock } = await linkedPair(plugin, plugin, 'pactor');
    await b.peer.ask('\\set_conf maxKeySeconds 20');
    await a.peer.ask(`\\send_text ${'x'.repeat(800)}`);
    await clock.advance(45_000);
    expect(b.keyed()).toBe(true);
    await clock.until(() => !b.keyed(), 40_000);
  });

  test('listening holds only inside the ranges, and returns with the modem', async () => {
    const { peer, clock, station, benches } = await simulatedStation({
      radio: skanti,
      modem: plugin,
      settings: { dataMode: 'pactor', mycall: 'N0AAA', listen: true },
      transmit: { ranges: [[14_000_000, 14_350_000]] },
    });
    const listensAfter = async (command) => {
      await peer.ask(command);
      await clock.advance(15_000);
      return station.status.listening;
    };
    expect([
      await listensAfter('f'),
      await listensAfter('F 14110000'),
      await listensAfter('F 8291000'),
    ]).toEqual([false, true, false]);
    await peer.ask('F 14110000');
    expect(benches.radio.simulator.radio.transmitterOn).toBe(true);
    benches.modem.line.unplug();
    benches.modem.line.plugIn();
    expect(await listensAfter('f')).toBe(true);
  });
});

test("a radio on the HAL's secondary port is the station's radio", async () => {
  const world = newWorld();
  const { clock, air } = world;
  const radioBench = new Bench(skanti, await skanti.loadSimulator(), { clock, baudRate: 2400 });
  const secondary = (baudRate) => radioBench.line.open(baudRate);
  const modemBench = new Bench(hal, (context) => new HalSimulator(context, { secondary }), { clock, air });
  const { station, connect } = serveStation(clock, {
    radio: { plugin: skanti, path: 'modem', baudRate: 2400 },
    modem: { plugin: hal, path: modemBench.port.path },
  });
  await clock.run(station.start());
  const [peer, { radio }] = [connect(), radioBench.simulator];
  expect(await peer.script('F 14110000', '\\send_text RYRY', '\\wait_tx')).toBe(OK.repeat(3));
  expect([radio.transmitHz, world.heard]).toEqual([14_110_000, 'RYRY']);
  await peer.script('T 1', '\\sync');
  expect(radio.transmitting).toBe(true);
  await clock.run(station.close());
  expect(radio.transmitting).toBe(false);
});

test('a DSPCOM with a transceiver type holds the dial', async () => {
  const { peer } = await simulatedStation({ modem: dspcom, settings: { transceiver: 'icom' } });
  expect(await peer.script('F 14080000', '\\sync', 'f')).toBe(`${OK}${OK}14080000\n`);
  expect((await peer.status()).ownDial).toBe(false);
});

test('text for a packet call that is cancelled while the text waits is refused', async () => {
  const { a, clock } = await stationPair(dspcom, dspcom, 'packet1200');
  const [first, second] = [a.connect(), a.connect()];
  // The scan fails for want of a radio, and takes the call and the first text with it.
  a.connect().send('\\action scan 1 7040000\n');
  a.peer.send('\\set_data_mode packet9600\n\\connect N0BBB\n');
  await clock.until(() => a.station.linkAccess.active);
  for (const writer of [first, second]) writer.send('\\send_text QABQ\n');
  await clock.advance(20_000);
  expect([first.take(), second.take()]).toEqual(['RPRT -11\n', 'RPRT -9\n']);
});
