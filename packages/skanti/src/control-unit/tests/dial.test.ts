import { describe, expect, test } from 'vitest';
import { EOT, idleRadio } from './radio.fixture.js';

describe('frequency', () => {
  test.each([
    ['both in one entry', { receiveHz: 14_074_049 }, ':;140740\r', 14_074_000, 14_074_000],
    ['rounded up', { receiveHz: 7_050_050 }, ':;70501\r', 7_050_100, 7_050_100],
    [
      'split',
      { receiveHz: 13_137_000, transmitHz: 12_290_000 },
      ':131370\r;122900\r',
      13_137_000,
      12_290_000,
    ],
    ['the transmitter alone', { receiveHz: 0, transmitHz: 2_187_500 }, ';21875\r', 2_182_000, 2_187_500],
    ['the receiver alone below the transmit range', { receiveHz: 518_000 }, ':5180\r', 518_000, 2_182_000],
  ])('%s', async (_name, tuning, wire, receiveHz, transmitHz) => {
    const { bench, radio, run, sim } = await idleRadio();
    await run(radio.frequency.set(tuning));
    expect(bench.take()).toBe(wire);
    expect(sim.radio).toMatchObject({ receiveHz, transmitHz });
    expect(bench.violations).toEqual([]);
  });

  test('takes nine characters and their ACKs, and no longer', async () => {
    const { radio, run, clock } = await idleRadio();
    const startMs = clock.nowMs();
    await run(radio.frequency.set({ receiveHz: 14_074_000 }));
    expect(clock.nowMs() - startMs).toBeCloseTo(600);
  });

  test.each([
    [7_050_031, ':;70500\rw0\r>>>\r', 7_050_030, 7_050_000],
    [7_050_080, ':;70501\rw0\r==\r', 7_050_080, 7_050_100],
    [7_050_100, ':;70501\r', 7_050_100, 7_050_100],
  ])('with fineTuning, %i Hz', async (askedHz, wire, receiveHz, transmitHz) => {
    const { bench, radio, run, sim } = await idleRadio({ settings: { fineTuning: true } });
    await run(radio.frequency.set({ receiveHz: askedHz }));
    expect(bench.take()).toBe(wire);
    expect(sim.radio).toMatchObject({ receiveHz, transmitHz });
    expect(radio.status.state.tuning).toEqual({ receiveHz });
  });

  test("fine steps come out right after any lost ACK, and leave the operator's step as it was", async () => {
    for (let skip = 0; skip < 18; skip++) {
      const { bench, radio, run, sim } = await idleRadio({
        settings: { fineTuning: true, tuningStep: 1000 },
      });
      bench.line.inject({ direction: 'toHost', kind: 'drop', skip });
      await run(radio.frequency.set({ receiveHz: 7_050_030 }));
      expect([sim.radio.receiveHz, sim.keyboard.tuneRate, bench.violations]).toEqual([7_050_030, 2, []]);
    }
  });

  test('a repeat is dropped only while the operator is kept from the panel', async () => {
    const { bench, radio, run, sim, clock } = await idleRadio();
    await run(radio.frequency.set({ receiveHz: 7_050_000 }));
    await run(radio.frequency.set({ receiveHz: 7_050_000 }));
    await run(radio.frequency.set({ receiveHz: 7_050_000, transmitHz: 7_060_000 }));
    await clock.advance(1200);
    sim.pressOnPanel(':82910\r');
    await run(radio.frequency.set({ receiveHz: 7_050_000 }));
    expect(bench.take()).toBe(`:;70500\r;70600\r${EOT}:;70500\r`);
    expect(sim.radio.receiveHz).toBe(7_050_000);
  });

  const faults = ['toHost', 'toDevice'].flatMap((direction) =>
    ['drop', 'double', 'garble'].map((kind) => ({ direction, kind })),
  );
  test.each(faults)('no wrong frequency is entered wherever a $kind strikes $direction', async (fault) => {
    for (let skip = 0; skip < 8; skip++) {
      const { bench, radio, run, sim, entered } = await idleRadio();
      bench.line.inject({ ...fault, skip });
      await run(radio.frequency.set({ receiveHz: 2_110_000 }));
      expect(sim.radio).toMatchObject({ receiveHz: 2_110_000, transmitHz: 2_110_000 });
      // A last digit that the line itself doubles shows only after ENTER has gone, and is put right at once.
      const revealedLate = fault.kind === 'double' && fault.direction === 'toDevice' && skip === 6;
      expect([...entered].filter((hz) => hz !== 2_182_000 && hz !== 2_110_000)).toEqual(
        revealedLate ? [21_100_000] : [],
      );
    }
  });

  test('the right frequency results under any two faults', async () => {
    const { bench, radio, run, sim } = await idleRadio();
    for (const [first, second] of faults.flatMap((a) => faults.map((b) => [a, b]))) {
      // A character that is doubled and loses one of its ACKs leaves no sign on the line.
      const pair = [first, second].map(({ kind, direction }) => `${kind} ${direction}`).sort();
      if (pair.join() === 'double toDevice,drop toHost') continue;
      for (let skip = 0; skip < 21; skip++) {
        bench.line.inject({ ...first, skip: skip % 7 });
        bench.line.inject({ ...second, skip: (skip % 7) + Math.floor(skip / 7) });
        await run(radio.frequency.set({ receiveHz: 2_110_000 }));
        expect(sim.radio.transmitHz, JSON.stringify([first, second, skip])).toBe(2_110_000);
        bench.line.clearFaults();
        await run(radio.frequency.set({ receiveHz: 2_182_000 }));
      }
    }
  });
});

describe('mode', () => {
  test.each([
    ['USB', 500, 'XC'],
    ['PKTUSB', undefined, 'XC'],
    ['LSB', 6000, 'YC'],
    ['AM', 2400, 'ZB'],
    ['RTTY', 2400, '[E'],
    ['CW', undefined, ']C'],
    ['CW', 5000, ']B'],
    ['CW', 600, ']D'],
    ['CW', 100, ']E'],
    ['R3E', undefined, '\\C'],
    ['MCW', 500, '^D'],
  ])('%s with passband %s is %s', async (name, passbandHz, wire) => {
    const { bench, radio, run } = await idleRadio();
    await run(radio.mode.set(name, passbandHz));
    expect(bench.take()).toBe(`${wire}\r`);
    expect(bench.violations).toEqual([]);
  });
});
