import { expect, test } from 'vitest';
import { sleep } from '../contract/clock.js';
import { RigportError } from '../contract/errors.js';
import { RequestQueue } from './queue.js';
import { Replies } from './replies.js';
import { ManualClock } from '../testing/manual-clock.js';

const codes = async (promises) => (await Promise.allSettled(promises)).map(({ reason }) => reason?.code);

test('requests run one at a time, by priority and then in order', async () => {
  const clock = new ManualClock();
  const queue = new RequestQueue(clock);
  const run = (priority) => queue.run(() => sleep(clock, 10).then(() => clock.nowMs()), { priority });
  const endsMs = Promise.all(['normal', 'background', 'normal', 'urgent', 'normal'].map(run));
  expect(await clock.run(endsMs)).toEqual([10, 50, 30, 20, 40]);
});

test('a deadline counts from the start of its request, and aborts it', async () => {
  const clock = new ManualClock();
  const queue = new RequestQueue(clock);
  const run = (durationMs) => queue.run((signal) => sleep(clock, durationMs, signal), { deadlineMs: 100 });
  expect(await clock.run(codes([run(90), run(90), run(5000), run(90)]))).toEqual([
    undefined,
    undefined,
    'timeout',
    undefined,
  ]);
  expect([clock.nowMs(), clock.pendingTimers]).toEqual([370, 0]);
});

test('closing leaves no promise pending', async () => {
  const clock = new ManualClock();
  const [queue, replies] = [new RequestQueue(clock), new Replies(clock)];
  const start = () => [queue.run(() => new Promise(() => undefined)), replies.expect('reply', 100)];
  const pending = [...start(), ...start()];
  for (const closing of [queue, replies]) closing.close(new RigportError('port', 'closed'));
  expect(await codes([...pending, ...start()])).toEqual(Array(6).fill('port'));
  expect(clock.pendingTimers).toBe(0);
});

test('a reply goes to the oldest waiter that wants it', async () => {
  const clock = new ManualClock();
  const replies = new Replies(clock);
  const [even, any, late] = [
    replies.expect('even', 50, (n) => n % 2 === 0),
    replies.expect('any', 50),
    replies.expect('echo', 50),
  ];
  expect([replies.offer(1), replies.offer(2)]).toEqual([true, true]);
  expect(await Promise.all([even, any])).toEqual([2, 1]);
  await expect(clock.run(late)).rejects.toThrow('no echo within 50 ms');
  expect(replies.offer(3)).toBe(false);
});
