import { ArqStation } from '@rigport/core/testing';
import { describe, expect, test } from 'vitest';
import { ALL_BYTES, linkedPair, openModem, openPair, VARIANTS, wire } from '../../tests/bench.fixture.js';

const LINK_MODES = ['amtor', 'pactor', 'clover'];
const TEXT = 'Hello +? 73\r\n';
const BINARY = Buffer.concat([ALL_BYTES, Buffer.from('+?+?@@\0\0')]).toString('latin1');
const dataFor = (dataMode) => (dataMode === 'amtor' ? TEXT : BINARY);
const send = ({ modem }, text) => modem.txData.send(Buffer.from(text, 'latin1'));
const count = (record, word) => record.split(wire(word)).length - 1;

describe.each(VARIANTS)('with %j', (variant) => {
  // Without assembly, a +? that hands AMTOR over leaves the rest of the text ahead of the break-in.
  const payload = (dataMode) =>
    variant.assemblesAhead === false ? dataFor(dataMode).replace(' +?', '') : dataFor(dataMode);

  test.each(LINK_MODES)(
    '%s carries data in turn and at once, and the called end disconnects',
    async (dataMode) => {
      const { a, b, run, clock } = await linkedPair(dataMode, variant);
      const data = payload(dataMode);
      await run(send(b, data));
      await run(send(a, data));
      await run(Promise.all([send(a, data), send(b, data)]));
      await run(Promise.all([send(b, data), b.modem.link.disconnect()]));
      await clock.until(() => a.modem.link.state.phase === 'idle');
      expect([a.seen.received, b.seen.received]).toEqual([data.repeat(3), data.repeat(2)]);
      for (const { modem, bench, seen } of [a, b]) {
        expect([
          modem.link.state.failure,
          modem.status.state.transmitting,
          bench.violations,
          seen.logs,
        ]).toEqual([undefined, false, [], []]);
      }
    },
  );
});

describe.each(LINK_MODES)('a link in %s', (dataMode) => {
  test('is reported before its first data and ends after its last', async () => {
    const { a, b, run, clock } = await openPair({ dataMode });
    const phases = new Set();
    b.modem.rxData.on('data', () => phases.add(b.modem.link.state.phase));
    await run(b.modem.link.listen(true));
    await run(a.modem.link.connect(dataMode === 'amtor' ? 'kgwt' : 'k9gwt'));
    await run(Promise.all([send(a, 'A@'.slice(0, dataMode === 'amtor' ? 1 : 2)), a.modem.link.disconnect()]));
    await clock.advance(100);
    expect([...phases]).toEqual(['connected']);
    expect(b.seen.states.slice(1)).toEqual([
      {
        phase: 'connected',
        listening: true,
        incoming: true,
        ...(dataMode !== 'amtor' && { remoteCall: 'K9CW' }),
      },
      { phase: 'idle', listening: true },
    ]);
    expect(a.seen.states[1]).toMatchObject({
      phase: 'connected',
      remoteCall: dataMode === 'amtor' ? 'KGWT' : 'K9GWT',
    });
  });

  test('loses nothing that was confirmed when the other end disconnects', async () => {
    for (const delayMs of [0, 700, 1900, 4100]) {
      const { a, b, run, clock } = await linkedPair(dataMode);
      let confirmed = '';
      a.modem.txData.on('sent', (bytes) => (confirmed += Buffer.from(bytes).toString('latin1')));
      const cut = expect(send(a, 'RY'.repeat(5000))).rejects.toThrow('not sent: the link was ended before');
      await clock.advance(delayMs);
      await run(Promise.all([b.modem.link.disconnect(), cut]));
      await clock.advance(3000);
      expect(b.seen.received.length).toBeGreaterThanOrEqual(confirmed.length);
    }
  });

  test('fails in a long fade with its reason, and leaves no text for the next link', async () => {
    const { a, b, run, clock, shared } = await linkedPair(dataMode);
    const cut = expect(send(a, 'RY'.repeat(5000))).rejects.toThrow('the link failed');
    await clock.advance(5000);
    shared.air.pathDown = true;
    await run(cut);
    await clock.advance(100);
    shared.air.pathDown = false;
    expect(b.modem.link.state.failure).toBe(
      `the link failed: ${dataMode === 'clover' ? 'no control block was received' : 'the signal was lost'}`,
    );
    b.seen.received = '';
    await run(a.modem.link.connect(dataMode === 'amtor' ? 'KGWT' : 'K9GWT'));
    await run(Promise.all([send(a, 'NEW'), a.modem.link.disconnect()]));
    await clock.advance(100);
    expect(b.seen.received).toBe('NEW');
  });

  test('fills 98% of its blocks while data waits, and outlasts a short fade and a long silence', async () => {
    const { a, b, run, clock, shared } = await linkedPair(dataMode);
    const sizes = [];
    shared.air.on('sent', ({ bytes }) => (bytes.length > 0 || sizes.length > 0) && sizes.push(bytes.length));
    const data = 'RY'.repeat(dataMode === 'clover' ? 1000 : 150);
    await run(send(a, data));
    expect(sizes.reduce((sum, size) => sum + size) / (sizes.length * Math.max(...sizes))).toBeGreaterThan(
      0.98,
    );
    await clock.advance(200_000);
    shared.air.pathDown = true;
    const sent = send(a, 'K');
    await clock.advance(3000);
    shared.air.pathDown = false;
    await run(Promise.all([sent, a.modem.link.disconnect()]));
    await clock.advance(100);
    expect(b.seen.received).toBe(`${data}K`);
  });

  test('is copied by a third modem that monitors', async () => {
    const { a, run, shared, clock } = await linkedPair(dataMode);
    const third = await openModem({ dataMode, monitor: true }, {}, shared);
    await run(Promise.all([send(a, 'HELLO'), a.modem.link.disconnect()]));
    await clock.advance(100);
    expect([third.seen.received, third.seen.states]).toEqual(['HELLO', []]);
    expect((await third.modem.settings.read('heard'))[0].what).toMatch(
      /^(AMTOR signal|P-MODE signal|CLOVER link of)$/,
    );
  });

  test.each([{}, { reportsFailedCalls: false }])(
    'is not made with a station that does not listen (%j)',
    async (variant) => {
      const { a, b, run, clock } = await openPair({ dataMode }, variant);
      const call = dataMode === 'amtor' ? 'KGWT' : 'K9GWT';
      await expect(run(a.modem.link.connect(call))).rejects.toThrow(`no answer from ${call}`);
      expect([a.modem.link.state, a.modem.status.state.transmitting]).toEqual([
        { phase: 'idle', listening: false, failure: `no answer from ${call}` },
        false,
      ]);
      await clock.advance(100);
      expect(await b.modem.settings.read('heard')).toContainEqual(
        expect.objectContaining({ what: expect.stringMatching(/call to (this station|mycall)/) }),
      );
    },
  );
});

