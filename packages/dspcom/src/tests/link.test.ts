import { ArqStation } from '@rigport/core/testing';
import { describe, expect, test } from 'vitest';
import { ALL_BYTES, bytes, linkedPair, pair, station, text, VARIANTS } from './station.fixture.js';

const idle = ({ device }) => device.link.state.phase === 'idle' && !device.status.state.transmitting;
const MODES = ['pactor', 'amtor', 'packet1200'];

/** A station of another make, with no will of its own about the turn. */
function peer({ air, clock }, toSend = '') {
  const state = { toSend, received: '', turns: 0 };
  const arq = new ArqStation(air, clock, {
    myCall: () => 'N0PEER',
    answers: (_, call) => call === 'N0PEER',
    hasData: () => state.toSend !== '',
    takeBlock(maxBytes) {
      const block = state.toSend.slice(0, maxBytes);
      state.toSend = state.toSend.slice(maxBytes);
      return bytes(block);
    },
  });
  arq.on('received', (data) => (state.received += text(data))).on('turn', () => state.turns++);
  return Object.assign(state, { arq });
}

describe.each(VARIANTS)('with %s', (_, variant) => {
  test.each(MODES.flatMap((mode) => [1, 20, 500].map((speedFactor) => [mode, speedFactor])))(
    '%s at %i times the speed carries data both ways and ends in good order',
    async (mode, speedFactor) => {
      const { a, b, run, clock } = await linkedPair(mode, { variant, speedFactor });
      const data = mode === 'amtor' ? 'THE QUICK BROWN FOX +? 123' : ALL_BYTES.repeat(2);
      expect(a.device.link.eightBitClean).toBe(mode !== 'amtor');
      expect(b.device.link.state).toMatchObject({
        incoming: true,
        remoteCall: mode === 'amtor' ? undefined : 'N0AAA',
      });
      await run(Promise.all([a, b].map(({ device }) => device.txData.send(bytes(data)))));
      await run(Promise.all([b.device.txData.send(bytes('BYE')), b.device.link.disconnect()]));
      await clock.until(() => idle(a) && idle(b), 10_000);
      expect([a.seen.data, b.seen.data]).toEqual([`${data}BYE`, data]);
      expect(a.seen.events).toEqual(['calling', 'connected', 'data', 'idle']);
      expect([a, b].map(({ device }) => device.link.state.failure)).toEqual([undefined, undefined]);
      await clock.advance(20_000);
      expect([a.onAir(), b.onAir(), ...a.bench.violations, ...b.bench.violations]).toEqual([false, false]);
    },
    30_000,
  );

  test('does not miss a link that begins and ends between two polls', async () => {
    const { b, a, run, clock } = await pair({ dataMode: 'pactor' }, { variant, speedFactor: 1000 });
    await run(b.device.link.listen(true));
    for (const message of ['one', 'two']) {
      const other = peer(a, message);
      other.arq.on('connected', () => other.arq.disconnect()).call('pactor', 'N0BBB');
      await clock.advance(1000);
    }
    expect(b.seen.events.slice(1).join(' ')).toBe('connected data idle connected data idle');
    expect(b.seen.data).toBe('onetwo');
  });
});

describe.each(MODES)('%s', (dataMode) => {
  const callOf = (letter) => (dataMode === 'amtor' ? `N${letter.repeat(3)}` : `N0${letter.repeat(3)}`);

  test('answers only while listening, also after a link of its own', async () => {
    const { a, b, run, clock } = await linkedPair(dataMode, { speedFactor: 20 });
    await run(b.device.link.disconnect());
    await clock.until(() => idle(a) && idle(b));
    await run(b.device.link.listen(false));
    for (const [caller, called, letter] of [
      [a, b, 'B'],
      [b, a, 'A'],
    ]) {
      const keyed = new Set();
      const watch = () => keyed.add(called.onAir());
      caller.bench.line.on('byte', watch);
      await expect(run(caller.device.link.connect(callOf(letter)))).rejects.toThrow(/did not answer/);
      await clock.until(() => idle(caller), 1000);
      caller.bench.line.off('byte', watch);
      expect([...keyed]).toEqual([false]);
    }
  });

  test('a stop breaks the link and goes on listening', async () => {
    const { a, b, run, clock } = await linkedPair(dataMode, { speedFactor: 20 });
    const unsent = expect(a.device.txData.send(bytes('RY'.repeat(5000)))).rejects.toThrow(/not sent/);
    await run(b.device.stopTransmitting());
    expect([b.onAir(), b.device.link.state.phase]).toEqual([false, 'idle']);
    await run(unsent);
    await clock.until(() => idle(a));
    await run(a.device.link.connect(callOf('B')));
    await clock.advance(1000);
    b.seen.data = '';
    await run(Promise.all([a.device.txData.send(bytes('AGAIN')), a.device.link.disconnect()]));
    await clock.until(() => idle(b));
    expect(b.seen.data).toBe('AGAIN');
  });

  test('a fade fails the link, its data and its disconnect', async () => {
    const { a, run, air } = await linkedPair(dataMode, { speedFactor: 20 });
    air.pathDown = true;
    const outcomes = await run(
      Promise.allSettled([a.device.txData.send(bytes('LOST')), a.device.link.disconnect()]),
    );
    expect(outcomes.map(({ reason }) => reason.message)).toEqual([
      expect.stringMatching(/^4 bytes were not sent: the link was lost/),
      a.device.link.state.failure,
    ]);
  });

  test('a call can be given up, and one that cannot be placed is refused', async () => {
    const { device, run, clock, onAir } = await station({ dataMode, mycall: 'N0AAA' });
    await expect(run(device.link.connect('N0\x1bX'))).rejects.toMatchObject({ code: 'invalid-argument' });
    const refused = expect(device.link.connect(callOf('B'))).rejects.toMatchObject({ code: 'cancelled' });
    await clock.until(onAir);
    await expect(run(device.settings.set('dataMode', 'baudot'))).rejects.toMatchObject({ code: 'rejected' });
    await run(Promise.all([device.link.disconnect(), refused]));
    expect([onAir(), idle({ device })]).toEqual([false, true]);
  });

  test('listening needs a call sign', async () => {
    const { device, run } = await station({ dataMode });
    await expect(run(device.link.listen(true))).rejects.toThrow(/set (mycall|selcal) first/);
  });
});

