import { conformance } from '@rigport/core/testing';
import { describe, expect, test } from 'vitest';
import { lines, newBench, openRadio, orders } from './bench.fixture.js';
import { hamlib } from '../index.js';
import { RigctldSimulator } from '../simulator/index.js';

describe.each([
  { vfoMode: true },
  { vfoMode: true, hamlibVersion: 5 },
  { protocol: 0 },
  { kenwood: true },
  { split: false },
  { transmitRanges: false },
  { readable: false },
  { latencyMs: 300 },
])('conformance with %j', (options) => {
  const loadSimulator = async () => (context) => new RigctldSimulator(context, options);
  for (const { name, run } of conformance({ ...hamlib, loadSimulator }, { seeds: 0 })) test(name, run);
});

describe('opening', () => {
  test('unkeys first, and learns the radio without changing it', async () => {
    const bench = newBench();
    bench.simulator.radio.keyed = true;
    const radio = await bench.open();
    const [sent, setters] = [bench.take(), /^\+\\(set|vfo)_.*$/gm];
    expect(sent.startsWith(lines('chk_vfo', 'set_ptt 0', 'dump_state'))).toBe(true);
    expect(sent.match(setters)).toEqual(['+\\set_ptt 0']);
    expect(radio.status.state).toEqual({
      transmitting: bench.simulator.radio.keyed,
      identity: 'Hamlib model 1, simulator',
      tuning: { receiveHz: 14_074_000 },
      mode: { name: 'USB', passbandHz: 2400 },
    });
    expect(bench.simulator.radio.keyed).toBe(false);
  });

  test.each([0, 1])('succeeds without a PTT in protocol %i', async (protocol) => {
    const { radio, bench, run } = await openRadio({ ptt: false, protocol });
    expect([radio.ptt, radio.description.capabilities, radio.description.actions?.tune]).toEqual([
      undefined,
      [],
      undefined,
    ]);
    await run(radio.stopTransmitting());
    expect(bench.take()).toBe('');
  });

  test.each([
    [-9, 'rejected'],
    [-19, 'locked'],
  ])('fails when the unkey is answered with %i', async (number, code) => {
    const bench = newBench();
    bench.simulator.failures.set('set_ptt', number);
    await expect(bench.open()).rejects.toMatchObject({ code });
    expect(bench.clock.pendingTimers).toBe(0);
  });

  test('a radio that cannot be asked keeps what was set, and has no read', async () => {
    const { radio, clock, run } = await openRadio({ readable: false });
    expect([radio.status.state.tuning, radio.frequency.read]).toEqual([undefined, undefined]);
    await run(radio.frequency.set({ receiveHz: 7_050_000 }));
    await clock.advance(5000);
    expect(radio.status.state.tuning).toEqual({ receiveHz: 7_050_000 });
    await run(radio.actions.run('step-up'));
    expect(radio.status.state.tuning).toBeUndefined();
  });
});

