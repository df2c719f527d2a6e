import { deferred } from '@rigport/core';
import { expect, test } from 'vitest';
import { MAX_WAITING_WRITES, WriteQueue } from './write-queue.js';

function blockedQueue() {
  const queue = new WriteQueue(() => undefined);
  const gate = deferred();
  const ran = [];
  const add = (kind, name, value?) =>
    queue.add({ kind, name, value, run: async () => void ran.push(value ?? name) });
  queue.add({ kind: 'action', name: 'gate', run: () => gate.promise });
  return { queue, gate, ran, add };
}

test('a value is not moved across an action that may depend on it', async () => {
  const { gate, ran, add } = blockedQueue();
  const all = [
    add('value', 'f', 1),
    add('action', 'store'),
    add('value', 'f', 2),
    add('value', 'm', 'a'),
    add('value', 'f', 3),
  ];
  gate.resolve();
  await Promise.all(all);
  expect(ran).toEqual([1, 'store', 3, 'a']);
});

test('a failure cancels the key-ups behind it and nothing else', async () => {
  const { gate, ran, add } = blockedQueue();
  const [key, value] = [add('key-up', 'key'), add('value', 'f', 1)];
  gate.reject(new Error('broken'));
  await expect(key).rejects.toThrow('key-up cancelled: gate failed: broken');
  await value;
  expect(ran).toEqual([1]);
});

test('it is bounded', () => {
  const { add } = blockedQueue();
  for (let count = 1; count < MAX_WAITING_WRITES; count++) add('action', 'beep');
  expect(() => add('action', 'beep')).toThrow(expect.objectContaining({ code: 'limit' }));
});
