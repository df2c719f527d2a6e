import { expect } from 'vitest';
import { run, start } from './processes.js';

/** A virtual screen for the length of the test. */
export async function startScreen() {
  const server = start(
    'Xvfb',
    ['-displayfd', 1, '-screen', 0, '1280x900x24', '-nolisten', 'tcp', '-noreset'],
    { killSignal: 'SIGTERM' },
  );
  await expect.poll(() => server.stdout).toMatch(/^\d+\n/);
  const env = { PATH: process.env.PATH, DISPLAY: `:${server.stdout.trim()}` };
  return { env, xdotool: async (...words) => (await run('xdotool', words, { env })).stdout.trim() };
}