describe('following the radio', () => {
  test('reports dial, mode, split and PTT, each once', async () => {
    const { sim, panel, clock, changes } = await openRadio();
    for (const operate of [
      () => sim.turnDial(14_080_000),
      () => panel.selectMode(panel.receiver, 'RTTY', 250),
      () => (panel.split = true),
      () => (panel.keyed = true),
      () => (panel.keyed = false),
    ]) {
      operate();
      await clock.advance(1100);
    }
    await clock.advance(12_000);
    expect(changes).toEqual([
      { tuning: { receiveHz: 14_080_000 } },
      { mode: { name: 'RTTY', passbandHz: 250 } },
      { tuning: { receiveHz: 14_080_000, transmitHz: 7_030_000 } },
      { transmitting: true },
      { transmitting: false },
    ]);
  });

  test('polls at the interval that is set, from the moment it is set', async () => {
    const { radio, bench, clock } = await openRadio({}, { settings: { pollIntervalMs: 10_000 } });
    await clock.advance(9000);
    expect(bench.take()).toBe('');
    await radio.settings.set('pollIntervalMs', 100);
    await clock.advance(190);
    expect(bench.take()).toBe(lines('get_ptt', 'get_vfo', 'get_split_vfo', 'get_freq', 'get_mode'));
  });

  test('read asks at once', async () => {
    const { radio, sim, run } = await openRadio();
    sim.turnDial(3_573_000);
    expect(await run(radio.frequency.read())).toEqual({ receiveHz: 3_573_000 });
  });

  test('wherever a poll has got to, it never undoes a setter', async () => {
    for (let delayMs = 950; delayMs < 1700; delayMs += 50) {
      const { radio, clock, run, changes } = await openRadio({ latencyMs: 100 });
      const powers = [];
      radio.settings.on('change', (_name, value) => powers.push(value));
      await clock.advance(delayMs);
      const { frequency, mode, settings, ptt } = radio;
      await run(
        Promise.all([
          frequency.set({ receiveHz: 7_050_000 }),
          mode.set('LSB'),
          settings.set('rfPower', 1),
          ptt.set(true),
        ]),
      );
      await run(ptt.set(false));
      await clock.advance(3000);
      expect([...changes, ...powers]).toEqual([
        { tuning: { receiveHz: 7_050_000 } },
        { mode: { name: 'LSB', passbandHz: 2400 } },
        { transmitting: true },
        { transmitting: false },
        1,
      ]);
    }
  });
});

describe('tuning', () => {
  test('sends a repeat, since the dial may have been turned', async () => {
    const { radio, sim, panel, run } = await openRadio();
    sim.turnDial(14_200_000);
    await run(radio.frequency.set({ receiveHz: 14_074_000 }));
    expect(panel.receiver.frequencyHz).toBe(14_074_000);
  });

  test.each([
    ['VFOA', 'VFOB', 'USB 2400'],
    ['VFOB', 'VFOA', 'CW 500'],
  ])('split from %s transmits on %s in the same mode', async (selected, other, mode) => {
    const { radio, bench, panel, clock, run } = await openRadio();
    panel.selected = selected;
    await clock.advance(1100);
    bench.take();
    await run(radio.frequency.set({ receiveHz: 14_074_000, transmitHz: 14_075_500 }));
    await run(radio.mode.set('PKTUSB'));
    expect(panel.transmitter).toEqual({ frequencyHz: 14_075_500, mode: 'PKTUSB', passbandHz: 2400 });
    await run(radio.frequency.set({ receiveHz: 14_074_000 }));
    expect(orders(bench.take())).toBe(
      lines(
        'set_freq 14074000',
        `set_split_vfo 1 ${other}`,
        'set_split_freq 14075500',
        `set_split_mode ${mode}`,
      ) +
        lines('set_mode PKTUSB 2400', 'set_split_mode PKTUSB 2400') +
        lines('set_freq 14074000', `set_split_vfo 0 ${selected}`),
    );
  });

  test('while keyed in split, keeps the two frequencies apart', async () => {
    const { radio, sim, clock, run } = await openRadio();
    await run(radio.frequency.set({ receiveHz: 10_000_000, transmitHz: 14_075_000 }));
    await run(radio.ptt.set(true));
    const onAir = new Set();
    await clock.advance(2000);
    const moving = radio.frequency.set({ receiveHz: 10_000_000, transmitHz: 14_076_000 });
    await clock.until(() => onAir.add(sim.observe().transmitHz).has(14_076_000));
    await run(moving);
    await expect(
      run(radio.frequency.set({ receiveHz: 7_000_000, transmitHz: 14_076_000 })),
    ).rejects.toMatchObject({ code: 'rejected' });
    expect([...onAir]).toEqual([14_075_000, 14_076_000]);
    expect(await run(radio.frequency.read())).toEqual({ receiveHz: 10_000_000, transmitHz: 14_076_000 });
  });

  test.each([
    ['entering split', (radio) => radio.frequency.set({ receiveHz: 14_074_000, transmitHz: 14_075_000 })],
    ['leaving the band', (radio) => radio.frequency.set({ receiveHz: 15_000_000 })],
    ['a change of mode', (radio) => radio.mode.set('LSB')],
  ])('while keyed, %s is refused', async (_what, change) => {
    const { radio, panel, run, changes } = await openRadio();
    await run(radio.ptt.set(true));
    await expect(run(change(radio))).rejects.toMatchObject({ code: 'rejected' });
    expect(panel.transmitter).toEqual({ frequencyHz: 14_074_000, mode: 'USB', passbandHz: 2400 });
    expect(changes).toEqual([{ transmitting: true }]);
  });

  test('a split that fails half way is reported as it stands', async () => {
    const { radio, sim, run } = await openRadio();
    sim.failures.set('set_split_freq', -17);
    const tuning = { receiveHz: 14_000_000, transmitHz: 14_001_000 };
    await expect(run(radio.frequency.set(tuning))).rejects.toMatchObject({ code: 'invalid-argument' });
    expect(radio.status.state.tuning).toEqual({ receiveHz: 14_000_000, transmitHz: 7_030_000 });
  });

  test('reports the passband that the radio picked', async () => {
    const { radio, run } = await openRadio();
    await run(radio.mode.set('CW', 300));
    expect(radio.status.state.mode).toEqual({ name: 'CW', passbandHz: 250 });
  });

  test("keys outside Hamlib's transmit ranges only when told to ignore them", async () => {
    const { radio, panel, run } = await openRadio();
    await run(radio.frequency.set({ receiveHz: 5_357_000 }));
    await expect(run(radio.ptt.set(true))).rejects.toMatchObject({ code: 'rejected' });
    await radio.settings.set('ignoreTransmitRanges', true);
    await run(radio.ptt.set(true));
    expect(panel.keyed).toBe(true);
  });
});

