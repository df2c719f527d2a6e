import { describe, expect, test } from 'vitest';
import { newBench, openUnit } from './unit.fixture.js';

describe.each([
  {},
  { echo: true },
  { lineEnd: '\r', labelStyle: 'small-x' },
  { promptsAfterError: false, illegalSign: '*' },
])('with the reading %j', (options) => {
  test('opening only asks, and learns what the unit holds', async () => {
    const bench = newBench(options);
    Object.assign(bench.simulator.radio, { receiveHz: 23_496_500, transmitHz: 23_493_000, bfoHz: -1600 });
    Object.assign(bench.simulator.radio, { mode: 'CW', filter: 'narrow', power: 'medium', attenuator: true });
    const radio = await bench.open();
    expect(bench.take()).toBe('/\rC\rZ?\rT?\rB?\r');
    expect(radio.status.state).toEqual({
      transmitting: false,
      identity: 'TRP8000, 250 W, filters X1A X2 X3 X4 X5',
      tuning: { receiveHz: 23_496_500, transmitHz: 23_493_000 },
      mode: { name: 'CW', passbandHz: 500 },
    });
    const names = ['bfoHz', 'power', 'attenuator', 'preamp', 'agc', 'transmitter'];
    expect(names.map((name) => radio.settings.get(name))).toEqual([
      -1600,
      'medium',
      true,
      false,
      'fast',
      false,
    ]);
  });

  test('an illegal command is refused, and the next one works', async () => {
    const { radio, run, sim } = await openUnit(options);
    await expect(run(radio.settings.set('bfoHz', 9000))).rejects.toMatchObject({
      code: 'rejected',
      message: expect.stringContaining('B=90 illegal'),
    });
    await run(radio.settings.set('bfoHz', 1600));
    expect(sim.radio.bfoHz).toBe(1600);
  });

  test('a stop ends tuning by switching the transmitter off', async () => {
    const { bench, radio, run, sim, clock } = await openUnit(options);
    const tuning = radio.actions.run('tune').catch((error) => error.code);
    await clock.until(() => sim.radio.transmitting);
    await run(radio.stopTransmitting());
    expect(await tuning).toBe('cancelled');
    expect(bench.take()).toBe('FU\rH\rXN\rT?\rXT\rXF\r/\rXF\r');
    expect([sim.radio.transmitterOn, radio.status.state.transmitting]).toEqual([false, false]);
  });
});

test('opening does not run the half command that a crashed host left', async () => {
  const bench = newBench();
  bench.simulator.radio.transmitterOn = true;
  for (const byte of Buffer.from('XT')) bench.simulator.receive(byte);
  const seen = new Set();
  bench.line.on('byte', () => seen.add(bench.simulator.radio.transmitting));
  await bench.open();
  expect([...seen]).toEqual([false]);
});

test('it has no PTT, and a stop with nothing under way leaves the transmitter on', async () => {
  const { bench, radio, run } = await openUnit();
  await run(radio.stopTransmitting());
  expect([radio.ptt, bench.take()]).toEqual([undefined, '']);
});

test('standing by switches the transmitter on, and does not transmit', async () => {
  const { bench, radio, run, sim } = await openUnit();
  await run(radio.standBy({ mayTransmit: true }));
  expect([bench.take(), radio.settings.get('transmitter')]).toEqual(['FU\rH\rXN\rT?\r', true]);
  expect(sim.radio).toMatchObject({ transmitterOn: true, transmitting: false });
});

test.each([
  { syntaxErrorSign: '!' },
  { syntaxErrorSign: '!', promptsAfterError: false, echo: true },
  { syntaxErrorSign: '' },
  { syntaxErrorSign: '? SYNTAX ERROR', illegalSign: 'ILLEGAL COMMAND' },
  { promptsAfterAnswer: false },
  { commandMs: 1500 },
  { commandMs: 2800 },
])('a unit with %j opens, retunes, steps once, refuses and stops', async (options) => {
  const { radio, run, sim, clock } = await openUnit(options);
  expect(radio.status.state.tuning).toEqual({ receiveHz: 2_182_000 });
  await run(radio.frequency.set({ receiveHz: 7_050_000 }));
  await run(radio.actions.run('sensitivity', 1));
  expect(sim.radio).toMatchObject({ receiveHz: 7_050_000, transmitHz: 7_050_000, sensitivity: 1 });
  await expect(run(radio.settings.set('bfoHz', 9000))).rejects.toThrow('B=90 illegal');
  const tuning = radio.actions.run('tune').catch((error) => error.code);
  await clock.until(() => sim.radio.transmitting);
  await run(radio.stopTransmitting());
  expect([await tuning, sim.radio.transmitterOn, radio.status.state.transmitting]).toEqual([
    'cancelled',
    false,
    false,
  ]);
  await run(radio.settings.set('power', 'low'));
  expect(sim.radio.power).toBe('low');
});

