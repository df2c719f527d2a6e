import { expect, test } from 'vitest';
import { Air } from './air.js';
import { ArqStation } from './arq.js';
import { ManualClock } from '../testing/manual-clock.js';

function pair() {
  const [clock, air] = [new ManualClock(), new Air()];
  const end = (call, text) => {
    const buffer = [...Buffer.from(text)];
    const station = new ArqStation(air, clock, {
      myCall: () => call,
      answers: (_mode, called) => called === call,
      takeBlock: (maxBytes) => Uint8Array.from(buffer.splice(0, maxBytes)),
      hasData: () => buffer.length > 0,
    });
    const seen = { station, text: '', ended: undefined };
    station
      .on('received', (bytes) => (seen.text += Buffer.from(bytes)))
      .on('ended', (how) => (seen.ended = how));
    return seen;
  };
  return { clock, air, a: end('A', 'FROM A'), b: end('B', 'FROM B') };
}

test('only the station with the turn sends, and a short fade loses nothing', async () => {
  const { clock, air, a, b } = pair();
  a.station.call('amtor', 'B');
  await clock.advance(1000);
  air.pathDown = true;
  await clock.advance(2000);
  air.pathDown = false;
  await clock.advance(5000);
  expect([a.text, b.text]).toEqual(['', 'FROM A']);
  b.station.breakIn();
  await clock.advance(5000);
  b.station.disconnect();
  await clock.advance(500);
  expect([a.text, a.ended, b.ended, clock.pendingTimers]).toEqual([
    'FROM B',
    'disconnected',
    'disconnected',
    0,
  ]);
});

test('CLOVER turns by itself, an abort fails the other end, and a call can go unanswered', async () => {
  const { clock, a, b } = pair();
  a.station.call('clover', 'B');
  await clock.until(() => a.text === 'FROM B');
  a.station.abort();
  await clock.until(() => b.ended);
  a.station.call('pactor', 'C');
  await clock.until(() => a.ended);
  expect([a.ended, b.ended]).toEqual(['no-answer', 'failed']);
});
