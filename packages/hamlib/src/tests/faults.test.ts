import { ignore } from '@rigport/core';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { lines, openRadio, orders } from './bench.fixture.js';

describe('the key', () => {
  test('an unkey overtakes queued work, and cancels a key-up in it', async () => {
    const { radio, bench, clock, run } = await openRadio({ latencyMs: 200 });
    const work = Promise.allSettled([
      radio.mode.set('LSB'),
      radio.frequency.set({ receiveHz: 7_050_000 }),
      radio.ptt.set(true),
    ]);
    await clock.advance(250);
    await run(radio.stopTransmitting());
    expect((await run(work)).map(({ reason }) => reason?.code)).toEqual([undefined, undefined, 'cancelled']);
    const sent = bench.take();
    expect(sent).toContain(lines('set_mode LSB 2400', 'set_ptt 0', 'get_mode'));
    expect(orders(sent)).toBe(lines('set_mode LSB 2400', 'set_ptt 0', 'set_freq 7050000'));
  });

  test('a key-up straight after an unkey ends as keyed, and says so before it keys', async () => {
    const { radio, bench, panel, run } = await openRadio({ latencyMs: 50 });
    const unreported = [];
    bench.line.on('byte', () => panel.keyed && !radio.status.state.transmitting && unreported.push(true));
    await run(Promise.all([radio.ptt.set(false), radio.ptt.set(true)]));
    expect([panel.keyed, radio.status.state.transmitting, unreported]).toEqual([true, true, []]);
  });

  test('nothing keys while the radio is closing', async () => {
    const { radio, bench, run } = await openRadio();
    await run(radio.ptt.set(true));
    bench.take();
    await run(Promise.allSettled([radio.close(), radio.ptt.set(false), radio.ptt.set(true)]));
    expect(bench.take()).toBe(lines('set_ptt 0', 'set_ptt 0'));
  });

  test('a refused key-up is followed by an unkey', async () => {
    const { radio, bench, sim, run } = await openRadio();
    sim.failures.set('vfo_op', -9);
    await expect(run(radio.actions.run('tune'))).rejects.toMatchObject({ code: 'rejected' });
    expect(orders(bench.take())).toBe(lines('vfo_op TUNE', 'set_ptt 0'));
    expect(radio.status.state.transmitting).toBe(false);
  });

  test('a refused unkey is not claimed, and can be tried again', async () => {
    const { radio, sim, panel, run } = await openRadio();
    await run(radio.ptt.set(true));
    sim.failures.set('set_ptt', -9);
    await expect(run(radio.stopTransmitting())).rejects.toMatchObject({ code: 'rejected' });
    expect(radio.status.state.transmitting).toBe(true);
    sim.failures.clear();
    await run(radio.stopTransmitting());
    expect(panel.keyed).toBe(false);
  });

  test('a radio that says it has dropped our key is unkeyed before it is believed', async () => {
    const { radio, bench, panel, clock, run } = await openRadio();
    await run(radio.ptt.set(true));
    bench.take();
    panel.keyed = false;
    await clock.until(() => !radio.status.state.transmitting, 1100);
    expect(bench.take()).toContain(lines('get_ptt', 'set_ptt 0'));
  });

  test('a tuning cycle counts as transmitting for as long as it lasts', async () => {
    const { radio, panel, clock, run, changes } = await openRadio({}, { settings: { pollIntervalMs: 50 } });
    await run(radio.actions.run('tune'));
    await clock.until(() => !panel.transmitting);
    expect(changes).toEqual([{ transmitting: true }]);
    await clock.advance(700);
    expect(radio.status.state.transmitting).toBe(false);
  });

  test('a stop ends a tuning cycle at once', async () => {
    const { radio, panel, clock, run } = await openRadio();
    const tuning = radio.actions.run('tune');
    await clock.until(() => panel.transmitting);
    await clock.run(radio.stopTransmitting(), 20);
    expect(panel.transmitting).toBe(false);
    await run(tuning);
  });
});

