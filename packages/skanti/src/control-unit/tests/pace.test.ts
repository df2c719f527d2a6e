import { describe, expect, test } from 'vitest';
import { idleRadio, newBench } from './radio.fixture.js';

const CHANNEL_1221 = { receiveHz: 13_137_000, transmitHz: 12_290_000 };

describe.each([300, 2400])('at %i baud', (baudRate) => {
  test('a radio whose buffer fills while it retunes is waited for, and not reset', async () => {
    const { radio, run, act, sim, entered } = await idleRadio({ baudRate, retuneMs: 600 });
    await act('channel', 1221);
    await run(radio.ptt.set(true));
    await run(radio.actions.run('sensitivity', 3));
    expect(sim.radio).toMatchObject({ ...CHANNEL_1221, mode: 'USB', transmitting: true, sensitivity: 3 });
    expect([sim.resets, ...entered]).toEqual([0, 2_182_000, 13_137_000, 12_290_000]);
  });

  test('an unkey gets through to such a radio', async () => {
    const { radio, run, sim, clock } = await idleRadio({ baudRate, retuneMs: 600 });
    await run(radio.ptt.set(true));
    const tuning = radio.frequency.set(CHANNEL_1221);
    await clock.until(() => sim.radio.receiveHz === CHANNEL_1221.receiveHz);
    await clock.advance(200);
    const stopped = radio.stopTransmitting();
    await clock.advance(600);
    expect([sim.radio.transmitting, sim.resets]).toEqual([false, 0]);
    await run(Promise.all([stopped, tuning]));
  });

  test('a radio that stays busy is reset to unkey it', async () => {
    const { radio, run, sim, clock } = await idleRadio({ baudRate, retuneMs: 60_000 });
    await run(radio.ptt.set(true));
    await run(radio.frequency.set({ receiveHz: 7_050_000 }));
    await run(radio.actions.run('sensitivity', 2));
    const stopped = radio.stopTransmitting();
    await clock.advance(3500);
    expect([sim.radio.transmitting, sim.resets]).toEqual([false, 1]);
    await run(stopped);
  });

  test.each([500, 800, 1500, 2500])(
    'answers that come %i ms late are still learnt',
    async (reportDelayMs) => {
      for (const software of [80, 92]) {
        const bench = newBench({ baudRate, reportDelayMs, software, powerWatts: 750 });
        const radio = await bench.open();
        await bench.clock.advance(20_000);
        expect(radio.status.state.identity).toBe('TRP8000, 750 W, filters X1A X2 X3 X4 X5');
        expect(radio.status.state.tuning).toEqual(software === 92 ? { receiveHz: 2_182_000 } : undefined);
        expect([bench.simulator.priority, bench.simulator.resets]).toEqual(['local', 0]);
      }
    },
  );

  test('the end of a late answer is not taken for the end of a tuning', async () => {
    const bench = newBench({ baudRate, reportDelayMs: 1200, software: 92, withoutConfiguration: true });
    const radio = await bench.open();
    await bench.clock.run(radio.actions.run('tune'));
    expect(bench.take('toHost').match(/>/g)).toHaveLength(2);
    expect(bench.simulator.radio.transmitting).toBe(false);
  });

  test('a line without pacing carries an opening, entries, a readout and the key', async () => {
    const bench = newBench({ baudRate, software: 92, retuneMs: 600 });
    const { clock, simulator } = bench;
    bench.line.devicePort.setBaudRate(1e5);
    const radio = await bench.open({
      path: async () => bench.line.open('any'),
      settings: { meterPolling: 'always' },
    });
    expect(radio.status.state.tuning).toEqual({ receiveHz: 2_182_000 });
    expect(await clock.run(radio.settings.read('signalStrength', 'polled'))).toBe(9);
    await clock.run(radio.frequency.set(CHANNEL_1221));
    await clock.run(radio.ptt.set(true));
    await clock.advance(700);
    expect(simulator.radio).toMatchObject({ ...CHANNEL_1221, transmitting: true });
    await clock.run(radio.ptt.set(false));
    expect([simulator.radio.transmitting, simulator.resets]).toEqual([false, 0]);
  });
});