test('breaks into a peer that never gives the turn away, but not into its data', async () => {
  const unit = await station({ dataMode: 'pactor', mycall: 'N0AAA' });
  const other = peer(unit, 'x'.repeat(400));
  await unit.run(unit.device.link.listen(true));
  other.arq.call('pactor', 'N0AAA');
  await unit.clock.until(() => unit.device.link.state.phase === 'connected');
  await unit.run(unit.device.txData.send(bytes('y'.repeat(400))));
  expect([unit.seen.data.length, other.received.length, other.turns]).toEqual([400, 400, 1]);
  await unit.clock.advance(60_000);
  expect([other.arq.sending, other.turns]).toEqual([true, 2]);
}, 30_000);

test('an idle link does not change direction for ever', async () => {
  const { a, b, clock } = await linkedPair('pactor', { speedFactor: 20 });
  await clock.until(() => b.sim.modem.arq.sending, 1000);
  let turns = 0;
  a.sim.modem.arq.on('turn', () => turns++);
  await clock.advance(10_000);
  expect(turns).toBe(0);
});

test('a call that ends without an error code is no link', async () => {
  const { device, run, clock, sim, seen, onAir } = await station({ dataMode: 'pactor', mycall: 'N0AAA' });
  const refused = expect(device.link.connect('N0BBB')).rejects.toThrow(/gave up the call/);
  await clock.until(onAir);
  sim.modem.quit();
  await run(refused, 5000);
  expect([seen.events, sim.modem.watch]).toEqual([['calling', 'idle'], 'ready']);
});

test.each(['pactor', 'packet9600'])(
  '%s counts data as sent that was acknowledged just before the end',
  async (mode) => {
    const { a, b, run, clock } = await linkedPair(mode, { speedFactor: 1000 });
    const [channel] = b.sim.node.channels;
    if (mode === 'pactor') b.sim.modem.arq.on('received', () => b.sim.modem.disconnect());
    else a.air.on('signal', ({ bytes }) => text(bytes).endsWith('FQ') && channel.disconnect());
    await run(a.device.txData.send(bytes('FQ')));
    await clock.until(() => idle(a) && idle(b), 2000);
    expect(b.seen.data).toBe('FQ');
  },
);

test('the FEC modes copy links but answer no call, and the own call survives them', async () => {
  const unit = await station({ dataMode: 'pactor-fec', mycall: 'N0AAA' });
  const [caller] = [peer(unit, 'overheard'), peer(unit)];
  caller.arq.call('pactor', 'N0AAA');
  await unit.clock.advance(10_000);
  expect(caller.arq.phase).toBe('calling');
  caller.arq.call('pactor', 'N0PEER');
  await unit.clock.advance(5000);
  await unit.run(unit.device.close());
  expect([unit.seen.data, unit.sim.memory.ram.mycall]).toEqual(['overheard', 'N0AAA']);
});

test('dual standby answers AMTOR in PACTOR mode, and then is not 8-bit clean', async () => {
  const { a, b, run, clock } = await pair({ dataMode: 'amtor' }, { speedFactor: 20 });
  await run(b.device.settings.set('dataMode', 'pactor'));
  await run(b.device.settings.set('dualStandby', true));
  await run(b.device.link.listen(true));
  await run(a.device.link.connect('nbbb'));
  await clock.until(() => b.device.link.state.phase === 'connected');
  expect([b.device.link.eightBitClean, b.device.txData.alphabet.name]).toEqual([false, 'AMTOR']);
});

test('the connect text is not mistaken for our data', async () => {
  const greeting = { dataMode: 'pactor', connectText: 'de @ ', sendConnectText: true };
  const { a, b, run, clock } = await pair(greeting, { speedFactor: 20 });
  await run(b.device.link.listen(true));
  await run(a.device.link.connect('N0BBB'));
  await clock.until(() => b.device.link.state.phase === 'connected');
  await run(b.device.txData.send(bytes('dead end')));
  await clock.advance(200);
  expect(a.seen.data).toBe('de N0BBB dead end');
});
