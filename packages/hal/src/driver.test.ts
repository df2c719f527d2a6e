import { Bench, ManualClock } from '@rigport/core/testing';
import { describe, expect, test } from 'vitest';
import { ALL_BYTES, newBench, openModem, openPair, VARIANTS, wire } from './bench.fixture.js';
import { COMMANDS } from './commands.js';
import { hal } from './index.js';

const TEXT = 'CQ CQ DE K9CW 599 K\r\n';
const TEXT_MODES = ['baudot', 'ascii', 'amtor-fec', 'pactor-fec', 'clover-fec'];
const sendAll = ({ txData }, text = TEXT) => Promise.all([txData.send(Buffer.from(text)), txData.drain()]);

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
    expect([bench.simulator.observe().transmitting, bench.simulator.unit.isOn(0x42), sent]).toEqual([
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
      const held = (...codes) => codes.map((code) => simulator.unit.isOn(code));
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
    expect(bench.simulator.unit.option(0x6a)).toBe(7);
    bench.simulator.powerCycle();
    await clock.advance(15_000);
    await run(sendAll(modem));
    expect([seen.onAir, bench.simulator.unit.option(0x6a)]).toEqual([TEXT, 7]);
    await run(modem.close());
    expect(bench.simulator.unit.option(0x6a)).toBe(4);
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
    expect([keyed(), seen.onAir, simulator.unit.isOn(0xc3)]).toEqual([false, '', false]);
  });
});

