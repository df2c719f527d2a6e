import { describe, expect, test } from 'vitest';
import { linkedPair, newBench, openModem, succeeds, wire } from './bench.fixture.js';

const TEXT = 'ABCDEFGH';
const FAULTS = ['toDevice', 'toHost'].flatMap((direction) =>
  ['drop', 'double', 'garble', 'corrupt'].map((kind) => ({ direction, kind })),
);
const places = (count, step = 1) => Array.from({ length: count }, (_, index) => index * step);

describe.each(FAULTS)('a byte struck by %j', (fault) => {
  test.each(['baudot', 'pactor-fec'])(
    'never leaves %s keyed, nor its text lost unnoticed or repeated',
    async (dataMode) => {
      const { bench, modem, clock, run, keyed, seen } = await openModem({
        dataMode,
        pttDelayMs: 100,
        baud: 100,
      });
      for (const skip of places(30)) {
        seen.onAir = '';
        bench.line.inject({ ...fault, skip });
        const sent = await run(
          succeeds(Promise.all([modem.txData.send(Buffer.from(TEXT)), modem.txData.drain()])),
          60_000,
        );
        bench.line.clearFaults();
        await clock.advance(15_000);
        expect([skip, keyed(), modem.status.state.transmitting, modem.status.closed]).toEqual([
          skip,
          false,
          false,
          false,
        ]);
        if (sent) expect(seen.onAir).toContain(TEXT);
        expect(seen.onAir.split('AB').length).toBeLessThanOrEqual(2);
      }
    },
  );

  test('does not keep a stop from unkeying', async () => {
    const { bench, modem, run, keyed, clock } = await openModem({}, { abortEndsRtty: false });
    for (const skip of places(18)) {
      await run(modem.ptt.set(true));
      bench.line.inject({ ...fault, skip });
      await run(modem.stopTransmitting(), 20_000);
      bench.line.clearFaults();
      // A doubled last byte is text, which keys the modem anew until that is noticed.
      await clock.advance(fault.kind === 'double' ? 1500 : 0);
      expect([skip, keyed()]).toEqual([skip, false]);
      await clock.advance(5000);
    }
  });

  test('does not keep the modem from opening', async () => {
    for (const skip of places(44)) {
      const bench = newBench();
      bench.line.inject({ ...fault, skip });
      const modem = await bench.open();
      await bench.clock.advance(20_000);
      expect([
        skip,
        modem.description.name,
        modem.status.closed,
        bench.simulator.observe().transmitting,
      ]).toEqual([skip, 'DSP4100', false, false]);
    }
  });

  test('never lets a link claim data that did not arrive', async () => {
    const data = TEXT.repeat(4);
    for (const skip of places(17, 3)) {
      const { a, b, run, clock } = await linkedPair('pactor');
      a.bench.line.inject({ ...fault, skip });
      const done = await run(
        succeeds(Promise.all([a.modem.txData.send(Buffer.from(data)), a.modem.link.disconnect()])),
        200_000,
      );
      await clock.advance(30_000);
      if (done) expect([skip, b.seen.received]).toEqual([skip, data]);
      expect([skip, a.keyed(), b.keyed(), a.modem.link.state.phase]).toEqual([skip, false, false, 'idle']);
    }
  });
});

describe.each([
  ['a cut cable', (line) => (line.silent = true)],
  ['CTS stuck low', (line) => line.stickCtsLow(true)],
])('%s', (_name, strike) => {
  test.each([
    ['idle', () => openModem(), false],
    ['sending', () => openModem(), true],
    ['linked', async () => (await linkedPair('clover')).a, true],
  ])('loses a modem that is %s within two minutes', async (_state, open, sending) => {
    const { bench, modem, run, clock } = await open();
    const sent = succeeds(modem.txData.send(Buffer.alloc(sending ? 5000 : 0, 'R')));
    await clock.advance(3000);
    strike(bench.line);
    const error = await run(new Promise((resolve) => modem.status.on('close', resolve)), 120_000);
    expect([error.code, await sent, modem.status.state.transmitting, modem.link.state.phase]).toEqual([
      'timeout',
      !sending,
      sending,
      'idle',
    ]);
    await expect(modem.settings.read('leds')).rejects.toBe(error);
  });
});

test('a power cut ends a link with its reason, and nothing is sent afterwards', async () => {
  const { a, run, clock } = await linkedPair('pactor');
  const cut = expect(a.modem.txData.send(Buffer.alloc(500, 'T'))).rejects.toThrow('restarted by itself');
  await clock.advance(5500);
  a.simulator.powerCycle();
  await run(cut);
  await clock.advance(3000);
  expect([a.modem.link.state.failure, a.modem.status.state.transmitting, a.simulator.state]).toEqual([
    expect.stringContaining('restarted by itself'),
    false,
    'running',
  ]);
});

