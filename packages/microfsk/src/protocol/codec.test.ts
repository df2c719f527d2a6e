import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Decoder, DEFAULT_SETUP, openCommand, setupCommands } from './codec.js';
import { newBench, wire } from '../tests/keyer.fixture.js';

const SEEDED = { seed: 19_200 };
const bytesOf = (text) => [...Buffer.from(text, 'latin1')];

function decode(bytes, decoder = new Decoder()) {
  return bytes.flatMap((byte) => decoder.push(byte));
}

const setups = fc.record({
  bits: fc.constantFrom(5, 7, 8),
  reverse: fc.boolean(),
  stopBits: fc.constantFrom(1, 1.5, 2),
  usos: fc.boolean(),
  baud: fc.integer({ min: 10, max: 300 }),
  echo: fc.boolean(),
});
const anyBytes = fc.array(fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 2, 5, 0xf0, 0xff)), { size: 'large' });

test.each([
  ['01 05 00 02 01 002D 02 00 000000', { ...DEFAULT_SETUP, open: true, transmitting: false }],
  [
    '01 07 01 01 00 012C 01 01 010101',
    { bits: 7, reverse: true, stopBits: 1, usos: false, baud: 300, echo: false },
  ],
  ['01 08 00 03 01 006E 00 00 FFFFFF', { bits: 8, stopBits: 2, baud: 110, open: false }],
])('the status block %s', (block, status) => {
  expect(decode(bytesOf(wire(block)))).toMatchObject([{ kind: 'status', status }]);
});

test.each([2, 3, 4, 7, 8])(
  'a value that the manual does not list at offset %i makes a block noise',
  (offset) => {
    const bytes = bytesOf(wire('01 05 00 02 01 002D 02 00 000000')).with(offset, 4);
    expect(decode(bytes)).toEqual([{ kind: 'noise', bytes }]);
  },
);

test('an announcer that no code follows is noise, and swallows nothing', () => {
  expect(decode([1, 4])).toEqual([
    { kind: 'noise', bytes: [1] },
    { kind: 'text', byte: 4 },
  ]);
});

test('any setup survives the way to the simulator and back, amid echoes', async () => {
  await fc.assert(
    fc.asyncProperty(setups, async (setup) => {
      const { bench, sim, clock } = newBench();
      const commands = [...openCommand(setup.echo), ...setupCommands(DEFAULT_SETUP, setup)];
      for (const byte of commands) sim.receive(byte);
      bench.take('toHost');
      for (const byte of bytesOf('A' + wire('01 F0 FF FF') + 'B')) sim.receive(byte);
      await clock.advance(10);
      const status = { kind: 'status', status: { ...setup, open: true, transmitting: false } };
      const amidEchoes = [{ kind: 'text', byte: 0x41 }, status, { kind: 'text', byte: 0x42 }];
      expect(decode(bytesOf(bench.take('toHost')))).toEqual(setup.echo ? amidEchoes : [status]);
      expect(bench.violations).toEqual([]);
    }),
    SEEDED,
  );
});

test('of arbitrary bytes, every one is accounted for and fewer than twelve are held', () => {
  fc.assert(
    fc.property(anyBytes, (bytes) => {
      const decoder = new Decoder();
      const used = decode(bytes, decoder).reduce(
        (sum, { kind, bytes }) => sum + ({ text: 1, status: 12 }[kind] ?? bytes.length),
        0,
      );
      const held = decoder.abandon().length;
      expect([used + held, held < 12]).toEqual([bytes.length, true]);
    }),
    SEEDED,
  );
});

test('after arbitrary bytes from another host, the keyer can be opened, and is then in order', async () => {
  await fc.assert(
    fc.asyncProperty(anyBytes, async (bytes) => {
      const { bench, sim, clock, keyed } = newBench();
      for (const byte of bytes) sim.receive(byte);
      expect(sim.bufferedBytes).toBeLessThanOrEqual(64);
      await clock.advance(100);
      await bench.open();
      expect([keyed(), sim.module, sim.parameters.baud]).toEqual([false, 'echoing', 45]);
    }),
    SEEDED,
  );
});

test('the driver takes its input in any fragments', async () => {
  await fc.assert(
    fc.asyncProperty(fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 }), async (gapsMs) => {
      const { bench, line, clock, run, air } = newBench();
      // An adapter that hands over what it has gathered, at uneven times.
      const path = async () => {
        const port = line.open();
        const emit = port.emit.bind(port);
        const gathered = [];
        let turn = 0;
        const handOver = () => emit('data', Uint8Array.from(gathered.splice(0)));
        port.emit = (event, bytes) => {
          if (event !== 'data') return emit(event, bytes);
          if (gathered.push(...bytes) === 1) clock.after(gapsMs[turn++ % gapsMs.length], handOver);
        };
        return port;
      };
      const { txData } = await bench.open({ path, settings: { baud: 300 } });
      await run(Promise.all([txData.send(Buffer.from('CQ 599 K')), txData.drain()]));
      expect(air.text).toBe('CQ 599 K');
    }),
    SEEDED,
  );
});
