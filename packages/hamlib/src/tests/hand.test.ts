import { describe, expect, test } from 'vitest';
import { lines, openRadio, orders } from './bench.fixture.js';

const REFUSED = { code: 'rejected' };

describe.each([{}, { hamlibVersion: 5 }, { protocol: 0 }, { kenwood: true }])('with %j', (options) => {
  /** Just after a poll, when every cache is full. */
  async function polled() {
    const rig = await openRadio(options);
    await rig.clock.advance(1100);
    rig.bench.take();
    return rig;
  }

  test.each([
    ['A/B', (panel) => panel.operate('TOGGLE'), { tuning: { receiveHz: 7_030_000 }, mode: { name: 'CW' } }],
    ['a memory', (panel) => (panel.onMemory = true), { tuning: { receiveHz: 3_600_000 } }],
    ['another band', (panel) => panel.tune(panel.receiver, 7_100_000), { tuning: { receiveHz: 7_100_000 } }],
    ['another mode', (panel) => panel.selectMode(panel.receiver, 'AM', 0), { mode: { name: 'AM' } }],
    ['split', (panel) => (panel.split = true), { tuning: { transmitHz: 7_030_000 } }],
  ])(
    'a key-up straight after %s is refused, and the next is where the status says',
    async (_what, hand, state) => {
      const { radio, sim, panel, run } = await polled();
      hand(panel);
      await expect(run(radio.ptt.set(true))).rejects.toMatchObject(REFUSED);
      expect([panel.keyed, radio.status.state]).toMatchObject([false, state]);
      await run(radio.ptt.set(true));
      const { tuning, mode } = radio.status.state;
      expect(sim.observe()).toMatchObject({
        transmitting: true,
        transmitHz: tuning.transmitHz ?? tuning.receiveHz,
        mode: mode.name,
      });
    },
  );

  test('a touch of the dial is reported before the key-up', async () => {
    const { radio, sim, run, changes } = await polled();
    sim.turnDial(14_075_000);
    await run(radio.ptt.set(true));
    expect(changes).toEqual([{ tuning: { receiveHz: 14_075_000 } }, { transmitting: true }]);
  });

  test('a key-up after `ascertain` does not look again', async () => {
    const { radio, bench, run } = await polled();
    await run(radio.ascertain());
    bench.take();
    await run(radio.ptt.set(true));
    expect(bench.take().startsWith(lines('set_ptt 1'))).toBe(true);
  });

  test('a shift and a key-up take little more than half a second', async () => {
    const { radio, panel, clock } = await polled();
    const keyed = radio.frequency.set({ receiveHz: 14_075_500 }).then(() => radio.ptt.set(true));
    await clock.until(() => panel.keyed, 600);
    await clock.run(keyed);
    expect(panel.transmitter.frequencyHz).toBe(14_075_500);
  });

  test('a frequency goes to the VFO that the operator has selected', async () => {
    const { radio, panel, run } = await polled();
    panel.operate('TOGGLE');
    await run(radio.frequency.set({ receiveHz: 14_200_000 }));
    expect([panel.vfos.VFOA.frequencyHz, panel.vfos.VFOB.frequencyHz]).toEqual([14_074_000, 14_200_000]);
  });

  test('a power that has been raised by hand stops one key-up', async () => {
    const { radio, panel, run } = await polled();
    await run(radio.settings.set('rfPower', 0.1));
    panel.setLevel('RFPOWER', 1);
    await expect(run(radio.ptt.set(true))).rejects.toMatchObject(REFUSED);
    await run(radio.ptt.set(true));
    expect(radio.settings.get('rfPower')).toBe(1);
  });

  test.each([
    ['set_freq', (radio) => radio.frequency.set({ receiveHz: 14_075_000 })],
    ['set_split_vfo', (radio) => radio.frequency.set({ receiveHz: 14_074_000, transmitHz: 14_075_000 })],
    ['set_mode', (radio) => radio.mode.set('LSB')],
    ['set_level', (radio) => radio.settings.set('rfPower', 0.1)],
    ['set_ptt', (radio) => radio.ptt.set(true)],
  ])('an ignored %s is refused, and not reported', async (command, set) => {
    const { radio, sim, run } = await polled();
    const before = radio.status.state;
    sim.ignored.add(command);
    await expect(run(set(radio))).rejects.toMatchObject(REFUSED);
    expect(radio.status.state).toEqual(before);
    expect(radio.settings.get('rfPower')).not.toBe(0.1);
  });

  test('an ignored unkey is not claimed', async () => {
    const { radio, sim, run } = await polled();
    await run(radio.ptt.set(true));
    sim.ignored.add('set_ptt');
    await expect(run(radio.stopTransmitting())).rejects.toMatchObject(REFUSED);
    expect(radio.status.state.transmitting).toBe(true);
  });

  test('no level is read until it is asked for', async () => {
    const { radio, bench, panel, clock, run } = await openRadio(options);
    await clock.advance(30_000);
    expect(orders(bench.take())).toBe('');
    await run(radio.ptt.set(true).then(() => radio.ptt.set(false)));
    expect([bench.take().includes('level'), radio.settings.get('rfPower')]).toEqual([false, undefined]);
    panel.setLevel('RFPOWER', 0.3);
    await run(radio.settings.refresh('rfPower'));
    expect(radio.settings.get('rfPower')).toBe(0.3);
  });
});

