import { describe, expect, test } from 'vitest';
import { newBench, openUnit } from './unit.fixture.js';

const MARINE = { transmitBands: [[1_600_000, 14_075_000]] };
const ON_AIR = { transmitHz: 14_074_000, mode: 'USB', settings: { power: 'low' } };
const standBy = (radio) => radio.standBy({ mayTransmit: true });

async function tunedUnit(options?) {
  const unit = await openUnit(options);
  const { radio, run, bench } = unit;
  await run(radio.frequency.set({ receiveHz: 14_074_000 }));
  await run(radio.mode.set('USB'));
  await run(radio.settings.set('power', 'low'));
  bench.take();
  return unit;
}

test('a unit found split is shown so, until one frequency is set', async () => {
  const bench = newBench();
  bench.simulator.radio.receiveHz = 5_505_000;
  const radio = await bench.open();
  expect(radio.status.state.tuning).toEqual({ receiveHz: 5_505_000, transmitHz: 2_182_000 });
  await bench.clock.run(radio.frequency.set({ receiveHz: 14_074_000 }).then(() => standBy(radio)));
  expect(bench.simulator.observe()).toMatchObject({ receiveHz: 14_074_000, transmitHz: 14_074_000 });
});

test("the mode that is shown is the transmitter's", async () => {
  const bench = newBench();
  bench.simulator.commands.run('TL');
  const radio = await bench.open();
  const modes = () => [
    radio.status.state.mode.name,
    bench.simulator.observe().mode,
    bench.simulator.radio.mode,
  ];
  expect(modes()).toEqual(['LSB', 'LSB', 'AM']);
  await bench.clock.run(radio.mode.set('CW'));
  await bench.clock.run(radio.actions.run('receive-mode', 'USB'));
  bench.simulator.powerCycle();
  await bench.clock.run(standBy(radio));
  expect(modes()).toEqual(['CW', 'CW', 'USB']);
});

describe('a unit that ignores an entry', () => {
  test('fails it, shows where it is, and does not transmit until a frequency is set', async () => {
    const { radio, run } = await tunedUnit(MARINE);
    await expect(run(radio.frequency.set({ receiveHz: 21_074_000 }))).rejects.toThrow(
      'transmitter is on 14074000 Hz, although told 21074000 Hz',
    );
    expect(radio.status.state.tuning).toEqual({ receiveHz: 21_074_000, transmitHz: 14_074_000 });
    await expect(run(standBy(radio))).rejects.toThrow('until a frequency is set');
    await expect(run(radio.actions.run('tune'))).rejects.toThrow('until a frequency is set');
    await run(radio.frequency.set({ receiveHz: 8_291_000 }));
    await run(standBy(radio));
  });

  test('of a small shift refuses a key-up that comes later', async () => {
    const { radio, run, clock } = await tunedUnit(MARINE);
    await run(radio.frequency.set({ receiveHz: 14_076_000 }));
    await clock.advance(2000);
    await expect(run(standBy(radio))).rejects.toThrow('transmitter is on 14074000 Hz');
  });

  test('of a small shift just before the key-up is switched off, and asked the next time', async () => {
    const { bench, radio, run, clock, sim } = await tunedUnit(MARINE);
    await run(radio.frequency.set({ receiveHz: 14_076_000 }).then(() => standBy(radio)));
    await clock.advance(2600);
    expect([sim.radio.transmitterOn, radio.status.closed]).toEqual([false, true]);
    const again = await bench.open({ interrupted: true });
    await expect(run(again.frequency.set({ receiveHz: 14_076_000 }))).rejects.toThrow('although told');
  });

  test('of a mode or a power fails it, and shows what it holds', async () => {
    const { radio, run, sim } = await tunedUnit();
    sim.radio.selectMode = sim.radio.selectPower = () => true;
    await expect(run(radio.mode.set('LSB'))).rejects.toThrow('although told LSB');
    await expect(run(radio.settings.set('power', 'full'))).rejects.toThrow('although told full');
    expect([radio.status.state.mode.name, radio.settings.get('power')]).toEqual(['USB', 'low']);
  });
});