describe('changeover', () => {
  test('does not go back and forth while both ends have data, nor while neither has', async () => {
    const { a, b, run, clock } = await linkedPair('pactor');
    await run(Promise.all([send(a, 'A'.repeat(600)), send(b, 'B'.repeat(600))]));
    await clock.advance(60_000);
    expect(count(b.bench.take('toHost'), '807a 800e')).toBeLessThanOrEqual(2);
  });

  test('gives the other end a turn during a long transfer', async () => {
    const { a, b, run, clock } = await linkedPair('pactor');
    const long = send(a, 'A'.repeat(4000));
    await clock.advance(5000);
    await run(send(b, 'STOP'), 70_000);
    await run(long);
    expect(a.seen.received).toBe('STOP');
  });

  test.each([
    ['only gives the turn away when broken into', false],
    ['breaks in whenever it can', true],
  ])('works against a station that %s', async (_habit, greedy) => {
    const opened = await openModem({ dataMode: 'pactor', mycall: 'K9CW' });
    const { bench, modem, run, clock, seen } = opened;
    let [waiting, received] = [Buffer.from('HELLO FROM AFAR'), ''];
    const takeBlock = (size) => {
      const block = waiting.subarray(0, size);
      waiting = waiting.subarray(size);
      return block;
    };
    const peer = new ArqStation(bench.air, clock, {
      myCall: () => 'N0FAR',
      answers: () => false,
      takeBlock,
      hasData: () => waiting.length > 0,
    });
    peer.on('received', (bytes) => {
      received += Buffer.from(bytes).toString('latin1');
      if (greedy) peer.breakIn();
    });
    await run(modem.link.listen(true));
    peer.call('pactor', 'K9CW');
    await clock.until(() => modem.link.state.phase === 'connected');
    await run(Promise.all([send(opened, BINARY), modem.link.disconnect()]));
    expect([received, seen.received, peer.phase]).toEqual([BINARY, 'HELLO FROM AFAR', 'idle']);
  });
});

test('only the receiving station can force the end', async () => {
  const { a, b, run, clock } = await linkedPair('pactor');
  await clock.advance(100);
  await expect(run(a.modem.actions.run('force-end'))).rejects.toThrow('only the receiving station');
  b.bench.take();
  await run(b.modem.actions.run('force-end'));
  expect(b.bench.take()).toBe(wire('8088'));
  await clock.until(() => a.modem.link.state.phase === 'idle', 3000);
});

