import { ignore } from '@rigport/core';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ACK, EOT, idleRadio, newBench } from './radio.fixture.js';

const onAir = ({ radio, sim }) => [sim.radio.transmitting, radio.status.state.transmitting];

describe('tuning the antenna', () => {
  test('switches the transmitter on, and transmits until the radio says >', async () => {
    const rig = await idleRadio();
    const tuning = rig.radio.actions.run('tune');
    await rig.clock.advance(1500);
    expect(onAir(rig)).toEqual([true, true]);
    await rig.run(tuning);
    expect([rig.bench.take(), ...onAir(rig)]).toEqual([`u\r\rR${ACK}`, false, false]);
  });

  test.each([false, true])('is ended by a stop at any moment (a late >: %s)', async (reportsBrokenTuning) => {
    const rig = await idleRadio({ reportsBrokenTuning });
    for (let delayMs = 0; delayMs < 1900; delayMs += 47) {
      const tuning = rig.radio.actions.run('tune').catch(ignore);
      await rig.clock.advance(delayMs);
      await rig.run(Promise.all([rig.radio.stopTransmitting(), tuning]));
      expect(onAir(rig)).toEqual([false, false]);
      await rig.act('tune');
      expect(onAir(rig)).toEqual([false, false]);
    }
    expect(rig.bench.violations).toEqual([]);
  });

  test('is not started twice after a lost ACK', async () => {
    const rig = await idleRadio();
    rig.bench.line.inject({ direction: 'toHost', kind: 'drop', skip: 3 });
    await rig.act('tune');
    expect([rig.bench.take(), ...onAir(rig)]).toEqual([`u\r\rR\x01\x02${ACK}`, false, false]);
  });

  test('whose end is never reported ends with the transmitter off, and works the next time', async () => {
    const { bench, radio, act, sim } = await idleRadio();
    bench.line.inject({ direction: 'toHost', kind: 'drop', byte: 0x3e });
    await expect(act('tune')).rejects.toThrow('did not finish tuning within 15 s');
    expect([sim.radio.transmitterOn, radio.settings.get('transmitter'), sim.priority]).toEqual([
      false,
      false,
      'remote',
    ]);
    await act('tune');
  });

  test('is refused while keyed', async () => {
    const { radio, run, act } = await idleRadio();
    await run(radio.ptt.set(true));
    await expect(act('tune')).rejects.toMatchObject({ code: 'rejected' });
  });

  test('with autoTune is part of the first key-up on a band, and never of a retune', async () => {
    const { bench, radio, run } = await idleRadio({ settings: { autoTune: true } });
    const over = async (receiveHz) => {
      await run(radio.frequency.set({ receiveHz }));
      expect(bench.take()).not.toContain('R');
      await run(radio.ptt.set(true));
      await run(radio.ptt.set(false));
      return bench.take();
    };
    expect(await over(14_074_000)).toBe(`uR${ACK}"#`);
    expect(await over(14_300_000)).toBe('"#');
    expect(await over(7_074_000)).toBe(`R${ACK}"#`);
  });

  test('with autoTune, a stop during it cancels the key-up', async () => {
    const rig = await idleRadio({ settings: { autoTune: true } });
    await rig.run(rig.radio.frequency.set({ receiveHz: 14_074_000 }));
    rig.bench.take();
    const keying = rig.radio.ptt.set(true).catch((error) => error.code);
    await rig.clock.advance(500);
    await rig.run(rig.radio.stopTransmitting());
    expect([await keying, rig.bench.take(), ...onAir(rig)]).toEqual(['cancelled', 'uR#v', false, false]);
  });
});

describe('standing by for a modem', () => {
  test.each([
    [false, true, 'u'],
    [true, false, 'u'],
    [true, true, `uR${ACK}`],
  ])(
    'with autoTune %s and mayTransmit %s sends %j and gives the panel back',
    async (autoTune, mayTransmit, wire) => {
      const rig = await idleRadio({ settings: { autoTune } });
      await rig.run(rig.radio.frequency.set({ receiveHz: 14_074_000 }));
      rig.bench.take();
      await rig.run(rig.radio.standBy({ mayTransmit }));
      expect([rig.bench.take(), ...onAir(rig)]).toEqual([wire + EOT, false, false]);
      expect(rig.sim).toMatchObject({ priority: 'local', radio: { transmitterOn: true } });
    },
  );

  test('is cancelled by a stop while it tunes', async () => {
    const rig = await idleRadio({ settings: { autoTune: true } });
    await rig.run(rig.radio.frequency.set({ receiveHz: 14_074_000 }));
    const outcome = rig.radio.standBy({ mayTransmit: true }).catch((error) => error.code);
    await rig.clock.until(() => rig.sim.radio.transmitting);
    await rig.run(rig.radio.stopTransmitting());
    expect([await outcome, ...onAir(rig)]).toEqual(['cancelled', false, false]);
  });
});