describe.each([
  [false, 1000],
  [true, 1400],
])('with echo %s', (echo, limitMs) => {
  test.each([0, 1500])(`a key-up after a shift of %i Hz waits under ${limitMs} ms`, async (shiftHz) => {
    const { radio, run, sim } = await tunedUnit({ echo });
    const transmitHz = 14_074_000 + shiftHz;
    const shifted = shiftHz && radio.frequency.set({ receiveHz: 14_074_000, transmitHz });
    await run(Promise.all([shifted, radio.ascertain(), standBy(radio)]), limitMs);
    expect(sim.radio).toMatchObject({ transmitHz, transmitterOn: true });
  });

  test.each(['drop', 'double', 'garble', 'corrupt'])(
    'one %s at any byte to the unit, from a change of band to the key-up, changes nothing',
    async (kind) => {
      for (let skip = 0; skip < 52; skip++) {
        const { bench, radio, run, sim } = await openUnit({ echo });
        bench.line.inject({ direction: 'toDevice', kind, skip });
        await run(radio.frequency.set({ receiveHz: 14_074_000 }));
        await run(radio.mode.set('USB'));
        await run(radio.settings.set('power', 'low'));
        await run(standBy(radio));
        expect(sim.observe(), `byte ${skip}`).toMatchObject({ ...ON_AIR, receiveHz: 14_074_000 });
      }
    },
    60_000,
  );
});

test.each(['drop', 'double', 'corrupt'])('an echo reveals a %s in a small shift', async (kind) => {
  for (let skip = 0; skip < 16; skip++) {
    const { bench, radio, run, sim } = await tunedUnit({ echo: true });
    bench.line.inject({ direction: 'toDevice', kind, skip });
    await run(radio.frequency.set({ receiveHz: 14_075_500 }).then(() => standBy(radio)));
    expect(sim.radio, `byte ${skip}`).toMatchObject({ receiveHz: 14_075_500, transmitHz: 14_075_500 });
  }
});

test('small shifts that add up are read back', async () => {
  const { bench, radio, run } = await tunedUnit();
  await run(radio.frequency.set({ receiveHz: 14_077_000 }));
  await run(radio.frequency.set({ receiveHz: 14_080_000 }));
  expect(bench.take()).toBe('Z140770\rT140770\rZ140800\rT140800\rT?\rZ?\r');
});

describe.each([{}, { remembers: 'frequencies' }, { promptsAtPowerUp: true }])(
  'a power cycle (%j)',
  (options) => {
    test.each([
      ['a key-up', () => undefined],
      ['a small shift', (radio) => radio.frequency.set({ receiveHz: 14_073_000 })],
      ['a change of band', (radio) => radio.frequency.set({ receiveHz: 7_074_000 })],
    ])('before %s is undone', async (_, change) => {
      const { radio, run, sim, clock } = await tunedUnit(options);
      const chosen = { dummyLoad: true, powerLimit: 100, ctPower: 'reduced', preamp: true, agc: 'fast' };
      for (const [name, value] of Object.entries(chosen)) await run(radio.settings.set(name, value));
      const { settings } = sim.observe();
      sim.powerCycle();
      await clock.advance(100);
      await run(Promise.all([change(radio), standBy(radio)]));
      const { receiveHz } = radio.status.state.tuning;
      expect(sim.observe()).toMatchObject({ receiveHz, transmitHz: receiveHz, mode: 'USB', settings });
      expect(sim.radio).toMatchObject({ transmitterOn: true, rfAmplifier: true, agcFast: true });
    });
  },
);

test('ascertaining sends nothing without a doubt, and reads a dial that is unknown', async () => {
  const { bench, radio, run } = await tunedUnit();
  await run(radio.ascertain());
  expect(bench.take()).toBe('');
  await run(radio.actions.run('fill-scan', '8291000'));
  await run(radio.actions.run('step-scan'));
  await run(radio.ascertain());
  expect(radio.status.state.tuning).toEqual({ receiveHz: 8_291_000 });
});

test('a unit whose answers make no sense is told everything before a key-up', async () => {
  const bench = newBench();
  const { simulator: sim, clock } = bench;
  sim.commands.dialLines = () => ['FREQUENZ'];
  const radio = await bench.open();
  await clock.run(radio.frequency.set({ receiveHz: 14_074_000 }));
  await clock.run(radio.mode.set('USB'));
  await clock.run(radio.settings.set('power', 'low'));
  sim.powerCycle();
  await clock.run(standBy(radio));
  expect(sim.observe()).toMatchObject(ON_AIR);
});

test('a cut-off overtakes a read-back, and lasts until the next key-up', async () => {
  const { radio, run, sim, clock } = await tunedUnit();
  await run(standBy(radio));
  await clock.advance(2000);
  sim.radio.keyed = true;
  const tuned = radio.frequency.set({ receiveHz: 7_074_000 });
  const cut = radio.cutOff();
  await clock.until(() => !sim.radio.transmitting, 500);
  await run(Promise.all([tuned, cut]));
  expect([sim.radio.transmitting, radio.settings.get('transmitter')]).toEqual([false, false]);
  await run(standBy(radio));
  expect(sim.radio.transmitting).toBe(true);
});