describe('settings', () => {
  test.each([
    ['baudot', 'baud', 75, '80e4 8003 80e5 8003'],
    ['baudot', 'markHz', 1275, '80ec 8004 80fb 8008 80f7'],
    ['baudot', 'reverse', true, '804b'],
    ['baudot', 'reverseReceive', true, '804c'],
    ['baudot', 'diddle', true, '80d1'],
    ['baudot', 'pttDelayMs', 500, '80e3 8005'],
    ['baudot', 'rxGainDb', 12, '806c 8003'],
    ['baudot', 'filterBandwidthHz', 75, '80eb 8001'],
    ['baudot', 'secondaryDcd', true, '806d 80d2'],
    ['baudot', 'wru', true, ''],
    ['amtor', 'wru', true, '80d2'],
    ['amtor', 'wruText', 'Hi', '8094 8048 8069 8000'],
    ['amtor', 'crossModeCalls', true, '80ee 8007'],
    ['pactor', 'pactorSpeed', '100', '80f0 8000'],
    ['pactor', 'pactorFecBaud', 200, '80f6 8001'],
    ['clover', 'shortCallCycle', true, '8061 8089'],
    ['clover', 'highestModulation', 'QPSM', '8066 8004'],
    ['clover', 'bias', 'robust', '8065 8000'],
    ['clover', 'cloverCrcMask', 0x8100, '80fe 8081 8000'],
    ['clover', 'fiveCharacterBlocks', false, '804e'],
  ])('in %s, %s = %s is %j', async (dataMode, name, value, bytes) => {
    const { bench, modem, run } = await openModem({ dataMode });
    await run(modem.settings.set(name, value));
    expect([bench.take(), modem.settings.get(name)]).toEqual([wire(bytes), value]);
  });

  test.each(['DSP4100', 'DXP38'])('every extreme value suits a %s, and none keys it', async (model) => {
    for (const dataMode of ['amtor', 'clover']) {
      const { bench, modem, run, keyed, seen } = await openModem({ dataMode }, { model });
      for (const [name, spec] of Object.entries(modem.description.settings)) {
        if (name === 'dataMode' || name === 'pactorCrcMask') continue;
        const values =
          spec.enum ?? { boolean: [true, false], integer: [spec.minimum, spec.maximum] }[spec.type];
        for (const value of values ?? [name === 'selcal625' ? 'ABCDEFG' : 'ABCD'])
          await run(modem.settings.set(name, value));
      }
      expect([bench.violations, seen.logs, keyed()]).toEqual([[], [], false]);
    }
  });

  test("the table's factory values are those that the simulator starts with", () => {
    const { unit } = newBench().simulator;
    for (const { code, form, factory } of Object.values(COMMANDS)) {
      if (factory?.length !== 1 || code === 0x6d) continue;
      expect([code, form === 'toggle' ? Number(unit.isOn(code)) : unit.option(code)]).toEqual([
        code,
        factory[0],
      ]);
    }
  });

  test('one that the firmware lacks is refused and not remembered', async () => {
    const { modem, run } = await openModem({}, { keepsWithdrawnSwitches: false });
    for (const [name, value] of [
      ['monitor', true],
      ['pactorCrcMask', 7],
    ]) {
      await expect(run(modem.settings.set(name, value))).rejects.toMatchObject({ code: 'unsupported' });
      expect(modem.settings.get(name)).toBeFalsy();
    }
    await run(modem.settings.set('usos', false));
  });

  test.each([{}, { keepsParameters: false }])("the other engine's wait for it, with %j", async (variant) => {
    const { bench, modem, run, simulator } = await openModem({ baud: 75, mycall: 'K9CW' }, variant);
    await run(modem.settings.set('chatCount', 7));
    expect(bench.take()).toBe('');
    await run(modem.settings.set('dataMode', 'clover'));
    expect([simulator.unit.option(0x68), simulator.unit.call(0x13), simulator.unit.isOn(0x42)]).toEqual([
      7,
      'K9CW',
      false,
    ]);
    await run(modem.settings.set('dataMode', 'baudot'));
    expect(simulator.unit.rttyBaud).toBe(75);
  });

  test('tones and filter are given again to each FSK code', async () => {
    const settings = { markHz: 1275, spaceHz: 1445, filterBandwidthHz: 75 };
    const { modem, run, simulator } = await openModem(settings, { keepsTones: false });
    await run(modem.settings.set('dataMode', 'pactor'));
    expect([0xec, 0xeb].map((code) => simulator.unit.parameters.get(code))).toEqual([
      [0x04, 0xfb, 0x05, 0xa5],
      [1],
    ]);
  });

  test('the receive gain outlasts a power cut in the modem itself', async () => {
    const { simulator } = await openModem({ rxGainDb: 12 });
    simulator.powerCycle();
    expect(simulator.unit.option(0x6c)).toBe(3);
  });

  test.each([
    ['a power cut', ({ simulator }) => simulator.powerCycle()],
    ['the action reset', ({ modem }) => modem.actions.run('reset')],
    ['the action software-reset', ({ modem }) => modem.actions.run('software-reset')],
  ])('are restored after %s, and its @ is not text', async (_cause, strike) => {
    const opened = await openModem({ dataMode: 'pactor', mycall: 'K9CW', pactorMaxUp: 9 });
    const {
      modem,
      clock,
      run,
      seen,
      simulator: { unit },
    } = opened;
    await run(modem.link.listen(true));
    await run(Promise.resolve(strike(opened)));
    await clock.advance(3000);
    expect([unit.code, unit.call(0x13), unit.option(0xf2), unit.isOn(0x42), seen.received]).toEqual([
      'pactor',
      'K9CW',
      9,
      true,
      '',
    ]);
  });
});

describe('readings', () => {
  test.each(VARIANTS)('are each answered in one engine or both, with %j', async (variant) => {
    const refused = [];
    for (const dataMode of ['baudot', 'clover']) {
      const { modem, run, bench, seen } = await openModem({ dataMode }, variant);
      for (const name of Object.keys(modem.description.readings)) {
        await run(modem.settings.read(name)).catch((error) => refused.push(error.message));
      }
      expect([bench.violations, seen.logs]).toEqual([[], []]);
    }
    expect(refused).toEqual([
      ...['channelStatistics', 'waveform', 'cloverState', 'passband'].map(
        (name) => `${name} needs a CLOVER data mode`,
      ),
      'tuningOffset needs an FSK data mode',
    ]);
  });

  test('show a signal in the spectrum, and a poll uses a fresh report', async () => {
    const { a, b, run, clock } = await openPair({ offsetReports: true });
    const markDb = async () => (await run(b.modem.settings.read('spectrum'))).levelsDb[3];
    const quietDb = await markDb();
    const sent = sendAll(a.modem);
    await clock.until(() => b.seen.received.length > 3);
    expect(await markDb()).toBeGreaterThan(quietDb + 20);
    b.bench.take();
    expect(Math.abs(await run(b.modem.settings.read('tuningOffset', 'polled')))).toBeLessThan(100);
    expect(b.bench.take()).toBe('');
    await run(sent);
  });
});

