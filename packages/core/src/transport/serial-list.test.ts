import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { expect, onTestFinished, test } from 'vitest';
import { listLinuxPorts } from './serial-list.js';

test('it lists ports that exist, with their stable names', async () => {
  const root = realpathSync(mkdtempSync(`${tmpdir()}/rigport-`));
  onTestFinished(() => rmSync(root, { recursive: true }));
  for (const folder of ['tty1', 'ttyS0/device', 'ttyS1/device', 'ttyUSB0/device']) {
    mkdirSync(`${root}/sys/class/tty/${folder}`, { recursive: true });
  }
  writeFileSync(`${root}/sys/class/tty/ttyS0/type`, '4\n');
  writeFileSync(`${root}/sys/class/tty/ttyS1/type`, '0\n');
  mkdirSync(`${root}/dev/serial/by-id`, { recursive: true });
  writeFileSync(`${root}/dev/ttyUSB0`, '');
  symlinkSync('../../ttyUSB0', `${root}/dev/serial/by-id/usb-FTDI-if00`);

  expect(await listLinuxPorts(root)).toEqual([
    { path: `${root}/dev/ttyS0` },
    { path: `${root}/dev/ttyUSB0`, stablePath: `${root}/dev/serial/by-id/usb-FTDI-if00` },
  ]);
});
