import { describe, expect, test } from 'vitest';
import { newBench, openModem, openPair, sendAll, TEXT, VARIANTS, wire } from './bench.fixture.js';

const TEXT_MODES = ['baudot', 'ascii', 'amtor-fec', 'pactor-fec', 'clover-fec'];

describe('opening', () => {
  test('completes any half command, aborts, resets, and turns answering off before anything else', async () => {
    const bench = newBench();
    await bench.open();
    expect(bench.take()).toBe(
      wire('807d 807d 807d 807d 807d 8006 8002 8009 8002 8042 807b 80a3 8077 8084 8085') +
        wire('80ed 8001 80ee 8000 8059 80cc 80e5 8000 80ec 8008 804d 8008 80f7 80eb 8000 8042'),
    );
  });

  test.each([
    [{}, 'DSP4100', 'atc', 'wideShift'],
    [{ model: 'DXP38' }, 'DXP38', 'wideShift', 'atc'],
    [{ model: 'DXP38', productId: 0x4100 }, 'DXP38', 'wideShift', 'atc'],
  ])('takes %j for a %s', async (variant, name, own, foreign) => {
    const { modem, run } = await openModem({}, variant);
    expect([modem.status.state.identity, !!modem.secondaryPort]).toEqual([
      `${name}, firmware 5.1`,
      name === 'DSP4100',
    ]);
    await run(modem.settings.set(own, true));
    await expect(modem.settings.set(foreign, true)).rejects.toThrow('there is no setting');
  });

  const LEFT = [
    ['keyed', '8084 8085 800d'],
    ['keyed, with text that holds CTS low', `8084 8085 ${'52'.repeat(3)}`],
    ['sending a tone', '800b'],
    ['calling', '8084 8019 8041 8000'],
    ['half way through a call', '8084 8019 804b 8039'],
    ['half way through its call sign, in RTTY', '8084 8085 8013 804b'],
    ['half way through a word', '8084 8085 80'],
    ['half way through the port rate', '806a'],
    ['half way through an EEPROM write', '8084 8096 8000 8002'],
    ['half way through the tones', '8084 80ec'],
    ['in its loader', '800f'],
    ['in its boot menu', '8009 54'],
  ];
  test.each(
    [{}, { endsStringsEarly: false }, { announcesResetOnce: false, startsAtOnce: false }].flatMap((variant) =>
      LEFT.map(([state, bytes]) => [state, variant, bytes]),
    ),
  )('recovers a modem left %s, with %j', async (_state, variant, bytes) => {
    const bench = newBench(variant);
    const host = bench.line.open();
    await host.write(Buffer.from(wire(bytes), 'latin1'));
    await bench.clock.advance(100);
    await host.close();
    const sent = [];
    bench.air.on('sent', ({ bytes }) => sent.push(...bytes));
    const modem = await bench.open();
    await bench.clock.advance(5000);
    expect([bench.simulator.observe().transmitting, bench.simulator.held(0x42)[0] === 1, sent]).toEqual([
      false,
      false,
      [],
    ]);
    expect(bench.simulator.eeprom.some(Boolean)).toBe(false);
    expect(await bench.clock.run(modem.settings.read('selfTest'))).toEqual({ faults: [] });
  });

  test.each(['drop', 'double', 'corrupt'])(
    'erases nothing in the loader when a byte is struck by %s',
    async (kind) => {
      for (let skip = 0; skip < 44; skip++) {
        const bench = newBench();
        for (const byte of [0x80, 0x0f]) bench.simulator.receive(byte);
        bench.line.inject({ direction: 'toDevice', kind, skip });
        expect([skip, (await bench.open()).status.state.identity]).toEqual([skip, 'DSP4100, firmware 5.1']);
      }
    },
  );

  test.each([{}, { keepsParameters: false }])(
    'turns off what a DXP38 may start with, with %j',
    async (variant) => {
      const { modem, run, simulator } = await openModem(
        {},
        { model: 'DXP38', withdrawnSwitchesOn: true, ...variant },
      );
      const held = (...codes) => codes.map((code) => simulator.held(code)[0] === 1);
      expect(held(0x45, 0x48)).toEqual([false, false]);
      await run(modem.settings.set('dataMode', 'clover'));
      expect(held(0x43, 0x45, 0x48)).toEqual([false, false, false]);
    },
  );

  test('names damaged firmware and its cure', async () => {
    await expect(newBench({ damagedFirmware: true }).open()).rejects.toThrow(
      /S28 file damaged.*rigport hal flash/,
    );
  });

  test('moves to a faster port rate, returns to it after a power cut, and leaves the modem at 9600', async () => {
    const { bench, modem, clock, run, seen } = await openModem({}, {}, { baudRate: 57_600 });
    expect(bench.simulator.held(0x6a)[0]).toBe(7);
    bench.simulator.powerCycle();
    await clock.advance(15_000);
    await run(sendAll(modem));
    expect([seen.onAir, bench.simulator.held(0x6a)[0]]).toEqual([TEXT, 7]);
    await run(modem.close());
    expect(bench.simulator.held(0x6a)[0]).toBe(4);
  });

  test('finds a modem that was left at the faster rate', async () => {
    const { bench, modem, run, keyed } = await openModem({}, {}, { baudRate: 57_600 });
    await run(modem.ptt.set(true));
    bench.line.unplug();
    bench.line.plugIn();
    await bench.open({ interrupted: true });
    expect(keyed()).toBe(false);
  });
});

