import { describe, expect, test } from 'vitest';
import { ACK, EOT, idleRadio, newBench, START_UP } from './radio.fixture.js';

const QUESTIONS = `(${ACK.repeat(11)})${ACK}`;

describe('opening', () => {
  test.each([300, 2400])(
    'at %i baud follows the manual, unkeys and gives the panel back',
    async (baudRate) => {
      const bench = newBench({ baudRate });
      const before = { ...bench.simulator.radio };
      await bench.open();
      await bench.clock.advance(1200);
      expect(bench.take()).toBe(START_UP + QUESTIONS + EOT);
      expect({ ...bench.simulator.radio }).toEqual(before);
      expect(bench.simulator.priority).toBe('local');
    },
  );

  test('resets a radio whose operator left an entry unfinished', async () => {
    const bench = newBench();
    bench.simulator.pressOnPanel(':12');
    await bench.open();
    expect(bench.take()).toBe('\x01\x02\x18\r\r' + '\r'.repeat(4) + '!' + START_UP + QUESTIONS);
    expect(bench.simulator.radio.receiveHz).toBe(2_182_000);
  });

  test('at the wrong speed fails and falls silent', async () => {
    const bench = newBench({ baudRate: 2400 });
    await expect(bench.open({ baudRate: 300 })).rejects.toMatchObject({
      code: 'timeout',
      message: expect.stringContaining('speed'),
    });
  });

  test('after an interruption does not enter the half-typed frequency', async () => {
    const { bench, radio, run, entered, clock } = await idleRadio();
    const tuning = radio.frequency.set({ receiveHz: 28_074_000 });
    await clock.advance(470);
    bench.line.unplug();
    await expect(run(tuning)).rejects.toMatchObject({ code: 'port' });
    expect(bench.take()).toBe(':;280740');
    bench.line.plugIn();
    await clock.advance(100);
    await bench.open({ interrupted: true });
    expect([...entered]).toEqual([2_182_000]);
  });
});

describe('what opening learns', () => {
  test.each(['one-x', 'two-x', 'small-x'])(
    'the configuration, as %s, decides filters and powers',
    async (labelStyle) => {
      const { radio, run } = await idleRadio({ labelStyle, filters: [3, 5], powerWatts: 750 });
      expect(radio.status.state.identity).toBe('TRP8000, 750 W, filters X1A X3 X5');
      expect(radio.description.modes.CW.passbandsHz).toEqual([2400, 6000, 250]);
      expect(radio.description.frequency.powerWatts).toEqual([30, 750]);
      await run(radio.settings.set('power', 'medium-low'));
      expect(await run(radio.settings.read('configuration'))).toMatchObject({
        duplex: false,
        standard: 'CEPT',
      });
    },
  );

  test.each([{}, { withoutConfiguration: true }])('with %j there are three powers', async (options) => {
    const { radio } = await idleRadio(options);
    await expect(radio.settings.set('power', 'medium-low')).rejects.toThrow('one of low, medium, full');
  });

  test('an unanswered question costs under 0.7 s at 300 baud', async () => {
    const bench = newBench({ withoutConfiguration: true });
    const radio = await bench.open();
    expect(bench.take()).toBe(`${START_UP}(${ACK})${ACK}`);
    expect(bench.clock.nowMs()).toBeLessThan(470 + 2 * 700);
    expect(radio.status.state).toEqual({
      transmitting: false,
      identity: 'TRP8000',
      surprises: [expect.stringContaining('configuration')],
    });
  });

  test('software 92 tells its dial and settings', async () => {
    const bench = newBench({ software: 92 });
    bench.simulator.pressOnPanel(':131370\r;122900\r]DUoqy9\rw2\rM');
    const radio = await bench.open();
    expect(radio.status.state).toMatchObject({
      tuning: { receiveHz: 13_137_000, transmitHz: 12_290_000 },
      mode: { name: 'CW', passbandHz: 500 },
    });
    const names = ['power', 'attenuator', 'preamp', 'squelch', 'duplex', 'volume', 'tuningStep', 'agc'];
    expect(names.map((name) => radio.settings.get(name))).toEqual([
      'medium',
      true,
      false,
      true,
      false,
      90,
      '1000',
      'off',
    ]);
    expect(bench.violations).toEqual([]);
  });

  test('a fault anywhere never fails the opening, and never teaches anything wrong', async () => {
    let learnt = 0;
    for (const direction of ['toHost', 'toDevice'])
      for (const kind of ['drop', 'double', 'garble'])
        for (let skip = 0; skip < 48; skip++) {
          const bench = newBench({ software: 92, powerWatts: 750 });
          bench.line.inject({ direction, kind, skip });
          const { identity, tuning } = (await bench.open()).status.state;
          const where = `${kind} ${direction} ${skip}`;
          expect(['TRP8000', 'TRP8000, 750 W, filters X1A X2 X3 X4 X5'], where).toContain(identity);
          expect([undefined, { receiveHz: 2_182_000 }], where).toContainEqual(tuning);
          if (tuning && identity !== 'TRP8000') learnt++;
        }
    expect(learnt).toBe(6 * 48);
  });

  test('a readout or response that a crashed host left running is ended', async () => {
    for (const command of '*(') {
      const bench = newBench();
      const host = bench.line.open();
      for (const byte of Buffer.from(`\x01\x02${command}`)) {
        await host.write(Uint8Array.of(byte));
        await bench.clock.advance(300);
      }
      await host.close();
      const radio = await bench.open();
      expect([bench.simulator.readingOut, radio.status.state.identity]).toEqual([
        false,
        expect.stringContaining('250 W'),
      ]);
    }
  });
});

