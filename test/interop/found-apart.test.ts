import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { startFldigi, viaRigctld } from '../support/fldigi.js';
import { FOUND, stationFoundApart, UNITS } from '../support/found-apart.js';
import { startWsjtx } from '../support/wsjtx.js';

const DIAL_HZ = 14_074_000;

describe.each(Object.keys(UNITS))('on %s, found with receiver and transmitter apart', (unit) => {
  test('WSJT-X without split transmits on the frequency that it shows', async () => {
    const { port, keyed, keyUps, violations } = await stationFoundApart(unit);
    const wsjtx = await startWsjtx(port, { split: 'none', mode: 'USB' });
    await wsjtx.setFrequency(DIAL_HZ);
    await expect.poll(() => wsjtx.dial.frequencyHz).toBe(DIAL_HZ);
    await wsjtx.toggleTune();
    await expect.poll(keyed).toBe(true);
    await sleep(1500);
    expect(wsjtx.dial.frequencyHz).toBe(DIAL_HZ);
    await wsjtx.toggleTune();
    await expect.poll(keyed).toBe(false);
    expect(keyUps).toEqual([{ transmitHz: DIAL_HZ, mode: 'USB' }]);
    expect(violations).toEqual([]);
  });

  test('fldigi transmits on the frequency that it shows', async () => {
    const { port, daemon, keyed, keyUps, violations } = await stationFoundApart(unit);
    const fldigi = await startFldigi(viaRigctld(port));
    const shownHz = async () => Number(await fldigi('main.get_frequency'));
    const tune = async () => {
      await fldigi('main.tune');
      await expect.poll(keyed).toBe(true);
      // fldigi misses a stop that comes while it is still starting its tone.
      await sleep(1500);
      await fldigi('main.rx');
      await expect.poll(keyed).toBe(false);
    };
    await expect.poll(() => daemon.stderr).toMatch(/: T 0\n[^]*: f\n/);
    await sleep(1500);

    // Software 80 can't be asked, so there fldigi has no frequency to show until one is set.
    const foundHz = unit === 'software 80' ? [] : [FOUND.receiveHz];
    for (const frequencyHz of [...foundHz, DIAL_HZ]) {
      if (frequencyHz === DIAL_HZ) await fldigi('main.set_frequency', DIAL_HZ);
      await expect.poll(shownHz).toBe(frequencyHz);
      await tune();
      expect(await shownHz()).toBe(frequencyHz);
    }
    expect(keyUps.map(({ transmitHz }) => transmitHz)).toEqual([...foundHz, DIAL_HZ]);
    expect(violations).toEqual([]);
  });
});
