import { Mischief } from '@rigport/core/simulation';
import { describe, expect, test } from 'vitest';
import {
  ALL_BYTES,
  linkedPair,
  newBench,
  openModem,
  openPair,
  sendAll,
  succeeds,
  TEXT,
  wire,
} from './bench.fixture.js';

const resets = ({ simulator }) => simulator.observe().resets;
const say = ({ bench }, words) => bench.line.devicePort.send(Buffer.from(wire(words), 'latin1'));
const send = ({ modem }, text) => modem.txData.send(Buffer.from(text, 'latin1'));

/** A unit that has no quirk but this fate for these commands. */
function lacking(fate, ...codes) {
  const fateOf = (code) => (codes.includes(parseInt(code, 16)) ? fate : 'obeyed');
  return { mischief: Object.assign(new Mischief(0, []), { fateOf }) };
}

describe('a reset', () => {
  test.each([8000, 10_000, 55_000].flatMap((ms) => [true, false].map((once) => [ms, once])))(
    'may take %i ms (announced once: %s)',
    async (selfTestMs, announcesResetOnce) => {
      const opened = await openModem({ baud: 75 }, { selfTestMs, announcesResetOnce });
      expect([resets(opened), opened.seen.logs]).toEqual([1, []]);
      opened.simulator.powerCycle();
      await opened.clock.advance(2 * selfTestMs + 10_000);
      await opened.run(sendAll(opened.modem));
      expect([opened.seen.onAir, opened.simulator.observe().settings.baud]).toEqual([TEXT, 75]);
    },
  );

  test('that never ends is quoted, and only silence is blamed on the power', async () => {
    await expect(newBench({ selfTestMs: 1e9 }).open()).rejects.toThrow(
      /^(?!.*power).*the last that it sent was/,
    );
    const dead = newBench();
    dead.line.silent = true;
    await expect(dead.open()).rejects.toThrow('check its power');
  });
});

describe.each(['refused', 'unanswered'])('a command that is %s', (fate) => {
  test('costs its setting or reading, and nothing else', async () => {
    const unit = lacking(fate, 0x02, 0x05, 0x70, 0x77, 0x7b, 0xed);
    const opened = await openModem({}, {}, unit);
    const { modem, run, seen } = opened;
    await expect(run(modem.settings.read('spectrum'))).rejects.toMatchObject({ code: 'unsupported' });
    await run(sendAll(modem));
    await run(modem.stopTransmitting(), 100);
    expect([seen.onAir, resets(opened), modem.settings.get('pttOffDelayMs')]).toEqual([TEXT, 1, undefined]);
    expect(modem.status.state.identity).toBe('DSP4100, firmware unknown');
    expect(modem.status.state.surprises).toContainEqual(expect.stringContaining('pttOffDelayMs'));
  });

  test('fails the client that sets it, and is shown only if it is known', async () => {
    const opened = await openModem({}, {}, lacking(fate, 0x4b, 0x5b));
    await expect(opened.run(opened.modem.settings.set('reverse', true))).rejects.toMatchObject({
      code: 'unsupported',
    });
    expect([opened.modem.settings.get('reverse'), resets(opened)]).toEqual([
      fate === 'refused' ? false : undefined,
      1,
    ]);
  });
});

test.each(['drop', 'corrupt'])(
  'a setting struck by %s at any byte but its value ends up as shown',
  async (kind) => {
    for (const skip of kind === 'drop' ? [0, 1, 2, 3] : [0, 1, 2]) {
      const { bench, modem, run, simulator, clock, keyed } = await openModem({ baud: 50 });
      bench.line.inject({ direction: 'toDevice', kind, skip });
      await run(modem.settings.set('baud', 75));
      await clock.advance(5000);
      expect([skip, simulator.observe().settings.baud, keyed()]).toEqual([skip, 75, false]);
    }
  },
);

test('extraWaitMs lets a modem be slower than any wait', async () => {
  const delay = (send, clock) => (bytes) => clock.after(9000, () => send([...bytes]));
  const opened = await openModem(
    { extraWaitMs: 10_000 },
    {},
    { mischief: Object.assign(new Mischief(0, []), { delay }) },
  );
  await opened.run(sendAll(opened.modem, 'CQ'));
  expect([opened.seen.onAir, opened.seen.logs, resets(opened)]).toEqual(['CQ', [], 1]);
});

