import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { startFldigi, viaRigctld } from '../support/fldigi.js';
import { skantiStation } from '../support/rigport.js';

test('fldigi, with its stock 200 ms timeout, tunes and keys a radio whose state is unknown', async () => {
  const { port, client, radio, keyUps, simulation, daemon } = await skantiStation('-vv');
  const fldigi = await startFldigi(viaRigctld(port));
  await expect.poll(() => daemon.stderr).toMatch(/: T 0\n[^]*: f\n/);
  await sleep(1500);

  await fldigi('main.set_frequency', 14_070_000);
  await expect.poll(() => radio.receiveHz).toBe(14_070_000);
  await fldigi('rig.set_mode', 'LSB');
  await expect.poll(() => radio.mode).toBe('LSB');
  await fldigi('main.tune');
  await expect.poll(() => radio.transmitting).toBe(true);
  // fldigi misses a stop that comes while it is still starting its tone.
  await sleep(1500);
  await fldigi('main.rx');
  await expect.poll(() => radio.transmitting).toBe(false);

  await client.ask('F 7040000');
  await expect.poll(async () => Number(await fldigi('main.get_frequency'))).toBe(7_040_000);
  expect(await fldigi('rig.get_mode')).toBe('LSB');
  expect(keyUps).toEqual([{ transmitHz: 14_070_000, mode: 'LSB' }]);
  expect(simulation.violations).toEqual([]);
  // A late reply would have made fldigi send its command again.
  expect(daemon.stderr.match(/: (F 14070000|T [123])/g)).toHaveLength(2);
});
