import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { skantiStation, startRigport } from './support/rigport.js';

async function keyedStation(...words) {
  const station = await skantiStation(...words);
  await station.client.ask('T 1');
  await expect.poll(() => station.radio.transmitting).toBe(true);
  return station;
}

test('shutting down gives the panel back', async () => {
  const { daemon, simulation } = await keyedStation();
  daemon.child.kill('SIGTERM');
  await daemon.exited;
  expect([simulation.simulator.priority, simulation.violations]).toEqual(['local', []]);
});

test('a client that dies while keyed releases the key', async () => {
  const { client, radio } = await keyedStation();
  await sleep(2000);
  client.socket.resetAndDestroy();
  await expect.poll(() => radio.transmitting).toBe(false);
});

test('after SIGKILL, the next start unkeys', async () => {
  const { daemon, radio, simulation } = await keyedStation();
  daemon.child.kill('SIGKILL');
  await daemon.exited;
  expect(radio.transmitting).toBe(true);
  await startRigport('-m', 'skanti', '-r', simulation.path, '-t', 0);
  await expect.poll(() => radio.transmitting).toBe(false);
});