describe('a radio that is away', () => {
  test.each([
    [-5, 'timeout'],
    [-6, 'port'],
    [-20, 'timeout'],
  ])('RPRT %i closes with %s, and leaves the key as it was known', async (number, code) => {
    const { radio, sim, clock, run, closings } = await openRadio();
    await run(radio.ptt.set(true));
    sim.failures.set('get_freq', number);
    await clock.advance(1200);
    expect(closings).toMatchObject([{ code }]);
    expect([radio.status.state.transmitting, clock.pendingTimers]).toEqual([true, 0]);
  });

  test.each([4, 5])(
    'switched off behind Hamlib %i, it does not open until it is on',
    async (hamlibVersion) => {
      const { bench, sim, clock, closings } = await openRadio({ hamlibVersion });
      const off = { code: 'timeout', message: expect.stringContaining('switched off') };
      sim.switchRadio(false);
      await clock.advance(1200);
      expect(closings).toMatchObject([off]);
      await expect(bench.open()).rejects.toMatchObject(off);
      sim.switchRadio(true);
      expect((await bench.open()).status.state.tuning).toEqual({ receiveHz: 14_074_000 });
    },
  );

  test('a level that goes unanswered is read back once, while the dial still answers', async () => {
    const { radio, bench, sim, run, closings } = await openRadio();
    sim.failures.set('get_level', -5);
    await run(radio.settings.set('rfPower', 0.2));
    await run(radio.ascertain());
    expect(bench.take().match(/get_level/g)).toHaveLength(1);
    await expect(run(radio.settings.read('swr'))).rejects.toMatchObject({ code: 'timeout' });
    expect(closings).toEqual([]);
    sim.failures.set('get_freq', -5);
    await run(radio.settings.read('swr').catch(ignore));
    expect(closings).toMatchObject([{ code: 'timeout' }]);
  });

  test('a refused poll is only skipped', async () => {
    const { radio, sim, clock, closings } = await openRadio();
    sim.failures.set('get_freq', -9);
    sim.turnDial(7_000_000);
    await clock.advance(3000);
    sim.failures.clear();
    await clock.advance(1100);
    expect([radio.status.state.tuning, closings]).toEqual([{ receiveHz: 7_000_000 }, []]);
  });
});

describe('a connection in doubt', () => {
  test('a rigctld that stays late is dropped, with a last unkey, and rejects all that waits', async () => {
    const { radio, sim, panel, clock, run, closings } = await openRadio(
      {},
      { settings: { replyTimeoutMs: 500 } },
    );
    sim.latencyMs = 600;
    const outcomes = await run(Promise.allSettled([radio.ptt.set(true), radio.mode.set('LSB')]));
    expect([...outcomes.map(({ reason }) => reason), ...closings]).toMatchObject(
      Array(3).fill({ code: 'timeout' }),
    );
    expect(closings[0].message).toContain('replyTimeoutMs');
    await clock.advance(2000);
    expect([panel.keyed, clock.pendingTimers]).toEqual([false, 0]);
  });

  test('an unkey that arrives as a key-up is noticed and made good', async () => {
    const { radio, bench, panel, clock, run } = await openRadio();
    bench.line.inject({ direction: 'toDevice', kind: 'corrupt', byte: 0x30 });
    await expect(run(radio.stopTransmitting())).rejects.toMatchObject({ code: 'protocol' });
    await clock.advance(100);
    expect(panel.keyed).toBe(false);
  });

  test('no fault on the line leaves the radio keyed, hangs, or tunes it wrongly unnoticed', async () => {
    const fault = fc.record({
      direction: fc.constantFrom('toDevice', 'toHost'),
      kind: fc.constantFrom('drop', 'double', 'garble', 'corrupt'),
      skip: fc.nat(600),
    });
    const property = fc.asyncProperty(fault, async (struck) => {
      const { radio, bench, panel, clock } = await openRadio();
      const succeeds = (work, limitMs = 11_000) =>
        clock.run(
          work.then(
            () => true,
            () => false,
          ),
          limitMs,
        );
      bench.line.inject(struck);
      const tuned = await succeeds(radio.frequency.set({ receiveHz: 7_050_000 }));
      await succeeds(radio.ptt.set(true));
      await succeeds(radio.stopTransmitting(), 6000);
      await clock.advance(100);
      expect(panel.keyed).toBe(false);
      if (tuned) expect(panel.receiver.frequencyHz).toBe(7_050_000);
      bench.line.clearFaults();
      await clock.run(radio.close());
      expect((await bench.open()).status.state.transmitting).toBe(false);
    });
    await fc.assert(property, { seed: 4532, numRuns: 200 });
  });
});
