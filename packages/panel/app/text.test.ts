import { expect, test } from 'vitest';
import { reduce } from './store.js';
import { formatFrame, parseTypedFrequency, visible } from './text.js';

test.each([
  ['14074', 14_074_000],
  ['14,074', 14_074_000],
  ['14.0745 MHz', 14_074_500],
  ['14 074,5', 14_074_500],
  ['7074000', 7_074_000],
  ['518', 518_000],
  ['77.5', 77_500],
  ['24k', 24_000],
  ['99000', undefined],
  ['14.074.000.', undefined],
  ['', undefined],
])('typing %j', (typed, frequencyHz) => {
  expect(parseTypedFrequency(typed, { receiveRanges: [[10_000, 30_000_000]] })).toBe(frequencyHz);
});

test('control characters are shown, not obeyed', () => {
  expect(visible('a\x1b[2J\x07\x9b\r\nb')).toBe('a␛[2J␇\ufffd\nb');
});

test('a frame is shown with its calls, and one that is no AX.25 as it is', () => {
  const frame = Buffer.from('82a0a4a64040e09c60868298986eae92888a6240e303f06869', 'hex').toString('latin1');
  expect([formatFrame(frame), formatFrame('short')]).toEqual(['N0CALL-7>APRS,WIDE1-1*:hi', 'short']);
});

test('scrollback is bounded, and going offline drops the state but not the text', () => {
  const changes = [
    { type: 'hello', stations: ['hf'] },
    { type: 'state', station: 'hf', state: { txPending: 0 } },
    { type: 'sent', station: 'hf', text: 'old', txPending: 0 },
    { type: 'received', station: 'hf', text: `${'a'.repeat(60_000)}z` },
    { type: 'offline' },
  ];
  const [{ state, passages }] = changes.reduce(reduce, { live: false, stations: [] }).stations;
  expect([state, passages]).toEqual([undefined, [{ kind: 'received', text: `${'a'.repeat(49_999)}z` }]]);
});