describe('levels, functions and operations', () => {
  test.each([
    ['rfPower', 0.3, 'set_level RFPOWER 0.3'],
    ['agc', 'medium', 'set_level AGC 5'],
    ['preampDb', 20, 'set_level PREAMP 20'],
    ['noiseBlanker', true, 'set_func NB 1'],
  ])('%s %s is %s', async (name, value, command) => {
    const { radio, bench, clock, run } = await openRadio();
    await run(radio.settings.set(name, value));
    expect(orders(bench.take())).toBe(lines(command));
    await clock.advance(12_000);
    expect(radio.settings.get(name)).toBe(value);
  });

  test('reads meters', async () => {
    const { radio, run } = await openRadio();
    const readings = ['strengthDb', 'swr', 'vox'].map((name) => radio.settings.read(name));
    expect(await run(Promise.all(readings))).toEqual([-12, 1.2, false]);
  });

  test('a value that the radio refuses changes nothing and leaves it open', async () => {
    const { radio, run, closings } = await openRadio();
    await run(radio.settings.refresh('keyerWpm'));
    await expect(run(radio.settings.set('keyerWpm', 60))).rejects.toMatchObject({ code: 'invalid-argument' });
    await expect(run(radio.actions.run('recall', 5))).rejects.toMatchObject({ code: 'rejected' });
    expect([radio.settings.get('keyerWpm'), closings]).toEqual([20, []]);
  });

  test("an operation reports the new dial, and not rigctld's cache", async () => {
    const { radio, run, changes } = await openRadio();
    const [, read] = await run(Promise.all([radio.actions.run('exchange-vfos'), radio.frequency.read()]));
    expect(changes).toEqual([
      { tuning: { receiveHz: 7_030_000 } },
      { mode: { name: 'CW', passbandHz: 500 } },
    ]);
    expect(read).toEqual({ receiveHz: 7_030_000 });
  });

  test('stores, recalls and clears a memory', async () => {
    const { radio, sim, panel, run } = await openRadio({}, { unlock: ['store', 'clear-memory'] });
    await run(radio.actions.run('store', 7));
    expect([...panel.memories.keys()]).toEqual([7]);
    sim.turnDial(3_600_000);
    await run(radio.actions.run('recall', 7));
    await run(radio.actions.run('clear-memory', 7));
    expect([panel.receiver.frequencyHz, panel.memories.size]).toEqual([14_074_000, 0]);
  });
});
