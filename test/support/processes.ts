import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/** A pseudo-terminal does not hang up while any child still holds its master, and children inherit it. */
const WITHOUT_INHERITED_FILES =
  'for file in /proc/$$/fd/*; do fd=${file##*/}; ((fd > 2)) && exec {fd}<&-; done; exec "$0" "$@"';

/** Starts a program that is ended, with its children, when the test is. */
export function start(program, words, options = {}) {
  const child = spawn('bash', ['-c', WITHOUT_INHERITED_FILES, program, ...words.map(String)], {
    detached: true,
    ...options,
  });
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
      { timeout: 500_000, ...options },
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

/** Runs a program as a user would, without what npm and pnpm pass to their scripts. Returns its output, or throws. */
export async function succeed(program, words, options = {}) {
  const env = Object.fromEntries(
    Object.entries(process.env).filter(
      ([key]) =>
        !/^npm_(config_(call|package|yes|user_agent|local_prefix|verify_deps_before_run)|package_|lifecycle_|command)/.test(
          key,
        ),
    ),
  );
  const { code, stdout, stderr } = await run(program, words, { env, ...options });
  if (code !== 0) throw new Error(`${program} ${words.join(' ')} ended with ${code}:\n${stdout}${stderr}`);
  return stdout;
}
