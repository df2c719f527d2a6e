import { describe, expect, test } from 'vitest';
import { EOT, idleRadio } from './radio.fixture.js';

const SHOWN = { transmitHz: 14_074_000, mode: 'USB', settings: { power: 'low' } };
const MARINE = { software: 92, transmitBandsHz: [[1_600_000, 4_438_000]] };

/** A radio that a client has set to `SHOWN` and then left idle, with a record of every different transmission. */
async function tunedRadio(options?, receiveHz = SHOWN.transmitHz) {
  const rig = await idleRadio(options);
  const { radio, run, bench, sim } = rig;
  await run(radio.frequency.set({ receiveHz }));
  await run(radio.mode.set('USB'));
  await run(radio.settings.set('power', 'low'));
  await rig.clock.advance(2000);
  bench.take();
  const sent = new Map();
  const look = () => {
    const { transmitting, transmitHz, mode, settings } = sim.observe();
    if (transmitting) sent.set(`${transmitHz} ${mode} ${settings.power}`, { transmitHz, mode, settings });
  };
  bench.line.on('byte', look);
  return { ...rig, transmissions: () => (look(), [...sent.values()]) };
}

describe.each([80, 92])('on software %i', (software) => {
  const ways = {
    PTT: ({ radio, run }) => run(radio.ptt.set(true)),
    tuning: ({ radio, clock, sim }) => (void radio.actions.run('tune'), clock.until(() => sim.radio.tuning)),
    'the alarm': ({ act }) => act('send-alarm'),
    async 'a PTT wire'({ radio, run, sim }) {
      await run(radio.standBy({ mayTransmit: false }));
      sim.pttClosed = true;
    },
  };

  test.each(Object.keys(ways))('%s transmits what is shown, whatever the operator did', async (way) => {
    for (const keys of ['>', ';21820\r', 'Z', 'W', 'v', '_', ';41', 'd01\r_d02\r<02\r']) {
      const rig = await tunedRadio({ software });
      rig.sim.pressOnPanel(keys);
      await ways[way](rig);
      expect(rig.transmissions(), keys).toEqual([SHOWN]);
    }
  });

  test.each([0, 1000, 4000])('a key-up %i ms after a power cycle just works', async (delayMs) => {
    const { radio, run, sim, clock, transmissions } = await tunedRadio({
      software,
      forgetsWithoutPower: true,
    });
    await run(radio.settings.set('preamp', true));
    sim.powerCycle();
    await clock.advance(delayMs);
    await run(radio.ptt.set(true));
    await run(radio.ptt.set(false));
    await run(radio.release());
    expect(transmissions()).toEqual([SHOWN]);
    expect(sim.radio).toMatchObject({ receiveHz: 14_074_000, rfAmplifier: true });
  });

  test("WSJT-X's split key-up enters each thing once, and reads nothing back", async () => {
    const { radio, run, bench, sim, clock } = await tunedRadio({ software });
    const startMs = clock.nowMs();
    await run(radio.frequency.set({ receiveHz: 14_074_000, transmitHz: 14_075_500 }));
    await run(radio.ascertain());
    const keying = radio.ptt.set(true);
    await clock.until(() => sim.radio.transmitting);
    expect([bench.take(), Math.round(clock.nowMs() - startMs)]).toEqual([';140755\rXSu"', 767]);
    await run(keying);
  });

  test('an idle radio is written nothing', async () => {
    const { radio, run, bench, clock } = await tunedRadio({ software });
    await run(radio.standBy({ mayTransmit: false }));
    expect(bench.take()).toBe(`;140740\rXSu${EOT}`);
    await clock.advance(600_000);
    expect(bench.take()).toBe('');
  });
});

test('the AGC that the mode key disturbs is set again behind the key', async () => {
  const { radio, run, bench, sim, clock } = await tunedRadio();
  await run(radio.settings.set('agc', 'off'));
  await clock.advance(2000);
  bench.take();
  await run(radio.ptt.set(true));
  expect([bench.take(), sim.radio.agcOn]).toEqual([';140740\rXSu"M', false]);
});

describe('an ACK that had to be asked for', () => {
  const garbleWithItsNak = ({ line }, key) => {
    line.inject({ direction: 'toDevice', kind: 'garble', byte: key.charCodeAt(0) });
    line.inject({ direction: 'toHost', kind: 'garble', byte: 0x15 });
  };

  test.each([...':;21074\rXSu"#'])('proves nothing of %j', async (key) => {
    const { radio, run, bench, sim, transmissions } = await tunedRadio({ nakRepeatedAs: 'ack' });
    sim.pressOnPanel('_W');
    garbleWithItsNak(bench, key);
    await run(radio.frequency.set({ receiveHz: 21_074_000 }));
    await run(radio.ptt.set(true));
    await run(radio.ptt.set(false));
    expect(transmissions()).toEqual([{ ...SHOWN, transmitHz: 21_074_000 }]);
    expect(sim.radio).toMatchObject({ transmitting: false, receiveHz: 21_074_000 });
  });
});

describe('with an entry unfinished on the panel', () => {
  test.each([
    ['a mode', (radio) => radio.mode.set('USB'), { mode: 'USB' }],
    ['a power', (radio) => radio.settings.set('power', 'low'), { power: 'low' }],
    ['a step', (radio) => radio.actions.run('sensitivity', 1), { sensitivity: 1 }],
    ['a key-up', (radio) => radio.ptt.set(true), { transmitting: true }],
  ])('%s is confirmed only once it has been carried out', async (_name, command, state) => {
    const { radio, run, sim } = await idleRadio();
    sim.pressOnPanel(':12');
    await run(command(radio));
    expect(sim.radio).toMatchObject(state);
  });
});