describe('actions', () => {
  test.each([
    ['single', '800b'],
    ['mark', '808b'],
    ['space', '808c'],
    ['alternating', '808d'],
    ['idle', '808e'],
    ['silent', '808f'],
    ['clover', '8004'],
  ])('the test signal %s is %s and lasts until stopped', async (signal, bytes) => {
    const settings = { dataMode: signal === 'clover' ? 'clover' : 'baudot' };
    const { bench, modem, clock, run, keyed } = await openModem(settings, { abortEndsRtty: false });
    await run(modem.actions.run('test-signal', signal));
    expect(bench.take()).toBe(wire(bytes));
    await clock.advance(20_000);
    expect([keyed(), modem.status.state.transmitting]).toEqual([true, true]);
    await expect(modem.txData.send(Buffer.from('A'))).rejects.toThrow('test signal');
    await run(modem.stopTransmitting());
    expect([keyed(), modem.status.state.transmitting]).toEqual([false, false]);
  });

  test('a refused test signal does not leave the modem reported as keyed', async () => {
    const { modem, run, clock } = await openModem({ dataMode: 'pactor' });
    await expect(run(modem.actions.run('test-signal', 'idle'))).rejects.toThrow('not in this code');
    await clock.until(() => !modem.status.state.transmitting, 200);
  });

  test('the CW ID needs mycall, and counts as transmitting until it is over', async () => {
    const { modem, clock, run, seen } = await openModem();
    await expect(modem.actions.run('cw-id')).rejects.toThrow('set mycall first');
    await run(modem.settings.set('mycall', 'K9CW'));
    await run(modem.actions.run('cw-id'));
    await clock.until(() => !modem.status.state.transmitting, 10_000);
    expect(seen.onAir).toBe('DE K9CW');
  });

  test.each([
    ['letters-shift', '8089'],
    ['figures-shift', '808a'],
    ['check-clock', '8003'],
    ['force-end', '8088'],
  ])('%s is %s', async (name, bytes) => {
    const { bench, modem, run } = await openModem();
    await run(modem.actions.run(name));
    expect(bench.take()).toBe(wire(bytes));
  });

  test('the EEPROM is written and read, whatever the bytes look like', async () => {
    const { bench, modem, run } = await openModem({}, {}, { unlock: ['write-eeprom'] });
    await run(modem.actions.run('write-eeprom', 0x181, 0x80));
    expect(bench.take()).toBe(wire('8096 8001 8081 8080 8000'));
    expect(await run(modem.actions.run('read-eeprom', 0x180, 3))).toEqual([0, 0x80, 0]);
    await expect(modem.actions.run('read-eeprom', 511, 2)).rejects.toThrow('ends at address 511');
  });
});

