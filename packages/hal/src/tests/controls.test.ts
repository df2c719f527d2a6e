import { describe, expect, test } from 'vitest';
import { newBench, openModem, openPair, sendAll, VARIANTS, wire } from './bench.fixture.js';
import { COMMANDS } from '../description/opcodes.js';

const probe = (bytes) => bytes.repeat(2);

describe('settings', () => {
  test.each([
    ['baudot', 'baud', 75, `${probe('80e4 8000')} 80e4 8003 ${probe('80e5 8000')} 80e5 8003`],
    ['baudot', 'markHz', 1275, '80ec 8004 80fb 8008 80f7'],
    ['baudot', 'reverse', true, '804b'],
    ['baudot', 'reverseReceive', true, '804c'],
    ['baudot', 'diddle', true, '80d1'],
    ['baudot', 'pttDelayMs', 500, `${probe('80e3 8000')} 80e3 8005`],
    ['baudot', 'rxGainDb', 12, `${probe('806c 8001')} 806c 8003`],
    ['baudot', 'filterBandwidthHz', 75, '80eb 8001'],
    ['baudot', 'secondaryDcd', true, `${probe('806d 8000')} 806d 80d2`],
    ['baudot', 'wru', true, ''],
    ['amtor', 'wru', true, '80d2'],
    ['amtor', 'wruText', 'Hi', `${probe('8094 8030 8000')} 8094 8048 8069 8000`],
    ['amtor', 'crossModeCalls', true, `${probe('80ee 8000')} 80ee 8007`],
    ['pactor', 'pactorSpeed', '100', '80f0 8000'],
    ['pactor', 'pactorFecBaud', 200, '80f6 8001'],
    ['clover', 'shortCallCycle', true, `${probe('8061 8000')} 8061 8089`],
    ['clover', 'highestModulation', 'QPSM', `${probe('8066 8000')} 8066 8004`],
    ['clover', 'bias', 'robust', '8065 8000'],
    ['clover', 'cloverCrcMask', 0x8100, `${probe('80fe 8000 8000')} 80fe 8081 8000`],
    ['clover', 'fiveCharacterBlocks', false, '804e'],
  ])('in %s, %s = %s is %j', async (dataMode, name, value, bytes) => {
    const { bench, modem, run } = await openModem({ dataMode });
    await run(modem.settings.set(name, value));
    expect([bench.take(), modem.settings.get(name)]).toEqual([wire(bytes), value]);
  });

  test.each(['DSP4100', 'DXP38'])('every extreme value suits a %s, and none keys it', async (model) => {
    for (const dataMode of ['amtor', 'clover']) {
      const { bench, modem, run, keyed, seen } = await openModem({ dataMode }, { model, commercial: true });
      for (const [name, spec] of Object.entries(modem.description.settings)) {
        if (name === 'dataMode' || (name === 'alternateMycall' && model === 'DXP38')) continue;
        const values =
          spec.enum ?? { boolean: [true, false], integer: [spec.minimum, spec.maximum] }[spec.type];
        for (const value of values ?? [name === 'selcal625' ? 'ABCDEFG' : 'ABCD'])
          await run(modem.settings.set(name, value));
      }
      expect([bench.violations, seen.logs, keyed()]).toEqual([[], [], false]);
    }
  });

  test("the table's factory values are those that the simulator starts with", () => {
    const { simulator } = newBench();
    for (const { code, factory } of Object.values(COMMANDS)) {
      if (factory?.length !== 1 || code === 0x6d) continue;
      expect([code, simulator.held(code)[0]]).toEqual([code, factory[0]]);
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
    expect([
      simulator.held(0x68)[0],
      String.fromCharCode(...simulator.held(0x13).slice(0, -1)),
      simulator.held(0x42)[0] === 1,
    ]).toEqual([7, 'K9CW', false]);
    await run(modem.settings.set('dataMode', 'baudot'));
    expect(simulator.observe().settings.baud).toBe(75);
  });

  test('tones and filter are given again to each FSK code', async () => {
    const settings = { markHz: 1275, spaceHz: 1445, filterBandwidthHz: 75 };
    const { modem, run, simulator } = await openModem(settings, { keepsTones: false });
    await run(modem.settings.set('dataMode', 'pactor'));
    expect([0xec, 0xeb].map((code) => simulator.held(code))).toEqual([[0x04, 0xfb, 0x05, 0xa5], [1]]);
  });

  test('the receive gain outlasts a power cut in the modem itself', async () => {
    const { simulator } = await openModem({ rxGainDb: 12 });
    simulator.powerCycle();
    expect(simulator.held(0x6c)[0]).toBe(3);
  });

  test.each([
    ['a power cut', ({ simulator }) => simulator.powerCycle()],
    ['the action reset', ({ modem }) => modem.actions.run('reset')],
    ['the action software-reset', ({ modem }) => modem.actions.run('software-reset')],
  ])('are restored after %s, and its @ is not text', async (_cause, strike) => {
    const opened = await openModem({ dataMode: 'pactor', mycall: 'K9CW', pactorMaxUp: 9 });
    const { modem, clock, run, seen, simulator } = opened;
    await run(modem.link.listen(true));
    await run(Promise.resolve(strike(opened)));
    await clock.advance(3000);
    expect([0x13, 0xf2, 0x42].map((code) => simulator.held(code))).toEqual([
      [...Buffer.from('K9CW'), 0],
      [9],
      [1],
    ]);
    expect([await run(modem.settings.read('fskState')), seen.received]).toEqual(['P-MODE standby', '']);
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
  ])('%s is %s', async (name, bytes) => {
    const { bench, modem, run } = await openModem();
    await run(modem.actions.run(name));
    expect(bench.take()).toBe(wire(bytes));
  });

  test('the EEPROM is written and read, whatever the bytes look like', async () => {
    const { bench, modem, run } = await openModem({}, {}, { unlock: ['write-eeprom'] });
    await run(modem.actions.run('write-eeprom', 0x181, 0x80));
    expect(bench.take()).toBe(wire('8097 8000 8000 8001 8000 8096 8001 8081 8080 8000'));
    expect(await run(modem.actions.run('read-eeprom', 0x180, 3))).toEqual([0, 0x80, 0]);
    await expect(modem.actions.run('read-eeprom', 511, 2)).rejects.toThrow('ends at address 511');
  });
});