describe('text', () => {
  describe.each(VARIANTS)('with %j', (variant) => {
    test.each(TEXT_MODES)('goes both ways in %s, and stops promptly', async (dataMode) => {
      const { a, b, run, clock } = await openPair({ dataMode }, variant);
      await run(sendAll(a.modem));
      await run(sendAll(b.modem, 'R R'));
      await clock.advance(50);
      expect([a.seen.received, b.seen.received, a.keyed(), b.keyed()]).toEqual(['R R', TEXT, false, false]);

      for (const delayMs of [100, 5000]) {
        const cut = expect(a.modem.txData.send(Buffer.alloc(5000, 'R'))).rejects.toMatchObject({
          code: 'cancelled',
        });
        await clock.advance(delayMs);
        await run(Promise.all([a.modem.stopTransmitting(), cut]), 2000);
        expect([a.keyed(), a.modem.status.state.transmitting]).toEqual([false, false]);
      }
      b.seen.received = '';
      await run(sendAll(a.modem));
      await clock.advance(50);
      expect([b.seen.received, a.bench.violations]).toEqual([TEXT, []]);
    });
  });

  test.each(TEXT_MODES)('keeps the air busy in %s', async (dataMode) => {
    const { bench, modem, clock, run } = await openModem({ dataMode });
    const signals = [];
    bench.air.on('sent', ({ durationMs }) => signals.push({ durationMs, endMs: clock.nowMs() }));
    await run(sendAll(modem, 'RY'.repeat(dataMode === 'clover-fec' ? 1000 : 100)));
    const busyMs = signals.slice(1).reduce((sum, { durationMs }) => sum + durationMs, 0);
    expect(busyMs / (signals.at(-1).endMs - signals[0].endMs)).toBeGreaterThan(0.98);
  });

  test('may stay in the input buffer for as long as its FEC block is repeated', async () => {
    const { modem, run, seen } = await openModem(
      { dataMode: 'pactor-fec', pactorFecRepeats: 40 },
      { assemblesAhead: false },
    );
    await run(sendAll(modem), 400_000);
    expect([seen.onAir, seen.logs]).toEqual([TEXT, []]);
  });

  test('is copied only at the same speed, 45 and 45.45 being one', async () => {
    const { a, b, run } = await openPair({});
    await run(b.modem.settings.set('baud', 45.45));
    await run(sendAll(a.modem, 'ONE'));
    await run(b.modem.settings.set('baud', 50));
    await run(sendAll(a.modem, 'TWO'));
    expect(b.seen.received).toBe('ONE');
  });

  test('that ends in @ is delivered without waiting for more', async () => {
    const { bench, clock, seen } = await openModem({ dataMode: 'ascii' });
    bench.air.send({ sender: {}, mode: 'ascii', baud: 45, bytes: Buffer.from('a@@'), durationMs: 1 });
    await clock.advance(50);
    expect(seen.received).toBe('a@@');
  });

  test.each([
    [{ fecSelcal: 'KGWT' }, '8018 804b 8047 8057 8054 8000', TEXT],
    [{ fecSelcal: 'ABCD' }, '8018 8041', ''],
    [{ conversationalFec: true }, '8082', TEXT],
    [{}, '801d 8000', TEXT],
  ])('in AMTOR FEC with %j starts with %s', async (settings, command, received) => {
    const { a, b, run } = await openPair({ dataMode: 'amtor-fec', ...settings });
    await run(sendAll(a.modem));
    expect([a.bench.take().startsWith(wire(command)), b.seen.received]).toEqual([true, received]);
  });

  test('keeps the data mode from changing, but not another setting', async () => {
    const { modem, clock, run, seen } = await openModem();
    const sent = sendAll(modem);
    await clock.advance(100);
    await expect(run(modem.settings.set('dataMode', 'ascii'))).rejects.toMatchObject({ code: 'rejected' });
    await run(Promise.all([modem.settings.set('usos', false), sent]));
    expect(seen.onAir).toBe(TEXT);
  });

  test('is stopped promptly even when a command waits behind it', async () => {
    const { modem, clock, run, keyed, seen, simulator } = await openModem({ pttDelayMs: 20_000 });
    const cut = expect(sendAll(modem)).rejects.toMatchObject({ code: 'cancelled' });
    await clock.advance(100);
    const set = modem.settings.set('usos', false);
    await clock.advance(100);
    await run(Promise.all([modem.stopTransmitting(), cut, set]), 3000);
    expect([keyed(), seen.onAir, simulator.held(0xc3)[0] === 1]).toEqual([false, '', false]);
  });
});
