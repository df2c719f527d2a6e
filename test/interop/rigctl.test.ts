import { expect, test } from 'vitest';
import { netcat, rigctl } from '../support/hamlib.js';
import { skantiStation } from '../support/rigport.js';

test.each([
  ['plain', []],
  ['VFO', ['-o']],
])('rigctl tunes and keys the radio, served in %s mode', async (_mode, flags) => {
  const { port, radio, keyUps, simulation } = await skantiStation(...flags);
  const vfo = flags.length > 0 ? ' VFOA' : '';
  const command = (line) =>
    rigctl(2, `127.0.0.1:${port}`, ...flags, ...line.replaceAll(' @', vfo).split(' '));

  expect(await command('F @ 14074040 M @ LSB 0 T @ 1')).toBe('');
  await expect.poll(() => keyUps).toEqual([{ transmitHz: 14_074_000, mode: 'LSB' }]);
  expect(await command('f @ m @ t @')).toBe('14074000\nLSB\n2400\n1\n');
  expect(await command('T @ 0 S @ 1 VFOB I @ 14076000')).toBe('');
  await expect
    .poll(() => radio)
    .toMatchObject({ transmitting: false, receiveHz: 14_074_000, transmitHz: 14_076_000 });
  expect(await command('f @ i @')).toBe('14074000\n14076000\n');
  expect(simulation.violations).toEqual([]);
});

test('netcat tunes and keys the radio', async () => {
  const { port, radio, keyUps } = await skantiStation();
  expect(await netcat(port, 'F 7074000\nM USB 0\nT 1\n')).toBe('RPRT 0\n'.repeat(3));
  await expect.poll(() => keyUps).toEqual([{ transmitHz: 7_074_000, mode: 'USB' }]);
  expect(await netcat(port, 't\nT 0\n\\sync\nf')).toBe('1\nRPRT 0\nRPRT 0\n7074000\n');
  expect(radio.transmitting).toBe(false);
});
