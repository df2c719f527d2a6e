import { ignore } from '@rigport/core';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { newBench, openUnit } from './unit.fixture.js';

describe('the line', () => {
  test('warnings come unasked, also inside an exchange', async () => {
    const { radio, run, sim, clock } = await openUnit();
    sim.warn('swrHigh', true);
    sim.warn('powerReduced', true);
    expect(await run(radio.settings.read('bfo'))).toBe(800);
    expect(await radio.settings.read('warnings')).toMatchObject({ swrHigh: true, powerReduced: true });
    sim.warn('swrHigh', false);
    await clock.advance(300);
    expect(await radio.settings.read('warnings')).toMatchObject({ swrHigh: false, powerReduced: true });
  });

  test('XOFF holds a command back until XON', async () => {
    const { bench, radio, run, sim } = await openUnit({ bufferLength: 4 });
    sim.stall(2000);
    await run(radio.actions.run('fill-scan', '4357000/4065000', '8291000'));
    expect(bench.take('toHost')).toBe('\x13\x11>');
    expect([sim.radio.scanBuffer.length, bench.violations]).toEqual([2, []]);
  });

  test('a long XOFF is obeyed', async () => {
    const { bench, radio, run, sim } = await openUnit({ bufferLength: 2 });
    sim.stall(8000);
    await run(radio.frequency.set({ receiveHz: 14_074_000 }));
    expect([bench.take(), bench.violations]).toEqual(['Z140740\rT140740\rT?\rZ?\r', []]);
  });

  test('a command that waits for XON in vain is spoilt and begun again', async () => {
    const { bench, radio, run, sim } = await openUnit({ bufferLength: 2 });
    sim.stall(10_500);
    await run(radio.frequency.set({ receiveHz: 14_074_000 }));
    expect(bench.take()).toMatch(/^Z140?\/\rZ140740\rT140740\rT\?\rZ\?\r$/);
  });

  test('a line without pacing makes no difference', async () => {
    const bench = newBench();
    bench.line.devicePort.setBaudRate(1e6);
    const radio = await bench.open({ path: async () => bench.line.open('any') });
    await bench.clock.run(radio.frequency.set({ receiveHz: 7_050_000 }));
    expect(bench.take()).toBe('/\rC\rZ?\rT?\rB?\rZ70500\rT70500\rT?\rZ?\r');
  });

  test('a lost XON does not stop it for good', async () => {
    const { bench, radio, run, sim, clock } = await openUnit();
    bench.line.devicePort.send([0x13]);
    await clock.advance(100);
    await run(radio.frequency.set({ receiveHz: 7_050_000 }));
    expect(sim.radio.transmitHz).toBe(7_050_000);
  });

  test('a parity error in any character, or the loss of a prompt or CR, only delays a command', async () => {
    const faults = [
      ...Array.from({ length: 14 }, (_, skip) => ({ direction: 'toDevice', kind: 'garble', skip })),
      ...['drop', 'garble', 'double'].map((kind) => ({ direction: 'toHost', kind })),
      { direction: 'toDevice', kind: 'drop', byte: 0x0d },
    ];
    for (const fault of faults) {
      const { bench, radio, run, clock } = await openUnit();
      bench.line.inject(fault);
      await run(radio.frequency.set({ receiveHz: 7_050_000 }));
      await clock.advance(100);
      expect(await run(radio.frequency.read()), JSON.stringify(fault)).toEqual({ receiveHz: 7_050_000 });
    }
  });

  test('an answer with a parity error is asked for again', async () => {
    const { bench, radio, run } = await openUnit();
    bench.line.inject({ direction: 'toHost', kind: 'garble', byte: 0x31 });
    expect(await run(radio.frequency.read())).toEqual({ receiveHz: 2_182_000 });
    expect(bench.take()).toBe('Z?\r/\rZ?\rT?\r');
  });

  test('a step whose prompt is lost is not taken twice', async () => {
    const { bench, radio, run, sim } = await openUnit();
    bench.line.inject({ direction: 'toHost', kind: 'drop' });
    await expect(run(radio.actions.run('sensitivity', 1))).rejects.toMatchObject({ code: 'timeout' });
    await run(radio.actions.run('sensitivity', 2));
    expect(sim.radio.sensitivity).toBe(3);
  });

  test('a unit that falls silent is reported lost', async () => {
    const { bench, radio, run, clock } = await openUnit();
    bench.line.silent = true;
    await expect(run(radio.mode.set('USB'))).rejects.toMatchObject({ code: 'timeout' });
    expect([radio.status.closed, clock.pendingTimers]).toEqual([true, 0]);
  });
});

test('after any mix of work and faults, everything settles and the unit is usable', async () => {
  const steps = [
    ({ radio }) => radio.actions.run('tune'),
    ({ radio }) => radio.actions.run('self-check', 1),
    ({ radio }) => radio.stopTransmitting(),
    ({ radio }) => radio.frequency.read(),
    ({ radio }) => radio.mode.set('USB'),
    async ({ sim }) => sim.powerCycle(),
    async ({ sim }) => sim.warn('swrHigh', !sim.radio.swrHigh),
    ...['toHost', 'toDevice'].flatMap((direction) =>
      ['drop', 'double', 'garble', 'corrupt'].map(
        (kind) =>
          async ({ bench }) =>
            bench.line.inject({ direction, kind }),
      ),
    ),
  ];
  const script = fc.array(fc.tuple(fc.nat(steps.length - 1), fc.nat(700)), { maxLength: 12, size: 'max' });
  const property = fc.asyncProperty(script, async (moves) => {
    const unit = await openUnit();
    const { bench, run, sim, clock } = unit;
    const pending = [];
    for (const [step, pauseMs] of moves) {
      pending.push(steps[step](unit).catch(ignore));
      await clock.advance(pauseMs);
    }
    await run(Promise.all(pending));
    bench.line.clearFaults();
    await clock.advance(3000);
    const radio = unit.radio.status.closed ? await bench.open() : unit.radio;
    await run(radio.frequency.set({ receiveHz: 7_050_000 }));
    expect([sim.radio.transmitHz, sim.radio.transmitting, radio.status.state.transmitting]).toEqual([
      7_050_000,
      false,
      false,
    ]);
  });
  await fc.assert(property, { seed: 8000, numRuns: 100 });
});
