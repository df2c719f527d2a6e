import { closeSync, constants, openSync } from 'node:fs';
import pty from '@lydell/node-pty';
import { onTestFinished } from 'vitest';

/** A pseudo-terminal that lasts for the test: `path` is the serial port, and `master` the device's end. */
export function openPty() {
  const { master, slave, ptsName: path } = pty.open({ encoding: null });
  // The library's own stream would take the bytes meant for the port, but without any opener the master hangs up.
  const keeper = openSync(path, constants.O_RDWR | constants.O_NOCTTY);
  slave.destroy();
  master.on('error', () => undefined);
  onTestFinished(() => {
    master.destroy();
    closeSync(keeper);
  });
  return { path, master };
}
