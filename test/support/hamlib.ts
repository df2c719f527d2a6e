import { expect } from 'vitest';
import { freePort, run, start } from './processes.js';

export async function rigctl(model, path, ...words) {
  const { stdout, stderr } = await run('rigctl', ['-m', model, '-r', path, ...words]);
  return stdout + stderr;
}

export async function netcat(port, input) {
  return (await run('nc', ['-N', '127.0.0.1', port], { input })).stdout;
}

/** Hamlib's own daemon, with its dummy radio. */
export async function startRigctld(...words) {
  const port = await freePort();
  const daemon = start('rigctld', ['-m', 1, '-P', 'RIG', '-T', '127.0.0.1', '-t', port, ...words]);
  await expect.poll(() => netcat(port, '\\get_powerstat\n')).toBe('1\n');
  return Object.assign(daemon, { port });
}