describe('keying', () => {
  test('switches the transmitter on first, holds priority while keyed, then lets go', async () => {
    const { bench, radio, run, sim, clock } = await idleRadio();
    await run(radio.ptt.set(true));
    await clock.advance(7000);
    expect(sim).toMatchObject({ priority: 'remote', radio: { transmitting: true } });
    await run(radio.ptt.set(false));
    await run(radio.ptt.set(true));
    await run(radio.ptt.set(false));
    await clock.advance(1200);
    expect(bench.take()).toBe(`u"\r\r\r\r#"#${EOT}`);
    expect(sim).toMatchObject({ priority: 'local', radio: { transmitting: false } });
  });

  test('an unkey goes between two digits', async () => {
    const { bench, radio, run, sim, clock } = await idleRadio();
    await run(radio.ptt.set(true));
    const tuning = radio.frequency.set({ receiveHz: 14_074_000 });
    await clock.advance(150);
    await run(Promise.all([radio.ptt.set(false), tuning]));
    expect(bench.take()).toBe('u"\r:;1#40740\r');
    expect(sim.radio).toMatchObject({ transmitting: false, receiveHz: 14_074_000 });
  });

  test('an unkey is repeated until it is acknowledged', async () => {
    const { bench, radio, run, sim } = await idleRadio();
    await run(radio.ptt.set(true));
    for (let lost = 0; lost < 3; lost++)
      bench.line.inject({ direction: 'toDevice', kind: 'drop', byte: 0x23 });
    await run(radio.ptt.set(false));
    expect(sim.radio.transmitting).toBe(false);
  });

  test('a radio that is no longer heard is unkeyed blind', async () => {
    const { bench, radio, run, sim, clock } = await idleRadio();
    await run(radio.ptt.set(true));
    for (let lost = 0; lost < 20; lost++) bench.line.inject({ direction: 'toHost', kind: 'drop' });
    await clock.advance(5700);
    expect(radio.status.closed).toBe(true);
    expect(sim.radio.transmitting).toBe(false);
  });

  test('is refused where KEY would do nothing or transmit elsewhere', async () => {
    const { bench, radio, run } = await idleRadio();
    await run(radio.mode.set('CW'));
    await expect(run(radio.ptt.set(true))).rejects.toMatchObject({ code: 'rejected' });
    await run(Promise.all([radio.mode.set('USB'), radio.frequency.set({ receiveHz: 518_000 })]));
    await expect(run(radio.ptt.set(true))).rejects.toMatchObject({ code: 'rejected' });
    expect(bench.take()).not.toContain('"');
  });

  test('a keyed radio is not put into CW, where UNKEY is undefined', async () => {
    const { radio, run } = await idleRadio();
    await run(radio.ptt.set(true));
    await expect(run(radio.mode.set('CW'))).rejects.toMatchObject({ code: 'rejected' });
  });
});

describe('a radio that resets', () => {
  test('has its DLE acknowledged, is left alone for 3 s, and is not keyed again', async () => {
    const { bench, radio, run, sim, clock } = await idleRadio();
    await run(radio.ptt.set(true));
    bench.take();
    sim.announceReset();
    await clock.advance(3100);
    expect(bench.take()).toBe('\x06');
    expect(radio.status.state.transmitting).toBe(false);
    await clock.advance(2000);
    expect(bench.take()).toBe(`${START_UP}u${EOT}`);
  });

  test('in the middle of an entry gets the entry afterwards', async () => {
    const { radio, run, sim, clock, entered } = await idleRadio();
    const tuning = radio.frequency.set({ receiveHz: 14_074_000 });
    await clock.advance(300);
    sim.announceReset();
    await run(tuning);
    await clock.advance(2000);
    expect([...entered]).toEqual([2_182_000, 14_074_000]);
  });

  test('unannounced, by its power switch, has its link started again', async () => {
    const { radio, run, sim, clock } = await idleRadio();
    sim.powerCycle();
    await clock.advance(4000);
    await run(radio.frequency.set({ receiveHz: 14_074_000 }));
    expect(sim.radio.receiveHz).toBe(14_074_000);
  });
});

test("the radio's own characters are acknowledged, and the next command waits 100 ms", async () => {
  const { bench, radio, run, clock } = await idleRadio();
  bench.line.devicePort.send([0x3e]);
  await clock.advance(40);
  await run(radio.mode.set('USB'));
  expect(bench.take()).toBe('\x06XC\r');
  expect(bench.violations).toEqual([]);
});

test('closing finishes the entry under way, gives the panel back and disables the link', async () => {
  const { bench, radio, run, sim, clock } = await idleRadio();
  const tuning = radio.frequency.set({ receiveHz: 14_074_000 });
  await clock.advance(200);
  await run(Promise.all([radio.close(), tuning]));
  expect(bench.take()).toBe(`:;140740\r${EOT}\x10`);
  expect(sim).toMatchObject({ priority: 'local', link: 'disabled', resets: 0 });
});