describe('calling', () => {
  test.each([
    [{ dataMode: 'pactor', longPath: true }, 'K9GWT', '801a', 'K9CW'],
    [{ dataMode: 'clover', cloverCall: 'robust' }, 'K9GWT', '8010', 'K9CW'],
    [{ dataMode: 'clover', cloverCall: 'alternate', alternateMycall: 'W1AW' }, 'K9GWT', '801f', 'W1AW'],
    [{ dataMode: 'amtor' }, 'KGWT', '8016', undefined],
    [{ dataMode: 'amtor', selcal625: 'ABCDEFG' }, 'ABCDEFG', '8017', 'ABCDEFG'],
  ])('with %j to %s is %s', async (settings, call, command, seenAs) => {
    const { a, b, run, clock } = await openPair(settings);
    await run(b.modem.link.listen(true));
    await run(a.modem.link.connect(call));
    await clock.advance(100);
    expect([a.bench.take().slice(0, 2), b.modem.link.state.remoteCall]).toEqual([wire(command), seenAs]);
  });

  test.each([
    [{}, 'K9GWT', 'baudot has no links'],
    [{ dataMode: 'pactor' }, 'K9GWT', 'set mycall first'],
    [{ dataMode: 'pactor', mycall: 'K9CW' }, 'TOOLONGCALL', '1 to 8 letters'],
    [{ dataMode: 'amtor' }, 'K9GWT', '4 letters'],
  ])('with %j to %s is refused: %s', async (settings, call, message) => {
    const { bench, modem, run } = await openModem(settings);
    await expect(run(modem.link.connect(call))).rejects.toThrow(message);
    expect([bench.take(), modem.status.state.transmitting]).toEqual(['', false]);
  });

  test('is given up by a disconnect, even one that follows at once', async () => {
    const { modem, run, keyed } = await openModem({ dataMode: 'pactor', mycall: 'K9CW' });
    const busy = modem.settings.set('usos', false);
    const givenUp = expect(modem.link.connect('K9GWT')).rejects.toMatchObject({ code: 'cancelled' });
    await run(Promise.all([busy, modem.link.disconnect(), givenUp]), 1000);
    expect([keyed(), modem.link.state.phase]).toEqual([false, 'idle']);
  });

  test('CQ links with whoever answers, and does not leave the modem answering', async () => {
    const { a, b, run, clock } = await openPair({ dataMode: 'clover' });
    await run(a.modem.actions.run('call-cq'));
    await clock.advance(4000);
    await run(b.modem.actions.run('answer-cq'));
    await clock.until(() => [a, b].every(({ modem }) => modem.link.state.phase === 'connected'));
    expect([a.modem.link.state.remoteCall, b.modem.link.state.remoteCall]).toEqual(['K9GWT', 'K9CW']);
    await run(b.modem.link.disconnect());
    await clock.advance(100);
    expect(a.simulator.held(0x42)[0] === 1).toBe(false);
  });
});

describe('listening', () => {
  test('outlasts a stop, and ends with closing and with the modes that have links', async () => {
    const { modem, run, simulator } = await openModem({ dataMode: 'pactor', mycall: 'K9CW' });
    const answers = () => [modem.link.state.listening, simulator.held(0x42)[0] === 1];
    await run(modem.link.listen(true));
    await run(modem.stopTransmitting());
    await run(modem.settings.set('dataMode', 'clover'));
    expect(answers()).toEqual([true, true]);
    await run(modem.settings.set('dataMode', 'clover-fec'));
    expect(answers()).toEqual([false, false]);
    await run(modem.settings.set('dataMode', 'pactor'));
    await run(modem.link.listen(true));
    await run(modem.close());
    expect(simulator.held(0x42)[0] === 1).toBe(false);
  });

  test('across modes takes the alphabet of the link that is made', async () => {
    const { a, b, run, clock } = await openPair({ dataMode: 'pactor', crossModeCalls: true });
    await run(Promise.all([a.modem.settings.set('dataMode', 'amtor'), b.modem.link.listen(true)]));
    await run(a.modem.link.connect('KGWT'));
    await clock.advance(100);
    expect([b.modem.link.eightBitClean, b.modem.txData.alphabet.name]).toEqual([false, 'AMTOR']);
  });
});

test.each([
  [{ dataMode: 'pactor' }, true],
  [{ dataMode: 'clover' }, true],
  [{ dataMode: 'clover', fiveCharacterBlocks: false }, false],
  [{ dataMode: 'amtor' }, false],
  [{ dataMode: 'pactor-fec' }, false],
])('with %j, eightBitClean is %s before any link', async (settings, clean) => {
  const { modem } = await openModem(settings);
  expect([modem.link.eightBitClean, modem.txData.alphabet === undefined]).toEqual([clean, clean]);
});

test('a lone null crosses a CLOVER link, whose statistics show the traffic', async () => {
  const { a, b, run, clock } = await linkedPair('clover');
  await run(send(a, '\0'));
  await clock.until(() => b.seen.received === '\0');
  await run(send(a, 'A'.repeat(192)));
  const { local, remote } = await run(b.modem.settings.read('channelStatistics'));
  expect([local.snrDb > 15, remote.snrDb > 15, local.throughputBytesPerSecond]).toEqual([true, true, 34]);
  await expect(run(a.modem.settings.set('bias', 'fast'))).rejects.toThrow('calling or linked');
});
