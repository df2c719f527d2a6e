import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { skantiStation } from '../support/rigport.js';
import { startWsjtx } from '../support/wsjtx.js';

const DIAL_HZ = 14_074_000;
/** In split operation WSJT-X keeps its tone between 1500 and 2000 Hz, and moves the transmitter by the rest. */
const TX_OFFSET_HZ = 2300;

test.each([
  { split: 'none', mode: 'USB', startHz: 0, transmitHz: DIAL_HZ },
  { split: 'rig', mode: 'data', startHz: 7_074_000, transmitHz: DIAL_HZ + 500 },
  { split: 'emulate', mode: 'USB', startHz: 7_074_000, transmitHz: DIAL_HZ + 500 },
])('WSJT-X tunes and keys the radio, with split $split', async ({ split, mode, startHz, transmitHz }) => {
  const { port, client, radio, keyUps, simulation, daemon } = await skantiStation('-vv');
  if (startHz) await client.ask(`F ${startHz}`);
  const wsjtx = await startWsjtx(port, { split, mode });
  await expect.poll(() => wsjtx.dial.frequencyHz).toBe(startHz);

  await wsjtx.setTxOffset(TX_OFFSET_HZ);
  await wsjtx.setFrequency(DIAL_HZ);
  await expect.poll(() => radio).toMatchObject({ receiveHz: DIAL_HZ, mode: 'USB' });
  await wsjtx.toggleTune();
  await expect.poll(() => radio.transmitting).toBe(true);
  await sleep(3000);
  expect(radio).toMatchObject({ transmitting: true, transmitHz });
  await wsjtx.toggleTune();
  await expect.poll(() => radio).toMatchObject({ transmitting: false, receiveHz: DIAL_HZ });

  await expect.poll(() => wsjtx.dial.frequencyHz).toBe(DIAL_HZ);
  expect(keyUps).toEqual([{ transmitHz, mode: 'USB' }]);
  expect(simulation.violations).toEqual([]);
  // After an error WSJT-X reconnects without a word.
  expect(daemon.stderr.match(/\\dump_state/g)).toHaveLength(1);
});
