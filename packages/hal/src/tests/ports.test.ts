import { Bench, ManualClock } from '@rigport/core/testing';
import { describe, expect, test } from 'vitest';
import { ALL_BYTES, newBench, openModem, sendAll, TEXT, wire } from './bench.fixture.js';
import { hal } from '../index.js';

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
    expect(bench.take()).toBe(
      wire('8034 8033 807d 806b 8000 806b 8000 806b 800a 8069 8000 8069 8000 8069 8002') +
        wire('806d 8000 806d 8000 806d 8092 8034 41 8033 8069 8000'),
    );
  });

  test.each([0x33, 0x34])('is refused by firmware without the stream switch %i', async (code) => {
    const { modem, run } = await openModem({}, { lacks: [code] });
    await expect(run(modem.secondaryPort.open(LINE))).rejects.toMatchObject({ code: 'unsupported' });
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
    expect([simulator.observe().settings.baud, seen.onAir, seen.received]).toEqual([75, TEXT, '']);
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