describe("the manual's commands", () => {
  test.each([
    [{ receiveHz: 23_496_500, transmitHz: 23_493_000 }, 'Z234965\rT234930\r'],
    [{ receiveHz: 7_050_000 }, 'Z70500\rT70500\r'],
    [{ receiveHz: 518_000 }, 'Z5180\r'],
  ])('tuning to %j', async (tuning, wire) => {
    const { bench, radio, run, sim } = await openUnit();
    await run(radio.frequency.set(tuning));
    expect(bench.take()).toBe(`${wire}T?\rZ?\r`);
    expect(sim.radio).toMatchObject(tuning);
  });

  test.each([
    ['USB', 0, 'J\rI\r', 'USB'],
    ['R3E', 0, 'R\rI\r', 'R3E'],
    ['AM', 0, 'H\rW\r', 'AM'],
    ['CW', 500, 'A1\rN\r', 'CW'],
    ['MCW', 250, 'A2\rV\r', 'MCW'],
    ['RTTY', 0, 'F\rV\r', 'TELEX'],
    ['PKTLSB', 0, 'L\rI\r', 'LSB'],
  ])('mode %s %i', async (name, passbandHz, wire, mode) => {
    const { bench, radio, run, sim } = await openUnit();
    await run(radio.mode.set(name, passbandHz));
    expect([bench.take(), sim.radio.mode]).toEqual([mode === 'AM' ? wire : `${wire}T?\r`, mode]);
    const selected = radio.status.state.mode;
    await run(radio.frequency.read());
    expect(radio.status.state.mode).toEqual(selected);
  });

  test.each([
    ['bfoHz', 1600, 'B=16', { bfoHz: 1600 }],
    ['bfoHz', -300, 'B=-3', { bfoHz: -300 }],
    ['attenuator', true, 'AT', { attenuator: true }],
    ['attenuator', false, 'AO', { attenuator: false }],
    ['preamp', true, 'RF', { rfAmplifier: true }],
    ['preamp', false, 'RO', { rfAmplifier: false }],
    ['agc', 'slow', 'AS', { agcOn: true, agcFast: false }],
    ['agc', 'fast', 'AA', { agcOn: true, agcFast: true }],
    ['agc', 'off', 'AF', { agcOn: false }],
    ['duplex', true, 'DX', { duplex: true }],
    ['duplex', false, 'SX', { duplex: false }],
    ['transmitter', true, 'XN\rT?', { transmitterOn: true, keyed: false }],
    ['transmitter', false, 'XF', { transmitterOn: false }],
    ['power', 'low', 'LO\rT?', { power: 'low' }],
    ['power', 'medium-low', 'ML\rT?', { power: 'medium-low' }],
    ['power', 'medium', 'M\rT?', { power: 'medium' }],
    ['power', 'medium-full', 'FM\rT?', { power: 'medium-full' }],
    ['power', 'full', 'FU', { power: 'full' }],
    ['dummyLoad', true, 'DM', { dummyLoad: true }],
    ['dummyLoad', false, 'DO', { dummyLoad: false }],
    ['telexShiftHz', 1700, 'TL17', { telexShiftHz: 1700 }],
    ['telexFrequency', 'assigned', 'TLA', { telexAssigned: true }],
    ['telexFrequency', 'carrier', 'TLC', { telexAssigned: false }],
    ['ctPower', 'reduced', 'CT', { ctPower: 'reduced' }],
    ['ctPower', 'full', 'FUC', { ctPower: 'full' }],
    ['powerLimit', 100, 'P100', { powerLimit: 100 }],
    ['meterUnit', 'watts', 'WA', { meterInWatts: true }],
    ['meterUnit', 'amperes', 'AM', { meterInWatts: false }],
  ])('%s %s is %s', async (name, value, wire, state) => {
    const { bench, radio, run, sim } = await openUnit({ powerWatts: 750 });
    await run(radio.mode.set('USB'));
    bench.take();
    await run(radio.settings.set(name, value));
    expect(bench.take()).toBe(`${wire}\r`);
    expect({ ...sim.radio, ...sim.commands }).toMatchObject(state);
  });

  test.each([
    [['receive-mode', 'LSB'], 'ZL\rT?\rZ?\r', { mode: 'LSB', transmitMode: 'AM' }],
    [['transmit-mode', 'USB'], 'TJ\rT?\r', { mode: 'AM', transmitMode: 'USB' }],
    [['sensitivity', -3], 'S---\r', { sensitivity: -3 }],
    [['step-bfo', 2], 'B++\rB?\r', { bfoHz: 1000 }],
    [['tune-up'], 'TUN+\rZ?\rT21821\r', { receiveHz: 2_182_100, transmitHz: 2_182_100 }],
    [
      ['channel', 1221],
      'Z131370\rT122900\rT?\rZ?\rJ\rI\rT?\r',
      { receiveHz: 13_137_000, transmitHz: 12_290_000 },
    ],
  ])('the action %j', async (words, wire, state) => {
    const { bench, radio, run, sim } = await openUnit();
    await run(radio.actions.run(...words));
    expect(bench.take()).toBe(wire);
    expect({ ...sim.radio, ...sim.commands }).toMatchObject(state);
  });

  test.each([
    ['slow', 'TUS-', 2_181_990],
    ['fast', 'TUF-', 2_181_000],
  ])('a %s step is read back', async (rate, wire, receiveHz) => {
    const { bench, radio, run } = await openUnit();
    await radio.settings.set('tuningRate', rate);
    await run(radio.actions.run('tune-down'));
    expect([bench.take().slice(0, 4), radio.status.state.tuning]).toEqual([wire, { receiveHz }]);
  });

  test('the scan buffer', async () => {
    const { bench, radio, run } = await openUnit();
    await run(radio.actions.run('fill-scan', '4357000/4065000', '8291000'));
    await run(radio.actions.run('step-scan', 2));
    expect(bench.take()).toBe('FIZ43570T40650Z82910T82910\rSC##\r');
    expect(radio.status.state.tuning).toBeUndefined();
    expect(await run(radio.frequency.read())).toEqual({ receiveHz: 8_291_000 });
  });

  test('the self-check, the version and the menu', async () => {
    const { bench, radio, run, sim } = await openUnit();
    sim.faults.set(8, 3);
    expect(await run(radio.actions.run('self-check', 8))).toEqual({ errors: [3] });
    expect(await run(radio.actions.run('self-check', 12))).toEqual({ errors: [] });
    expect(await run(radio.settings.read('version'))).toBe('831209-2.0');
    expect(await run(radio.settings.read('menu'))).toContain('COMMAND MENU FOR TU 8XXX:');
    expect(bench.take()).toBe('FU\rH\rT?\rCC08\rT?\rZ?\rFU\rH\rT?\rCC12\rVS\rHL\r');
  });
});

