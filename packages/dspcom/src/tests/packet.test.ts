import { describe, expect, test } from 'vitest';
import { ALL_BYTES, bytes, linkedPair, pair, station, text, VARIANTS } from './station.fixture.js';

const hex = (digits) => text(Buffer.from(digits.replaceAll(' ', ''), 'hex'));
/** N1AAA-7>APRS,WIDE2-1, with these last bytes in its three addresses. */
const frame = (info, { to = 'e0', from = '6e', via = '63', control = '03 f0' } = {}) =>
  hex(`82a0a4a64040${to} 9c6282828240${from} ae92888a6440${via} ${control}`) + info;

describe.each(VARIANTS)('with %s', (_, variant) => {
  test.each([
    ['packet300', false],
    ['packet1200', false],
    ['packet9600', false],
    ['packet1200', true],
  ])('%s (native KISS: %s) carries frames to the other unit only', async (dataMode, nativeKiss) => {
    const { a, b, run, clock } = await pair({ dataMode, nativeKiss }, { variant });
    const frames = [frame(ALL_BYTES), frame('twice'), frame('twice')];
    a.air.on('sent', () => expect(a.device.status.state.transmitting).toBe(true));
    await run(Promise.all(frames.map((one) => a.device.packet.send(bytes(one)))));
    await clock.until(() => !a.device.status.state.transmitting, 20_000);
    await clock.advance(1000);
    expect([a.sent, b.seen.frames, a.seen.frames]).toEqual([frames, frames, []]);
    expect([...a.bench.violations, ...b.bench.violations]).toEqual([]);
  });

  test.each([false, true])('a stop drops waiting frames for good (native KISS: %s)', async (nativeKiss) => {
    const { device, run, clock, sent, onAir } = await station(
      { dataMode: 'packet300', nativeKiss },
      { variant },
    );
    await run(device.packet.send(bytes(frame('x'.repeat(200)))));
    const waiting = Promise.allSettled(['y', 'z'].map((info) => device.packet.send(bytes(frame(info)))));
    await run(device.stopTransmitting());
    expect([onAir(), device.status.state.transmitting]).toEqual([false, false]);
    expect((await waiting)[1].reason.code).toBe('cancelled');
    await run(device.packet.send(bytes(frame('later'))));
    await clock.advance(20_000);
    expect(sent).toEqual([frame('later')]);
  });
});

test('sends a UI frame as calls and data, whatever its command bits, and restores the own call', async () => {
  const { device, run, bench, clock, sent, sim } = await station({ dataMode: 'packet1200', mycall: 'N0AAA' });
  await run(device.packet.send(bytes(frame('hi', { from: 'ee' }))));
  const wire = bench.take();
  for (const part of ['\0\x01\x08I N1AAA-7', '\0\x01\x0dC APRS WIDE2-1', '\0\x01\x02X 1', '\0\0\x01hi'])
    expect(wire).toContain(part);
  await run(device.packet.send(bytes(frame('ho', { to: '60' }))));
  await clock.advance(2000);
  expect([sent, sim.node.ownCall, sim.node.number('X')]).toEqual([[frame('hi'), frame('ho')], 'N0AAA', 0]);
});

const UNUSUAL = [
  [frame('x', { control: '3f' }), /not UI/],
  [frame('x', { control: '13 f0' }), /poll bit/],
  [frame('x', { control: '03 cf' }), /PID/],
  [frame('x', { via: 'e3' }), /digipeater has repeated/],
  [frame(''), /without data/],
  [frame('x'.repeat(257)), /more than 256/],
  [`\xc2${frame('x').slice(1)}`, /"aPRS" is no call sign/],
  ['hello', /no AX.25 address/],
];

test('host mode refuses, with the reason, what native KISS sends as it is', async () => {
  const { device, run, clock, sent, bench } = await station({ dataMode: 'packet9600' });
  for (const [one, reason] of UNUSUAL)
    await expect(run(device.packet.send(bytes(one)))).rejects.toThrow(reason);
  expect(bench.take()).toBe('');
  await run(device.settings.set('nativeKiss', true));
  for (const [one] of UNUSUAL) await run(device.packet.send(bytes(one)));
  await clock.advance(2000);
  expect(sent).toEqual(UNUSUAL.map(([one]) => one));
});

test('notices that a unit has no KISS, and stays in host mode', async () => {
  const { device, run, sim, bench } = await station(
    { dataMode: 'packet1200' },
    { variant: { hasKiss: false } },
  );
  await expect(run(device.settings.set('nativeKiss', true))).rejects.toMatchObject({ code: 'unsupported' });
  expect([sim.dialect, device.settings.get('nativeKiss'), bench.violations]).toEqual([
    'packet-host',
    false,
    [],
  ]);
});

test.each([false, true])(
  'applies channel access, also after a detour (native KISS: %s)',
  async (nativeKiss) => {
    const { device, run, sim, clock } = await station({ dataMode: 'packet1200', nativeKiss });
    const held = () => ['T', 'P', 'W', '@D'].map((name) => sim.node.number(name));
    await run(
      device.packet.configure({ txDelayMs: 2550, persistence: 192, slotTimeMs: 45, fullDuplex: true }),
    );
    expect(held()).toEqual([64, 192, 5, 1]);
    await run(device.settings.set('packetEqualizer', false));
    await clock.advance(10);
    expect([held(), sim.memory.flag('equalizer')]).toEqual([[64, 192, 5, 1], false]);
  },
);

test.each([false, true])('a stop while idle loses no frame (native KISS: %s)', async (nativeKiss) => {
  const { device, run, air, clock, seen } = await station({ dataMode: 'packet1200', nativeKiss });
  const heard = frame('via a digipeater', { via: 'e3' });
  air.send({ sender: {}, mode: 'packet1200', bytes: bytes(heard), durationMs: 1 });
  await run(device.stopTransmitting(), 150);
  await clock.advance(500);
  expect(seen.frames).toEqual([heard]);
});

test('UI frames pass while a link is up', async () => {
  const { a, b, run, clock } = await linkedPair('packet9600');
  await run(Promise.all([a.device.packet.send(bytes(frame('beacon'))), a.device.txData.send(bytes('data'))]));
  await clock.advance(1000);
  expect([b.seen.frames.includes(frame('beacon')), b.seen.data]).toEqual([true, 'data']);
});

test('limits the frames that wait, and refuses frames in other modes', async () => {
  const { device, run } = await station({ dataMode: 'packet300' });
  const outcomes = await run(
    Promise.allSettled(Array.from({ length: 70 }, () => device.packet.send(bytes(frame('x'))))),
  );
  expect(outcomes.at(-1).reason.code).toBe('limit');
  await run(device.stopTransmitting());
  await run(device.settings.set('dataMode', 'baudot'));
  await expect(run(device.packet.send(bytes(frame('x'))))).rejects.toThrow(/need a packet data mode/);
});
