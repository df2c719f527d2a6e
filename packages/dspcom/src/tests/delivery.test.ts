import { describe, expect, test } from 'vitest';
import { digipeater } from '../simulator/digipeater.fixture.js';
import { CONTROL, makeFrame, toAir } from '../simulator/frames.js';
import { bytes, linkedPair, pair, text, VARIANTS } from './station.fixture.js';

const LETTER = Array.from({ length: 250 }, (_, line) => `${line} `.padStart(4, '0')).join('');

/** Collects what the `sent` event reports. */
function reported({ device }) {
  const seen = { data: '' };
  device.txData.on('sent', (data) => (seen.data += text(data)));
  return seen;
}

const verdicts = async (run, ...works) =>
  (await run(Promise.allSettled(works), 600_000)).map(({ status }) => status);

/** N0AAA, linked to a station whose every frame the test writes. */
async function scriptedLink(path = []) {
  const { a, air, clock, run } = await pair({ dataMode: 'packet9600', packetWindowFrames: 7 });
  const hear = (control, repeated = true) => {
    const frame = makeFrame('N0CCC', ['N0AAA', ...path], control, undefined, true);
    const bits = [...frame.bits, ...path.map(() => repeated)];
    air.send({ sender: {}, mode: 'packet9600', bytes: toAir({ ...frame, bits }), durationMs: 1 });
  };
  const linked = a.device.link.connect(['N0CCC', ...path].join());
  await clock.advance(1500);
  hear(CONTROL.UA | CONTROL.poll);
  await run(linked);
  const sent = reported(a);
  const outcomes = Promise.allSettled([...'0123456789'].map((digit) => sleepThenSend(digit)));
  function sleepThenSend(digit) {
    return new Promise((resolve) =>
      clock.after(digit * 150, () => resolve(a.device.txData.send(bytes(digit)))),
    );
  }
  await clock.advance(3000);
  const ready = (number) => CONTROL.RR | (number << 5);
  return { a, clock, run, hear, ready, sent, outcomes };
}

describe.each(VARIANTS)('with %s', (_, variant) => {
  describe.each(['pactor', 'amtor', 'packet1200'])('on a %s link', (mode) => {
    test.each(['hangs up', 'fades'])('nothing is reported that a station lacks which %s', async (how) => {
      const { a, b, air, run, clock } = await linkedPair(mode, { variant, speedFactor: 5 });
      const sent = reported(a);
      const { txData, link } = a.device;
      const outcomes = verdicts(run, txData.send(bytes(LETTER)), txData.drain(), link.disconnect());
      b.device.rxData.once('data', () => {
        if (how === 'fades') air.pathDown = true;
        else if (mode === 'packet1200') b.sim.node.channels[0].disconnect();
        else b.sim.modem.disconnect();
      });
      expect(await outcomes).toEqual(['rejected', 'rejected', 'rejected']);
      await clock.advance(1000);
      expect(b.seen.data.slice(0, sent.data.length)).toBe(sent.data);
      expect(link.state.failure).toMatch(how === 'fades' ? /was lost/ : /\d+ bytes unacknowledged/);
    });

    test('a last block that a fade takes is not reported as sent', async () => {
      const { a, air, run } = await linkedPair(mode, { variant, speedFactor: 5 });
      const sent = reported(a);
      if (mode === 'packet1200') air.pathDown = true;
      else a.sim.modem.arq.on('delivered', () => (air.pathDown = true));
      const data = 'RY'.repeat({ amtor: 3, pactor: 20, packet1200: 1 }[mode]);
      expect(await verdicts(run, a.device.txData.send(bytes(data)))).toEqual(['rejected']);
      expect(sent.data.length).toBeLessThanOrEqual(data.length / 2);
    });
  });
});

test('a link through a digipeater carries everything once, also across a fade', async () => {
  const { a, b, air, clock, run } = await pair({ dataMode: 'packet1200' });
  digipeater({ air, clock });
  await run(b.device.link.listen(true));
  await run(a.device.link.connect('N0BBB,DIGI'));
  clock.after(2000, () => (air.pathDown = true));
  clock.after(3000, () => (air.pathDown = false));
  await run(Promise.all([a.device.txData.send(bytes(LETTER)), a.device.link.disconnect()]), 200_000);
  expect(b.seen.data).toBe(LETTER);
}, 30_000);

test.each([
  ['heard directly and repeated', [[1, false], [2, false], [1], [2]], '01'],
  ['repeated twice', [[1], [2], [1], [2]], '01'],
  ['never repeated', [[1], [2, false]], '0'],
  ['for frames that have not left', [[7], [1]], '0123456'],
])('acknowledgements %s count only as the firmware takes them', async (_, heard, delivered) => {
  const { hear, ready, sent, outcomes, run } = await scriptedLink(['DIGI']);
  for (const [number, repeated] of heard) hear(ready(number), repeated);
  hear(CONTROL.DISC | CONTROL.poll);
  await run(outcomes);
  expect(sent.data).toBe(delivered);
});

test('a REJ acknowledges only what comes before it', async () => {
  const { hear, sent, outcomes, run, clock } = await scriptedLink();
  hear(CONTROL.REJ | (3 << 5));
  await clock.advance(1000);
  hear(CONTROL.DM);
  await run(outcomes);
  expect(sent.data).toBe('012');
});

test('a station that calls anew without a report has acknowledged nothing more', async () => {
  const { a, hear, ready, sent, outcomes, run, clock } = await scriptedLink();
  hear(ready(4));
  await clock.advance(1000);
  hear(CONTROL.SABM | CONTROL.poll);
  hear(ready(0));
  await run(outcomes);
  await clock.until(() => a.device.link.state.phase === 'idle');
  expect([sent.data, a.device.link.state.failure]).toEqual(['0123', expect.stringMatching(/was reset/)]);
});

test('a reset between two exchanges of a poll confirms nothing', async () => {
  for (let delayMs = 0; delayMs < 60; delayMs += 3) {
    const { hear, sent, outcomes, run, clock } = await scriptedLink();
    const dataFrameZero = 0;
    hear(dataFrameZero);
    await clock.advance(1000 + delayMs);
    hear(CONTROL.SABM | CONTROL.poll);
    await run(outcomes);
    expect(sent.data, `after ${delayMs} ms`).toBe('');
  }
}, 60_000);

test('a damaged count confirms nothing', async () => {
  const { a, sent, clock } = await scriptedLink();
  const [channel] = a.sim.node.channels;
  const counts = ['0 0 3 6 0 4'];
  Object.defineProperty(channel, 'counts', { get: () => counts.shift() ?? '0 0 3 7 0 4' });
  await clock.advance(500);
  expect([counts, sent.data]).toEqual([[], '']);
});