describe('tuning the antenna', () => {
  test('counts as transmitting until the prompt', async () => {
    const { radio, run, sim, clock } = await openUnit();
    const tuning = radio.actions.run('tune');
    await clock.until(() => sim.radio.transmitting);
    expect([sim.radio.transmitting, radio.status.state.transmitting]).toEqual([true, true]);
    await run(tuning);
    expect([sim.radio.transmitting, radio.status.state.transmitting]).toEqual([false, false]);
  });

  test.each([true, false])(
    'fails soon when the tuner does not respond (a prompt: %s)',
    async (promptsAfterError) => {
      const { radio, run, sim, clock } = await openUnit({ promptsAfterError });
      sim.radio.tunerFailed = true;
      const startMs = clock.nowMs();
      await expect(run(radio.actions.run('tune'))).rejects.toThrow('tuner does not respond');
      expect(clock.nowMs() - startMs).toBeLessThan(6000);
      expect(await radio.settings.read('warnings')).toMatchObject({ tunerFailed: true });
    },
  );

  test('is over after a stop, however far it had got', async () => {
    const { radio, run, sim, clock } = await openUnit();
    for (let delayMs = 0; delayMs < 3200; delayMs += 40) {
      const tuning = radio.actions.run('tune').catch((error) => error.code);
      await clock.advance(delayMs);
      await run(radio.stopTransmitting());
      expect([sim.radio.transmitting, radio.status.state.transmitting]).toEqual([false, false]);
      expect(await run(tuning)).toBe('cancelled');
      await clock.advance(500);
      expect(sim.radio.transmitting).toBe(false);
    }
  });

  test('on a line that goes dead is not claimed to have ended', async () => {
    const { bench, radio, run, sim, clock } = await openUnit();
    const tuning = radio.actions.run('tune');
    await clock.until(() => sim.radio.transmitting);
    bench.line.silent = true;
    await expect(run(tuning)).rejects.toMatchObject({ code: 'timeout' });
    expect([radio.status.closed, radio.status.state.transmitting, clock.pendingTimers]).toEqual([
      true,
      true,
      0,
    ]);
  });
});
