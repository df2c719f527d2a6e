import { setTimeout as sleep } from 'node:timers/promises';
import { microfsk } from '@rigport/microfsk';
import { expect, test } from 'vitest';
import { startFldigi, viaFlrig } from '../support/fldigi.js';
import { netcat, rigctl, startRigctld } from '../support/hamlib.js';
import { skantiStation } from '../support/rigport.js';
import { modemOnPty, recordedAir, startStations } from '../support/stations.js';

/** With so many shifts between letters and figures, the keyer falls well behind fldigi's pace. */
const CALL = 'CQ DE 9A1B2C 599 K';

/** A microFSK beside a radio behind Debian's rigctld. */
async function keyerStation() {
  const air = recordedAir();
  const [rigctld, keyer] = await Promise.all([startRigctld(), modemOnPty(microfsk, air)]);
  const radio = { model: 'hamlib', path: `127.0.0.1:${rigctld.port}` };
  const [station] = await startStations([{ radio, modem: keyer.entry, listen: { flrig: 0, text: 0 } }], {
    flags: ['-vv'],
  });
  return { ...station, air, keyer, radioHz: async () => Number(await netcat(rigctld.port, 'f\n')) };
}

test('fldigi sends RTTY through the keyer, whole and with one key-up, and tunes a real rigctld', async () => {
  const { ports, air, keyer, radioHz, daemon } = await keyerStation();
  const fldigi = await startFldigi(viaFlrig(ports.flrig));
  await expect.poll(async () => Number(await fldigi('main.get_frequency'))).toBe(await radioHz());
  await fldigi('modem.set_by_name', 'RTTY');
  await sleep(1500);
  await fldigi('main.set_frequency', 14_085_000);
  await expect.poll(radioHz).toBe(14_085_000);

  await fldigi('text.add_tx', `${CALL}^r`);
  await fldigi('main.tx');
  await expect.poll(() => daemon.stderr, { timeout: 30_000 }).toContain('rig.fskio_text ["]"]');
  await expect.poll(keyer.keyed).toBe(false);
  expect([air.heard, keyer.keyUps, keyer.violations]).toEqual([CALL, 1, []]);
  expect(await radioHz()).toBe(14_085_000);
});

test('netcat does the same through the text port', async () => {
  const { ports, air, keyer, radioHz } = await keyerStation();
  expect(await netcat(ports.rigctld, 'F 14086000\n\\sync\n')).toBe('RPRT 0\nRPRT 0\n');
  expect(await radioHz()).toBe(14_086_000);
  await netcat(ports.text, `${CALL.toLowerCase()}\n`);
  await expect.poll(keyer.keyed).toBe(false);
  expect([air.heard, keyer.keyUps, keyer.violations]).toEqual([`${CALL}\r\n`, 1, []]);
});

test("Hamlib's flrig client tunes and keys a Skanti", async () => {
  const { daemon, client, radio, keyUps } = await skantiStation('--flrig-port', 0);
  // It refuses to open a rig whose frequency is 0.
  await client.ask('F 7050000');
  const address = `127.0.0.1:${/flrig listening on \S+:(\d+)/.exec(daemon.stderr)[1]}`;
  expect(await rigctl(4, address, ...'F 14070000 M LSB 0 T 1'.split(' '))).toBe('');
  await expect.poll(() => keyUps).toEqual([{ transmitHz: 14_070_000, mode: 'LSB' }]);
  expect(await rigctl(4, address, ...'f m t T 0'.split(' '))).toBe('14070000\nLSB\n2400\n1\n');
  await expect.poll(() => radio.transmitting).toBe(false);
});