test.each(['baudot', 'pactor-fec', 'clover-fec'])(
  'after a power cut at any moment, %s keys only with its settings',
  async (dataMode) => {
    for (const leadMs of [-3000, -5, 0, 2, 200, 399, 401, 403, 420, 450]) {
      const { modem, simulator, clock, run } = await openModem({ dataMode, reverse: true, baud: 75 });
      const send = () => succeeds(modem.txData.send(Buffer.from(TEXT.repeat(4))));
      let keyedWith;
      const watch = () => {
        const { transmitting, settings } = simulator.observe();
        if (transmitting && (!settings.reverse || settings.dataMode !== dataMode)) keyedWith = settings;
      };
      const moves = [() => simulator.powerCycle(), send];
      if (leadMs < 0) moves.reverse();
      moves[0]();
      clock.after(Math.abs(leadMs), moves[1]);
      const endMs = clock.nowMs() + 30_000;
      await clock.until(() => (watch(), clock.nowMs() > endMs));
      expect([leadMs, keyedWith, await run(send())]).toEqual([leadMs, undefined, true]);
    }
  },
);

test('a restart that went unheard is found out by the refusal to key', async () => {
  const { bench, modem, simulator, clock, run } = await openModem({ baud: 75 });
  bench.line.silent = true;
  simulator.powerCycle();
  await clock.advance(500);
  bench.line.silent = false;
  await expect(run(modem.ptt.set(true))).rejects.toThrow('not in this mode');
  await clock.advance(3000);
  await run(modem.ptt.set(true));
  expect(simulator.observe()).toMatchObject({ transmitting: true, settings: { baud: 75 } });
});

test('a modem that keys unasked is stopped', async () => {
  const { simulator, clock, keyed, seen } = await openModem();
  for (const byte of Buffer.from(wire('800b'), 'latin1')) simulator.receive(byte);
  await clock.until(() => !keyed(), 5000);
  expect(seen.logs).toEqual(['warn the modem is transmitting unasked; stopping it']);
});

test('a link whose end went unreported is noticed by the lights', async () => {
  const { a, b, run, clock } = await linkedPair('clover');
  b.bench.line.inject({ direction: 'toHost', kind: 'corrupt', byte: 0x23 });
  await run(a.modem.link.disconnect());
  await clock.until(() => b.modem.link.state.phase === 'idle', 15_000);
  expect(b.modem.link.state.failure).toBe('the modem has gone back to standby');
});

test('an idle modem is asked one word every two seconds', async () => {
  const { bench, clock } = await openModem();
  await clock.advance(20_000);
  expect(bench.take()).toBe(wire('807d'.repeat(10)));
});

test('text that was on its way opens the boot menu, from which the modem is brought back', async () => {
  const { a, run, clock } = await linkedPair('pactor');
  const sent = succeeds(a.modem.txData.send(Buffer.alloc(500, 'T')));
  await clock.advance(5);
  a.simulator.powerCycle();
  await clock.until(() => a.simulator.state === 'boot-menu', 1000);
  expect(await run(sent, 30_000)).toBe(false);
  await run(a.modem.settings.read('leds'), 15_000);
  expect(String.fromCharCode(...a.simulator.held(0x13).slice(0, -1))).toBe('K9CW');
});

test('an opening that CTS held back, and that so opens the boot menu, still succeeds', async () => {
  const bench = newBench();
  bench.line.stickCtsLow(true);
  bench.clock.after(10_900, () => bench.line.stickCtsLow(false));
  const states = new Set();
  bench.line.on('byte', () => states.add(bench.simulator.state));
  await bench.open();
  expect([states.has('boot-menu'), bench.clock.nowMs() < 40_000]).toEqual([true, true]);
});

test.each(['pactor', 'clover'])('a last byte lost on its way to a %s link is reported', async (dataMode) => {
  const { a, run } = await linkedPair(dataMode);
  a.bench.line.inject({ direction: 'toDevice', kind: 'drop', byte: 0x48 });
  await expect(run(a.modem.txData.send(Buffer.from(TEXT)), 50_000)).rejects.toThrow('may be damaged');
});

test('a doubled echo never passes a character that is then cut off as sent', async () => {
  const { bench, modem, seen, run, clock } = await openModem();
  let confirmed = '';
  modem.txData.on('sent', (bytes) => (confirmed += Buffer.from(bytes).toString()));
  const sending = Promise.all([modem.txData.send(Buffer.from('CQ')), modem.txData.drain()]);
  await clock.until(() => confirmed === 'C');
  bench.line.inject({ direction: 'toHost', kind: 'double' });
  await expect(run(sending)).rejects.toMatchObject({ code: 'protocol' });
  expect([confirmed, seen.onAir]).toEqual(['CQ', 'CQ']);
});

test.each(FAULTS)('opening never leaves text behind that keys the modem, after %j', async (fault) => {
  for (const skip of places(24)) {
    const bench = newBench();
    bench.line.inject({ ...fault, skip });
    await bench.open();
    expect(bench.simulator.observe().transmitting, `at byte ${skip}`).toBe(false);
  }
});