describe('the alarm', () => {
  test.each([
    ['send-alarm', 'uc', 'send'],
    ['test-alarm', 'a', 'test'],
  ])('%s runs until it is stopped', async (action, wire, alarm) => {
    const { bench, radio, run, act, sim, clock } = await idleRadio();
    await act(action);
    await run(radio.release());
    await clock.advance(60_000);
    expect([sim.radio.alarm, radio.status.state.transmitting]).toEqual([alarm, true]);
    await act('stop-alarm');
    await clock.advance(1200);
    expect(bench.take().replaceAll('\r', '')).toBe(`${wire}#b${EOT}`);
    expect([sim.radio.alarm, radio.status.state.transmitting, sim.resets]).toEqual([undefined, false, 0]);
  });

  test.each(['stopTransmitting', 'close'])(
    '%s ends it, but not in the middle of an entry',
    async (method) => {
      const { bench, radio, run, act, sim, clock } = await idleRadio();
      await act('send-alarm');
      const tuning = radio.frequency.set({ receiveHz: 4_125_000 });
      await clock.advance(150);
      await run(Promise.all([radio[method](), tuning]));
      expect(bench.take()).toContain('c:;4#1250\rb');
      expect([sim.radio.alarm, bench.violations]).toEqual([undefined, []]);
    },
  );

  test('stop-alarm needs no unlock', async () => {
    const bench = newBench();
    const radio = await bench.open();
    bench.take();
    await bench.clock.run(radio.actions.run('stop-alarm'));
    expect(bench.take()).toBe('#b');
  });

  test('that a lost connection left running is ended by the next opening', async () => {
    const { bench, act, sim } = await idleRadio();
    await act('send-alarm');
    bench.line.unplug();
    bench.line.plugIn();
    await bench.open({ interrupted: true });
    expect(sim.radio.alarm).toBeUndefined();
  });
});

describe('UNKEY', () => {
  const work = {
    'a continuous readout': (radio) => radio.settings.read('meter', 'polled'),
    'a single readout': (radio) => radio.settings.read('meter'),
    'the configuration': (radio) => radio.settings.read('configuration'),
    'the BFO': (radio) => radio.settings.set('bfoHz', 1000),
    'a retune in a readout': (radio) =>
      Promise.all([radio.settings.read('meter', 'polled'), radio.frequency.set({ receiveHz: 14_074_000 })]),
  };

  test.each(Object.keys(work))('is on its way within two exchanges during %s', async (name) => {
    for (let delayMs = 0; delayMs < 1200; delayMs += 23) {
      const { bench, radio, run, sim, clock } = await idleRadio({ settings: { meterPolling: 'always' } });
      await run(radio.ptt.set(true));
      const working = work[name](radio);
      await clock.advance(delayMs);
      bench.take();
      const stopped = radio.stopTransmitting();
      await clock.advance(134);
      expect(bench.take(), `at ${delayMs} ms`).toContain('#');
      await run(Promise.all([stopped, working]));
      expect([sim.radio.transmitting, bench.violations]).toEqual([false, []]);
    }
  });

  test('holds on a radio whose key drops with priority too', async () => {
    const { radio, run, sim, clock } = await idleRadio({ keyDropsWithPriority: true });
    await run(radio.ptt.set(true));
    await run(radio.release());
    await clock.advance(20_000);
    expect(sim.radio.transmitting).toBe(true);
  });
});

test('after any mix of work and faults, everything settles and a stop leaves the air clear', async () => {
  const steps = [
    ({ radio }) => radio.ptt.set(true),
    ({ radio }) => radio.stopTransmitting(),
    ({ radio }) => radio.release(),
    ({ radio }) => radio.frequency.set({ receiveHz: 7_050_000 }),
    ({ radio }) => radio.settings.read('meter', 'polled'),
    ({ radio }) => radio.settings.set('bfoHz', 600),
    ...[['tune'], ['send-alarm'], ['store', 1], ['step-scan'], ['read-back'], ['tune-up'], ['keys', 'F']].map(
      (words) =>
        ({ radio }) =>
          radio.actions.run(...words),
    ),
    async ({ sim }) => sim.announceReset(),
    async ({ sim }) => sim.powerCycle(),
    async ({ bench }) => (bench.line.silent = !bench.line.silent),
    async ({ bench }) => bench.line.inject({ direction: 'toHost', kind: 'corrupt' }),
    ...['toHost', 'toDevice'].flatMap((direction) =>
      ['drop', 'double', 'garble'].map(
        (kind) =>
          async ({ bench }) =>
            bench.line.inject({ direction, kind }),
      ),
    ),
  ];
  const script = fc.array(fc.tuple(fc.nat(steps.length - 1), fc.nat(700)), { maxLength: 14, size: 'max' });
  const variant = fc.record({ baudRate: fc.constantFrom(300, 2400), software: fc.constantFrom(80, 92) });
  const property = fc.asyncProperty(script, variant, async (moves, options) => {
    const rig = await idleRadio({ ...options, settings: { meterPolling: 'always', autoTune: true } });
    const pending = [];
    for (const [step, pauseMs] of moves) {
      pending.push(steps[step](rig).catch(ignore));
      await rig.clock.advance(pauseMs);
    }
    await rig.run(Promise.all(pending));
    rig.bench.line.clearFaults();
    rig.bench.line.silent = false;
    // Long enough for priority to lapse, and for the reset that this may cause.
    await rig.clock.advance(9000);
    if (rig.sim.radio.transmitting) expect(rig.radio.status.state.transmitting).toBe(true);
    if (rig.radio.status.closed) rig.radio = await rig.bench.open({ interrupted: true });
    await rig.run(rig.radio.stopTransmitting());
    expect(onAir(rig)).toEqual([false, false]);
    await rig.run(rig.radio.release());
    await rig.clock.advance(10_000);
    expect([rig.sim.priority, rig.sim.readingOut, rig.clock.pendingTimers]).toEqual(['local', false, 0]);
  });
  await fc.assert(property, { seed: 8000, numRuns: 300 });
});