test('a command that must not be repeated works after a power cycle', async () => {
  const { act, sim } = await idleRadio();
  sim.powerCycle();
  await act('sensitivity', 1);
  expect(sim.radio.sensitivity).toBe(1);
});

test('an entry in doubt is discarded by a reset, and not by the next key', async () => {
  for (let skip = 0; skip < 9; skip++) {
    const { radio, run, bench, entered } = await idleRadio({ keyInMidEntry: 'neglected' });
    bench.line.inject({ direction: 'toHost', kind: 'drop', skip });
    await run(radio.frequency.set({ receiveHz: 14_074_000 }));
    await run(radio.release());
    expect([[...entered], bench.violations]).toEqual([[2_182_000, 14_074_000], []]);
  }
});

describe('software 92', () => {
  test.each([
    ['a change of band', '', 7_074_000, true],
    ['a change of band for the transmitter alone', ':140700\r;21820\r', 14_074_000, true],
    ['a small shift', ':;140700\r', 14_074_000, false],
  ])('after %s', async (_name, found, receiveHz, readsBack) => {
    const { radio, run, act, bench, sim } = await idleRadio({ software: 92 });
    sim.pressOnPanel(found);
    await act('read-back');
    bench.take();
    await run(radio.frequency.set({ receiveHz }));
    expect(bench.take().includes(')')).toBe(readsBack);
    await run(radio.ptt.set(true));
    expect([bench.take(), sim.radio.transmitHz]).toEqual(['ZWu"', receiveHz]);
  });

  test('is read back after a doubt about a small shift', async () => {
    const { radio, run, bench } = await tunedRadio({ software: 92 });
    bench.line.inject({ direction: 'toHost', kind: 'drop', skip: 3 });
    await run(radio.frequency.set({ receiveHz: 14_075_000 }));
    expect(bench.take()).toContain(':;140750\r)');
  });

  test('shows up a doubled digit that has lost an ACK', async () => {
    const { radio, run, bench, sim, entered } = await idleRadio({ software: 92 });
    bench.line.inject({ direction: 'toDevice', kind: 'double', skip: 2 });
    bench.line.inject({ direction: 'toHost', kind: 'drop', skip: 3 });
    await run(radio.frequency.set({ receiveHz: 2_110_000 }));
    expect([entered.has(22_110_000), sim.radio.transmitHz]).toEqual([true, 2_110_000]);
  });

  test('that ignores an entry fails it, shows the truth, and does not key until it takes one', async () => {
    const { radio, run, transmissions } = await tunedRadio(MARINE, 4_125_000);
    await expect(run(radio.frequency.set({ receiveHz: 14_074_000 }))).rejects.toThrow('ignored 14074000 Hz');
    expect(radio.status.state.tuning).toEqual({ receiveHz: 4_125_000 });
    await expect(run(radio.ptt.set(true))).rejects.toMatchObject({ code: 'rejected' });
    await expect(run(radio.standBy({ mayTransmit: true }))).rejects.toMatchObject({ code: 'rejected' });
    await run(radio.frequency.set({ receiveHz: 4_438_000 }));
    await expect(run(radio.frequency.set({ receiveHz: 4_439_000 }))).rejects.toThrow('ignored 4439000 Hz');
    await run(radio.frequency.set({ receiveHz: 4_437_000 }));
    await run(radio.ptt.set(true));
    expect(transmissions()).toEqual([{ ...SHOWN, transmitHz: 4_437_000 }]);
  });

  test('has its read-back overtaken by an unkey', async () => {
    const { radio, run, sim, clock } = await tunedRadio({ software: 92 });
    await run(radio.ptt.set(true));
    const tuning = radio.frequency.set({ receiveHz: 7_074_000 });
    await clock.advance(1200);
    const stopped = radio.stopTransmitting();
    await clock.advance(170);
    expect(sim.radio.transmitting).toBe(false);
    await run(Promise.all([tuning, stopped]));
  });

  test('makes up no power where its answer could mean three', async () => {
    const { radio, run, act, sim } = await idleRadio({ software: 92, powerWatts: 750 });
    sim.pressOnPanel('V');
    await act('read-back');
    expect(radio.settings.get('power')).toBeUndefined();
    await run(radio.settings.set('power', 'medium-low'));
    await act('read-back');
    expect(radio.settings.get('power')).toBe('medium-low');
  });
});

test('software 80 claims nothing that was not set, nor what raw keys may have changed', async () => {
  const { radio, run, act } = await idleRadio();
  const known = () => [radio.settings.get('power'), radio.settings.get('agc'), radio.status.state.mode];
  expect(known()).toEqual([undefined, undefined, undefined]);
  await run(Promise.all([radio.mode.set('USB'), radio.settings.set('power', 'low')]));
  await act('keys', 'ZW');
  expect(known()).toEqual([undefined, undefined, undefined]);
});

test('a cut-off outlasts a PTT wire that stays closed, until the next key-up', async () => {
  const { radio, run, sim, clock } = await tunedRadio();
  await run(radio.standBy({ mayTransmit: true }));
  sim.pttClosed = true;
  await run(radio.cutOff());
  await clock.advance(10_000);
  expect([sim.priority, sim.observe().transmitting]).toEqual(['local', false]);
  expect(radio.settings.get('transmitter')).toBe(false);
  await run(radio.standBy({ mayTransmit: true }));
  expect(sim.observe().transmitting).toBe(true);
});
