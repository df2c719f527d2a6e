import { Air, Bench } from '@rigport/core/testing';
import { expect, test } from 'vitest';
import { microfsk } from '../index.js';
import { newBench, RX, STATUS, TX, wire } from '../tests/keyer.fixture.js';
import { MicroFskSimulator } from './index.js';

const OPEN = '01 F0 01 01';
const FRAME_MS = 7500 / 45;

/** A simulator that the test speaks to in the manual's bytes. */
function newKeyer(options?) {
  const rig = newBench({ openText: '', ...options });
  const port = rig.line.open();
  const say = async (text, waitMs = 50) => {
    await port.write(Buffer.from(text, 'latin1'));
    await rig.clock.advance(waitMs);
    return rig.bench.take('toHost');
  };
  return { ...rig, port, say };
}

test('a closed module ignores everything, and powers up with the defaults', async () => {
  const { say, keyed } = newKeyer();
  expect([await say(wire('01 F5 00 6E', TX, STATUS) + 'A'), keyed()]).toEqual(['', false]);
  expect(await say(wire(OPEN, STATUS))).toBe(wire('01 05 00 02 01 002D 02 00 000000'));
});

test('the status shows each command, with unused parameters ignored', async () => {
  const { say, bench } = newKeyer();
  const commands = [
    '01 F0 01 00',
    '01 F1 08 FF',
    '01 F2 01 FF',
    '01 F3 03 12',
    '01 F4 00 FF',
    '01 F5 01 2C',
    TX,
  ];
  expect(await say(wire(...commands, STATUS))).toBe(wire('01 08 01 03 00 012C 01 01 000000'));
  expect(bench.violations).toEqual([]);
});

test.each([
  '01 89 00 C8',
  '01 F0 01 02',
  '01 F1 06 FF',
  '01 F2 02 FF',
  '01 F3 04 FF',
  '01 F5 00 09',
  '01 FF 02 FF',
])('%s is a violation', async (command) => {
  const { say, bench } = newKeyer();
  await say(wire(OPEN, command));
  expect(bench.violations).toEqual([`the manual has no command ${command.toLowerCase()}`]);
});

test.each([
  ['', 'RYRY', 5 * FRAME_MS],
  ['', 'A1B', 6 * FRAME_MS],
  ['', '1 2', 5 * FRAME_MS],
  ['01 F4 00 FF', '1 2', 4 * FRAME_MS],
  ['01 F4 00 FF', '1 A', 5 * FRAME_MS],
  ['01 F3 01 FF 01 F5 00 32', 'A\r\n', 4 * 140],
  ['01 F1 08 FF 01 F3 03 FF 01 F5 00 6E', 'a1', 2 * 100],
])('after "%s", %j takes its shifts, bits and speed', async (commands, text, durationMs) => {
  const { say, air } = newKeyer();
  await say(wire(OPEN, commands, TX) + text, 5000);
  expect(air.text).toBe(text);
  expect(air.lastEndMs - air.firstStartMs).toBeCloseTo(durationMs);
});

test('characters are echoed as they came, even those that Baudot changes or lacks', async () => {
  const { say, air } = newKeyer();
  expect([await say(wire(OPEN, TX) + 'a@\xff1', 2000), air.text]).toEqual(['a@\xff1', 'A1']);
});

test.each([
  ['receipt', 'ABC'],
  ['start', 'AB'],
  ['end', 'A'],
])('with the echo at %s, %s is back while the second is on the air', async (echoAt, echoed) => {
  expect(await newKeyer({ echoAt }).say(wire(OPEN, TX) + 'ABC', 2.5 * FRAME_MS)).toBe(echoed);
});

test.each([
  [{ queued: 'none' }, '', ''],
  [{ queued: 'none', unkeyedText: 'kept' }, '', 'BC'],
  [{ queued: 'rx' }, 'ABC', 'ABC'],
])('with %j, an early RX lets %j out, and the next TX makes that %j', async (options, first, second) => {
  const { say, air, keyed } = newKeyer(options);
  await say(wire(OPEN, TX) + 'ABC' + wire(RX), 2000);
  expect([air.text, keyed()]).toEqual([first, false]);
  await say(wire(TX), 2000);
  expect(air.text).toBe(second);
});

test('CTS holds back a long text, and none is lost', async () => {
  const { say, port, air, bench } = newKeyer();
  await say(wire(OPEN, TX) + 'RY'.repeat(100));
  expect((await port.readStatusLines()).cts).toBe(false);
  await say('', 40_000);
  expect([air.text, bench.violations]).toEqual(['RY'.repeat(100), []]);
});

test('a power cycle takes it off the air and forgets all', async () => {
  const { say, sim, air, keyed } = newKeyer({ whenClosed: 'status' });
  await say(wire(OPEN, '01 F2 01 FF', TX) + 'ABC' + wire('01 FF'));
  sim.powerCycle();
  expect(await say(wire(STATUS), 2000)).toBe(wire('01 05 00 02 01 002D 00 00 000000'));
  expect([air.text, keyed()]).toEqual(['', false]);
});

test('a fast air shortens the characters, and is told mode and speed', async () => {
  const bench = new Bench(microfsk, (context) => new MicroFskSimulator(context), { air: new Air(10) });
  const signals = [];
  bench.air.on('signal', (signal) => signals.push(signal));
  for (const byte of Buffer.from(wire(OPEN, TX) + ' ', 'latin1')) bench.simulator.receive(byte);
  await bench.clock.advance(20);
  expect(signals).toMatchObject([{ mode: 'baudot', baud: 45, durationMs: FRAME_MS / 10 }]);
});
