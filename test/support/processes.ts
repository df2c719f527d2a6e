import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/** Starts a program that is ended, with its children, when the test is. */
export function start(program, words, options = {}) {
  const child = spawn(program, words.map(String), { detached: true, ...options });
  const running = { child, stdout: '', stderr: '', exited: once(child, 'close') };
  child.stdout?.on('data', (bytes) => (running.stdout += bytes));
  child.stderr?.on('data', (bytes) => (running.stderr += bytes));
  onTestFinished(async () => {
    if (child.exitCode === null && child.signalCode === null)
      process.kill(-child.pid, options.killSignal ?? 'SIGKILL');
    await running.exited;
  });
  return running;
}

/** Runs a program to its end. */
export function run(program, words, { input = '', ...options } = {}) {
  return new Promise((resolve) => {
    const child = execFile(
      program,
      words.map(String),
      { timeout: 50_000, ...options },
      (_error, stdout, stderr) => resolve({ code: child.exitCode, stdout, stderr }),
    );
    child.stdin.on('error', () => undefined).end(input);
  });
}

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'rigport-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

export async function freePort(wanted = 0) {
  const server = createServer();
  await once(server.listen(wanted, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}