describe.each(['pactor', 'clover'])('a link in %s', (dataMode) => {
  test.each([true, false])(
    'tells data from echo, whether or not it selects a stream (%s)',
    async (linksSelectReceived) => {
      const { a, b, run, clock } = await linkedPair(dataMode, { linksSelectReceived });
      for (const first of [a, a, b]) {
        await run(send(first, 'ONE'));
        await run(Promise.all([send(a, 'TWO'), a.modem.link.disconnect()]));
        await clock.advance(100);
        await run(a.modem.link.connect('K9GWT'));
        await clock.advance(100);
      }
      expect([a.seen.received, b.seen.received, a.seen.logs, b.seen.logs]).toEqual([
        'ONE',
        'ONETWOONETWOTWO',
        [],
        [],
      ]);
    },
  );

  test('outlasts a surplus echo, which is no loss', async () => {
    const { a, b, run, clock } = await linkedPair(dataMode);
    const sent = send(a, TEXT.repeat(10));
    await clock.advance(4000);
    say(a, '8031 7e');
    await run(Promise.all([sent, a.modem.link.disconnect()]));
    expect([b.seen.received, resets(a), a.modem.status.state.surprises.length]).toEqual([
      TEXT.repeat(10),
      1,
      1,
    ]);
  });

  test.each([true, false])(
    'outlasts a missing echo, and with checkEcho %s tells its sender',
    async (checkEcho) => {
      const { a, b, run } = await linkedPair(dataMode, { neverEchoes: [0x0a] }, { checkEcho });
      expect(await run(succeeds(send(a, TEXT.repeat(3))))).toBe(!checkEcho);
      await run(Promise.all([send(a, 'K'), a.modem.link.disconnect()]));
      expect([b.seen.received, resets(a)]).toEqual([`${TEXT.repeat(3)}K`, 1]);
    },
  );
});

describe('readings', () => {
  test.each([
    ['clover', true],
    ['clover', false],
    ['clover-fec', true],
  ])('that a panel polls do not slow %s (assembly: %s)', async (dataMode, assemblesAhead) => {
    async function transferMs(polls) {
      const variant = { assemblesAhead };
      const { a, run, clock } = await (dataMode === 'clover'
        ? linkedPair(dataMode, variant)
        : openPair({ dataMode }, variant));
      const startMs = clock.nowMs();
      let done = false;
      void send(a, 'R'.repeat(8000)).then(() => (done = true));
      while (!done) {
        for (const name of polls) void a.modem.settings.read(name, 'polled');
        await clock.advance(500);
      }
      await run(a.modem.settings.read('leds'));
      return clock.nowMs() - startMs;
    }
    expect((await transferMs([])) / (await transferMs(['spectrum', 'channelStatistics']))).toBeGreaterThan(
      0.93,
    );
  });

  test.each([
    ['a reading', (modem) => modem.settings.read('spectrum')],
    ['a setting', (modem) => modem.settings.set('printSquelch', 40)],
  ])('a stop overtakes %s behind text, without a reset', async (_what, ask) => {
    const opened = await openModem();
    const { modem, clock, run, keyed, seen } = opened;
    const sent = succeeds(sendAll(modem));
    await clock.advance(100);
    const asked = ask(modem);
    await clock.advance(100);
    await run(modem.stopTransmitting(), 1500);
    await run(asked, 1000);
    expect([await sent, keyed(), resets(opened), seen.logs]).toEqual([false, false, 1, []]);
  });

  test('include the DCD line', async () => {
    const bench = newBench();
    const host = Object.assign(bench.line.open(), { readStatusLines: async () => ({ dcd: true }) });
    expect(await (await bench.open({ path: async () => host })).settings.read('carrierDetect')).toBe(true);
  });
});

test.each(['8025 8000', '8073 8078', '8073 8079', '8073 808c', '8073 808d'])(
  'a CLOVER fade that is reported once with %s is left to the modem',
  async (report) => {
    const { a, clock } = await linkedPair('clover');
    void succeeds(send(a, 'R'.repeat(5000)));
    await clock.advance(5000);
    a.bench.line.simulator = { receive() {} };
    a.bench.line.devicePort.send = ((send) => (send(Buffer.from(wire(report), 'latin1')), () => {}))(
      a.bench.line.devicePort.send,
    );
    a.bench.take();
    await clock.advance(150_000);
    expect([a.modem.link.state.phase, a.bench.take()]).toEqual(['connected', '']);
  },
);

test('a stop overtakes the search for text that the modem holds too long', async () => {
  const opened = await openModem({ pttDelayMs: 100 });
  const { modem, simulator, clock, run, keyed } = opened;
  // A PTT delay of 25 s that the driver knows nothing of.
  for (const byte of Buffer.from(wire('80e3 80fa'), 'latin1')) simulator.receive(byte);
  const sent = succeeds(sendAll(modem));
  await clock.advance(4000);
  await run(modem.stopTransmitting(), 1500);
  expect([await sent, keyed(), resets(opened)]).toEqual([false, false, 1]);
});

