import { skanti, skantiTu } from '@rigport/skanti';
import { expect, test } from 'vitest';
import { rigctl } from '../support/hamlib.js';
import { simulateOnPty } from '../support/rigport.js';

/** Hamlib's back ends are a second reading of the manual, made without sight of our simulators. */
async function drivenByHamlib(plugin) {
  const { path, simulator, violations } = await simulateOnPty(plugin);
  const command = (line) => rigctl(plugin.description.hamlibNumber, path, ...line.split(' '));
  return { command, simulator, radio: simulator.radio, violations };
}

test("Hamlib's 14004 drives the simulated control unit", async () => {
  const { command, simulator, radio, violations } = await drivenByHamlib(skanti);
  expect(await command('F 14074050 M CW 500')).toBe('');
  expect(radio).toMatchObject({
    receiveHz: 14_074_000,
    transmitHz: 14_074_000,
    mode: 'CW',
    filter: 'narrow',
  });

  expect(await command('I 2187500 M USB 0 L RFPOWER 0.5 L AGC 2 L PREAMP 10 L ATT 20 U MUTE 1 N 1000')).toBe(
    '',
  );
  expect(radio).toMatchObject({
    transmitHz: 2_187_500,
    mode: 'USB',
    power: 'medium',
    agcFast: true,
    rfAmplifier: true,
    attenuator: true,
  });
  expect(simulator.keyboard).toMatchObject({ speaker: false, tuneRate: 2 });

  // Its PTT is TX ON, which does not key.
  expect(await command('T 1')).toBe('');
  expect(radio).toMatchObject({ transmitterOn: true, transmitting: false });
  expect(violations).toEqual([]);

  await command('M RTTY 0');
  expect(violations).toEqual(['"C" is illegal (mode TELEX)']);
});

test("Hamlib's 14002 drives the simulated transceiver unit", async () => {
  const { command, radio, violations } = await drivenByHamlib(skantiTu);
  expect(await command('F 14074050 I 2187500 M CW 500 L AGC 3 L PREAMP 10 L ATT 20')).toBe('');
  expect(radio).toMatchObject({
    receiveHz: 14_074_000,
    transmitHz: 2_187_500,
    mode: 'CW',
    filter: 'very narrow',
    agcFast: false,
    rfAmplifier: true,
    attenuator: true,
  });
  expect(violations).toEqual([]);

  // Its word for low power is not in the manual.
  await command('L RFPOWER 0.1');
  expect(radio.power).toBe('full');
});