describe('the secondary port', () => {
  const LINE = { baudRate: 2400, dataBits: 8, parity: 'none', stopBits: 1 };

  /** A device that returns what it gets, wired to the port. */
  async function withLoopback(variant = {}) {
    const clock = new ManualClock();
    const description = { ...hal.description, line: LINE };
    const far = new Bench({ description }, ({ port }) => ({ receive: (byte) => port.send([byte]) }), {
      clock,
    });
    const opened = await openModem(
      {},
      { ...variant, secondary: (baudRate) => far.line.open(baudRate) },
      { clock },
    );
    const transport = await clock.run(opened.modem.secondaryPort.open(LINE));
    const returned = [];
    transport.on('data', (bytes) => returned.push(...bytes));
    return { ...opened, transport, returned };
  }

  test.each([{}, { echoesStreamSwitches: false }])(
    'carries all bytes beside text, with %j',
    async (variant) => {
      const { modem, transport, returned, run, clock, seen, bench } = await withLoopback(variant);
      await run(Promise.all([transport.write(ALL_BYTES), sendAll(modem)]));
      await clock.until(() => returned.length === 256);
      expect([returned, seen.onAir, seen.received, bench.violations]).toEqual([[...ALL_BYTES], TEXT, '', []]);
    },
  );

  test('is set up format first, is for one user, and is disabled on closing', async () => {
    const { bench, modem, run } = await openModem();
    await expect(modem.secondaryPort.open({ ...LINE, baudRate: 300 })).rejects.toThrow('not 300');
    const transport = await run(modem.secondaryPort.open({ ...LINE, dataBits: 7, parity: 'odd' }));
    await expect(run(modem.secondaryPort.open(LINE))).rejects.toThrow('in use');
    await run(Promise.all([transport.write(Buffer.from('A')), transport.close()]));
    expect(bench.take()).toBe(wire('806b 800a 8069 8002 806d 8092 8034 41 8033 8069 8000'));
  });

  test('outlasts a power cut, and is lost with the modem', async () => {
    const { simulator, transport, returned, clock, bench } = await withLoopback();
    simulator.powerCycle();
    await clock.advance(10);
    await transport.write(Buffer.from('TL'));
    await clock.until(() => returned.length === 2, 5000);
    const closed = new Promise((resolve) => transport.on('close', resolve));
    bench.line.unplug();
    expect(await closed).toMatchObject({ code: 'port' });
  });
});

describe('AT mode', () => {
  const unlock = ['enter-at-mode', 'leave-at-mode', 'at-set', 'at-defaults'];

  test('is named when a modem is found in it', async () => {
    await expect(newBench({ atMode: true }).open()).rejects.toThrow(
      'in AT mode; unlock and run the action leave-at-mode',
    );
  });

  test('is left on request, and the settings then reach the modem', async () => {
    const { modem, run, simulator, seen } = await openModem({ baud: 75 }, { atMode: true }, { unlock });
    expect(modem.status.state.identity).toBe('in AT mode');
    await expect(run(sendAll(modem))).rejects.toThrow('in AT mode');
    await run(modem.actions.run('leave-at-mode'));
    await run(sendAll(modem));
    expect([simulator.unit.rttyBaud, seen.onAir, seen.received]).toEqual([75, TEXT, '']);
    expect(modem.status.state.identity).toBe('DSP4100, firmware 5.1');
  });

  test('is entered, and its settings are stored and shown', async () => {
    const { bench, modem, run, simulator, seen } = await openModem({}, {}, { unlock });
    await expect(run(modem.actions.run('at-show'))).rejects.toThrow('not in AT mode');
    await run(modem.actions.run('enter-at-mode'));
    expect([bench.take(), simulator.state]).toEqual([wire('806f 8001'), 'at-mode']);
    const values = {
      mycall: 'K9CW',
      robustRetries: 3,
      controlBlockRetries: 4,
      chatCount: 0,
      bias: 'fast',
      cloverCrcMask: 65_535,
      echoAsSent: true,
      rxGainDb: 6,
      ringsToAnswer: 2,
    };
    for (const [name, value] of Object.entries(values))
      await run(modem.actions.run('at-set', name, String(value)));
    expect(bench.take().replaceAll('AT&V\r', '')).toBe(
      'AT$AK9CW\rAT$B3\rAT$C4\rAT$D0\rAT$E2\rAT$F65535\rAT$H1\rAT$K2\rATS0=2\r',
    );
    expect(await run(modem.actions.run('at-show'))).toEqual({ ...values, cloverCrcMask: 'set' });
    await expect(modem.actions.run('at-set', 'chatCount', '256')).rejects.toThrow('from 0 to 255');
    expect(await run(modem.actions.run('at-defaults'))).toMatchObject({ mycall: null, robustRetries: 10 });
    expect([bench.violations, seen.received]).toEqual([[], '']);
  });
});