test('a CQ may be echoed only when someone answers, or never', async () => {
  const { a, b, run, clock } = await openPair({ dataMode: 'clover' }, { echoesCqLate: true });
  await run(a.modem.actions.run('call-cq'));
  await clock.until(() => a.modem.link.state.phase === 'idle', 35_000);
  expect(a.modem.link.state.failure).toBe('no answer to the call');
  await run(a.modem.actions.run('call-cq'));
  await clock.advance(10_000);
  await run(b.modem.actions.run('answer-cq'));
  await clock.until(() => a.modem.link.state.phase === 'connected');
  expect([resets(a), a.seen.logs]).toEqual([1, []]);
});

test('a DSP4100 before firmware 5.1 has its three switches set, and offers them', async () => {
  const { modem, run, simulator } = await openModem(
    { dataMode: 'clover' },
    { firmware: [4, 9], withdrawnSwitchesOn: true },
  );
  const held = () => [0x43, 0x45, 0x48].flatMap((code) => simulator.held(code));
  expect(held()).toEqual([0, 0, 0]);
  for (const name of ['autoPower', 'autoCwId', 'monitor']) await run(modem.settings.set(name, true));
  expect([held(), !!modem.secondaryPort]).toEqual([[1, 1, 1], true]);
});

test('the tones follow the data mode until they are set', async () => {
  const { modem, run, simulator } = await openModem();
  async function tonesIn(dataMode) {
    await run(modem.settings.set('dataMode', dataMode));
    const shown = { markHz: modem.settings.get('markHz'), spaceHz: modem.settings.get('spaceHz') };
    expect(simulator.observe().settings).toMatchObject(shown);
    return Object.values(shown);
  }
  expect([await tonesIn('pactor'), await tonesIn('amtor')]).toEqual([
    [2100, 2300],
    [2125, 2295],
  ]);
  await run(Promise.all([modem.settings.set('markHz', 2125), modem.settings.set('spaceHz', 2295)]));
  expect(await tonesIn('pactor-fec')).toEqual([2125, 2295]);
});

test('a drain waits for the CW ID, and text follows it', async () => {
  const { modem, run, seen, keyed } = await openModem({ mycall: 'K9CW' });
  await run(modem.actions.run('cw-id'));
  await run(modem.txData.drain());
  expect([seen.onAir, keyed()]).toEqual(['DE K9CW', false]);
  await run(modem.actions.run('cw-id'));
  await run(sendAll(modem));
  expect(seen.onAir).toBe(`DE K9CWDE K9CW${TEXT}`);
});

test.each([
  [{}, 'A\x05\x07'],
  [{ ita2: false }, '$;"\x07'],
  [{ dataMode: 'amtor-fec' }, 'me@home; 5*[x]%_\x05\x07'],
  [{ dataMode: 'ascii' }, '\0\t\x1b\x7f'],
  [{ dataMode: 'pactor-fec', binaryFec: true }, ALL_BYTES.toString('latin1')],
  [{ dataMode: 'clover-fec', binaryFec: true }, ALL_BYTES.toString('latin1')],
])('with %j, the rarer characters are carried', async (settings, text) => {
  const { a, b, run, clock } = await openPair(settings);
  await run(Promise.all([send(a, text), a.modem.txData.drain()]));
  await clock.advance(100);
  expect([b.seen.received, a.bench.violations, a.seen.logs]).toEqual([text, [], []]);
});

test.each(['amtor', 'pactor'])('in %s, the turn is given and taken by hand', async (dataMode) => {
  const { a, run, clock } = await linkedPair(dataMode);
  await clock.advance(100);
  await expect(run(a.modem.actions.run('break-in'))).rejects.toThrow('only the receiving station');
  for (const [action, command, report] of [
    ['changeover', '800c', '807a 800f'],
    ['break-in', '8087', '807a 800e'],
  ]) {
    a.bench.take('toHost');
    await run(a.modem.actions.run(action));
    await clock.advance(5000);
    expect([a.bench.take(), a.bench.take('toHost')]).toEqual([
      expect.stringContaining(wire(command)),
      expect.stringContaining(wire(report)),
    ]);
  }
});

test('AT mode is read in any case, padding and line ends', async () => {
  for (let seed = 1; seed <= 6; seed++) {
    const mischief = new Mischief(seed, ['case', 'padding', 'lineEnds']);
    const { modem, run } = await openModem(
      {},
      { atMode: true },
      { mischief, unlock: ['at-set', 'leave-at-mode'] },
    );
    expect(await run(modem.actions.run('at-set', 'mycall', 'K9CW'))).toMatchObject({
      mycall: 'K9CW',
      bias: 'normal',
    });
    await run(modem.actions.run('leave-at-mode'));
  }
});
