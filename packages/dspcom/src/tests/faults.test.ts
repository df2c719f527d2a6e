import { describe, expect, test } from 'vitest';
import { bytes, linkedPair, newBench, station } from './station.fixture.js';

const TEXT = 'ABCDEFGHIJ';
const FRAME = Buffer.from('82a0a4a64040e09c62828282406f03f06869', 'hex');
const STRIKES = ['toDevice', 'toHost'].flatMap((direction) =>
  ['drop', 'double', 'garble', 'corrupt'].map((kind) => ({ direction, kind })),
);
const outcome = (work) => work.then(() => 'done').catch(({ code }) => code);

describe.each(STRIKES)('a $kind $direction', (strike) => {
  test.each([
    ['ascii', { baud: 300 }, 90],
    ['cw', { wpm: 99 }, 50],
  ])(
    'never leaves %s keyed, and no text is doubled or silently lost',
    async (dataMode, settings, places) => {
      const { bench, run, clock, sent, onAir } = newBench();
      const open = () => bench.open({ settings: { dataMode, ...settings } });
      let device = await open();
      for (let skip = 0; skip < places; skip++) {
        sent.length = 0;
        bench.line.inject({ ...strike, skip });
        const verdict = await run(
          outcome(Promise.all([device.txData.send(bytes(TEXT)), device.txData.drain()])),
          40_000,
        );
        bench.line.clearFaults();
        // One wrong bit turns `et` into `dt`, which leaves host mode. A station would reopen.
        if (verdict === 'timeout') device = await open();
        await clock.until(() => !onAir() && !device.status.state.transmitting, 10_000);
        // Noise makes @ of A, which Baudot and Morse skip. That looks just like a gap in the echo, and is a warning.
        const isWarned = device.status.state.surprises?.at(-1).includes('the echo lacks some of the data');
        const allowed = isWarned && strike.kind === 'corrupt' ? [TEXT, TEXT.slice(1)] : [TEXT];
        if (verdict === 'done') expect(allowed, `at byte ${skip}`).toContain(sent.join(''));
        else expect(sent.length, `at byte ${skip}`).toBeLessThanOrEqual(TEXT.length);
      }
    },
    60_000,
  );

  test('never sends a frame twice, or under another call', async () => {
    const { device, bench, run, clock, sent, onAir } = await station({
      dataMode: 'packet9600',
      mycall: 'N0AAA',
    });
    for (let skip = 0; skip < 60; skip += 3) {
      sent.length = 0;
      bench.line.inject({ ...strike, skip });
      await run(outcome(device.packet.send(FRAME)), 20_000);
      bench.line.clearFaults();
      await clock.until(() => !onAir() && !device.status.state.transmitting, 70_000);
      expect(sent.length, `at byte ${skip}`).toBeLessThanOrEqual(1);
      expect(sent.every((frame) => frame.startsWith(FRAME.toString('latin1', 0, 16)))).toBe(true);
    }
  }, 60_000);

  test.each(['pactor', 'packet9600'])(
    'never loses data on a %s link without saying so',
    async (mode) => {
      // Packet data is not echoed, so a changed bit in it goes unnoticed: compare without that bit.
      const blurred = (data) => [...bytes(data)].map((byte) => byte | 1);
      for (let skip = 0; skip < 60; skip += 7) {
        const { a, b, run, clock } = await linkedPair(mode, { speedFactor: 20 });
        a.bench.line.inject({ ...strike, skip });
        const verdict = await run(
          outcome(Promise.all([a.device.txData.send(bytes(TEXT)), a.device.link.disconnect()])),
          30_000,
        );
        await clock.until(() => !a.onAir() && !a.device.status.state.transmitting, 10_000);
        await clock.advance(500);
        if (verdict === 'done') expect(blurred(b.seen.data), `at byte ${skip}`).toEqual(blurred(TEXT));
        else expect(b.seen.data.split('ABC').length, `at byte ${skip}`).toBeLessThanOrEqual(2);
      }
    },
    60_000,
  );

  test('never leaves PSK31 keyed', async () => {
    const { device, bench, run, clock, onAir, seen } = await station({ dataMode: 'psk31' });
    for (let skip = 0; skip < 60 && !seen.closedBy; skip += 4) {
      bench.line.inject({ ...strike, skip });
      await run(outcome(Promise.all([device.txData.send(bytes('e')), device.txData.drain()])), 40_000);
      bench.line.clearFaults();
      await clock.until(() => !onAir() && !device.status.state.transmitting, 10_000);
    }
    expect(seen.closedBy).toBeUndefined();
  }, 60_000);

  test('never leaves a wrong setting', async () => {
    const { device, bench, run, sim } = await station();
    for (let skip = 0; skip < 14; skip++) {
      bench.line.inject({ ...strike, skip });
      await run(device.settings.set('wpm', 30 + skip));
      bench.line.clearFaults();
      expect(sim.memory.ram.numbers.wpm).toBe(30 + skip);
    }
  });
});

test('a link survives a lost answer to a poll', async () => {
  const { a, b, run, clock } = await linkedPair('pactor');
  a.bench.line.inject({ direction: 'toHost', kind: 'drop' });
  await clock.advance(3000);
  await run(a.device.txData.send(bytes(TEXT)));
  await clock.until(() => b.seen.data === TEXT, 1000);
});

test('an echo with a changed bit lets the text finish, and its sender is told', async () => {
  const { device, bench, run, sent } = await station({ dataMode: 'ascii', baud: 300 });
  const doubted = [];
  for (let skip = 0; skip < 90; skip++) {
    sent.length = 0;
    bench.line.inject({ direction: 'toHost', kind: 'corrupt', skip });
    const [{ reason }] = await run(
      Promise.allSettled([device.txData.send(bytes(TEXT)), device.txData.drain()]),
    );
    bench.line.clearFaults();
    if (reason?.message.includes('one bit changed')) doubted.push([reason.message, sent.join('')]);
  }
  expect(doubted).not.toEqual([]);
  for (const seen of doubted) expect(seen).toEqual([expect.stringContaining('may be damaged'), TEXT]);
}, 60_000);

test.each(['baudot', 'cw', 'amtor-fec', 'psk31'])(
  'a restart in the last character fails a text in %s',
  async (dataMode) => {
    const { device, sim, run, clock, sent } = await station({ dataMode }, { variant: { echoesEarly: true } });
    const verdict = outcome(device.txData.send(bytes('QABQ')));
    await clock.until(() => sent.join('').length >= 3);
    await clock.advance(120);
    expect(sent.join('')).not.toContain('QABQ');
    sim.powerCycle();
    expect(await run(verdict)).toBe('protocol');
  },
);

test('a transmission that nobody asked for is stopped', async () => {
  const { sim, clock, onAir } = await station();
  sim.modem.key(true);
  expect(onAir()).toBe(true);
  await clock.until(() => !onAir(), 1100);
});

describe.each(['baudot', 'pactor', 'psk31', 'packet1200'])('in %s', (dataMode) => {
  test('silence is reported as a loss', async () => {
    const { bench, clock, seen } = await station({ dataMode });
    bench.line.silent = true;
    await clock.until(() => seen.closedBy !== undefined, 15_000);
    expect([seen.closedBy.code, clock.pendingTimers]).toEqual(['timeout', 0]);
  });
});

test('CTS stuck low changes nothing, since there is no flow control', async () => {
  const { device, bench, run, sent } = await station();
  bench.line.stickCtsLow(true);
  await run(Promise.all([device.txData.send(bytes(TEXT)), device.txData.drain()]));
  expect(sent.join('')).toBe(TEXT);
});
