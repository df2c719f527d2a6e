import { expect, test } from 'vitest';
import { sleep } from '../contract/clock.js';
import { MAX_PENDING_BYTES } from './outbox.js';
import { ManualClock } from '../testing/manual-clock.js';
import { TextSender } from './text-sender.js';

/** A device that takes 10 ms for each command, and sends only when the test confirms. */
function newSender() {
  const clock = new ManualClock();
  const calls = [];
  const call = (name) => (calls.push(name), sleep(clock, 10));
  const line = {
    alphabet: () => undefined,
    linked: () => false,
    requireReady: () => undefined,
    windowBytes: () => 3,
    stallMs: () => 5000,
    key: () => call('key'),
    write: (bytes) => call(String(bytes)),
    unkey: () => call('unkey'),
    stop: () => call('stop'),
  };
  const sender = new TextSender(line, clock);
  const send = (text) =>
    sender.send(Buffer.from(text)).then(
      () => 'sent',
      ({ code }) => code,
    );
  const confirm = async (count) => {
    await clock.advance(100);
    sender.confirm(count);
    await clock.advance(100);
  };
  return { clock, calls, sender, send, confirm };
}

test('a piece in doubt goes on to its end and then fails, and the next is untouched', async () => {
  const { clock, calls, sender, send, confirm } = newSender();
  const sent = Promise.all([send('ABCDE'), send('F')]);
  await clock.advance(100);
  sender.doubt('an echo was lost');
  await confirm(3);
  await confirm(3);
  expect([await sent, calls]).toEqual([
    ['protocol', 'sent'],
    ['key', 'ABC', 'DEF'],
  ]);
});

test('it keeps a window ahead of the device, and unkeys a moment after the last byte', async () => {
  const { clock, calls, sender, send, confirm } = newSender();
  const sent = Promise.all([send('AB'), send('CDE')]);
  await confirm(1);
  expect([calls, String(sender.inFlight), sender.pendingBytes]).toEqual([['key', 'ABC', 'D'], 'BCD', 4]);
  await confirm(3);
  await confirm(1);
  expect([await sent, calls.at(-1)]).toEqual([['sent', 'sent'], 'E']);
  await clock.advance(700);
  expect([calls.at(-1), sender.busy, clock.pendingTimers]).toEqual(['unkey', false, 0]);
});

test('a held key outlasts draining, and finishing lets go of it after the text', async () => {
  const { clock, calls, sender, send, confirm } = newSender();
  await clock.run(Promise.all([sender.hold(), sender.drain()]));
  await clock.advance(60_000);
  const finished = Promise.all([send('A'), sender.finish()]);
  await confirm(0);
  expect(calls).toEqual(['key', 'A']);
  await confirm(1);
  await finished;
  expect(calls).toEqual(['key', 'A', 'unkey']);
});

test('a stop discards, and text after it waits for the device to have stopped', async () => {
  const { clock, calls, sender, send } = newSender();
  const first = send('ABCDEF');
  await clock.advance(5);
  void sender.stop();
  void send('G');
  await clock.advance(9);
  expect([await first, calls]).toEqual(['cancelled', ['key', 'stop']]);
  await clock.advance(100);
  expect(calls).toEqual(['key', 'stop', 'key', 'G']);
});

test('a device that makes no progress is stopped, however much more text comes', async () => {
  const { clock, calls, send } = newSender();
  const first = send('A');
  await clock.advance(4000);
  const second = send('B');
  await clock.advance(1100);
  expect([await first, await second, calls.at(-1)]).toEqual(['timeout', 'timeout', 'stop']);
});

test('the queue is bounded', async () => {
  const { send } = newSender();
  void send('A'.repeat(MAX_PENDING_BYTES));
  expect(await send('A')).toBe('limit');
});