test('a transmit VFO that keeps another mode is not keyed', async () => {
  const { radio, sim, panel, clock, run } = await openRadio();
  panel.split = true;
  sim.ignored.add('set_split_mode');
  await clock.advance(1100);
  await expect(run(radio.ptt.set(true))).rejects.toThrow('stays in CW');
});

test('a split whose transmit frequency is hidden is not keyed until a client has set one', async () => {
  const { radio, sim, panel, clock, run } = await openRadio({ kenwood: true });
  Object.assign(panel, { selected: 'VFOB', split: true });
  await clock.advance(1100);
  expect(radio.status.state.tuning).toEqual({ receiveHz: 7_030_000, transmitHz: 0 });
  await expect(run(radio.ptt.set(true))).rejects.toThrow('cannot tell');
  await run(radio.frequency.set({ receiveHz: 7_030_000, transmitHz: 7_031_000 }));
  await run(radio.ptt.set(true));
  expect(sim.observe()).toMatchObject({ receiveHz: 7_030_000, transmitHz: 7_031_000, mode: 'CW' });
});

test("a Kenwood's power is not read while the microphone is keyed", async () => {
  const { radio, bench, panel, clock, run } = await openRadio({ kenwood: true });
  await clock.advance(600);
  panel.microphone = true;
  await expect(run(radio.settings.refresh('rfPower'))).rejects.toMatchObject(REFUSED);
  expect(bench.take()).not.toContain('level');
});

test('a radio that cannot be asked is told everything again before a key-up', async () => {
  const { radio, sim, panel, run } = await openRadio({ readable: false });
  await run(radio.frequency.set({ receiveHz: 7_050_000 }));
  await run(radio.mode.set('LSB'));
  await run(radio.settings.set('rfPower', 0.1));
  Object.assign(panel.receiver, { frequencyHz: 3_600_000, mode: 'AM' });
  panel.setLevel('RFPOWER', 1);
  await run(radio.ptt.set(true));
  expect(sim.observe()).toMatchObject({ transmitHz: 7_050_000, mode: 'LSB', settings: { rfPower: 0.1 } });
});

test("rigctld's cache is switched on again when the radio goes away in the middle of a command", async () => {
  const { radio, bench, sim, run } = await openRadio();
  sim.failures.set('set_freq', -5);
  await expect(run(radio.frequency.set({ receiveHz: 7_050_000 }))).rejects.toMatchObject({ code: 'timeout' });
  expect(bench.take().endsWith(lines('set_cache 500'))).toBe(true);
});
