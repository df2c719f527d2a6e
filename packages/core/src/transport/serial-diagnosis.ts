import { readFile, realpath, stat } from 'node:fs/promises';
import { RigportError, toRigportError } from '../contract/errors.js';
import type { Log } from '../contract/log.js';
import { settingsNotTaken, stty } from './stty.js';
import type { LineSettings } from './transport.js';

const IN_USE = 'another program has it open; close that program or choose another port';

/** The binding reports its failures only as the operating system's words. */
const OPEN_FAILURES: readonly (readonly [RegExp, string])[] = [
  [/no such|not found/i, 'there is no such port; plug the adapter in or correct the path'],
  [
    /permission denied|not permitted/i,
    'no permission; add yourself to its group (often dialout) and log in again',
  ],
  [/cannot lock|busy|access denied/i, IN_USE],
  [/inappropriate ioctl|is a directory/i, 'it is not a serial port; correct the path'],
];

export function explainOpenFailure(path: string, cause: unknown): RigportError {
  const { message } = toRigportError(cause);
  const explanation = OPEN_FAILURES.find(([pattern]) => pattern.test(message))?.[1] ?? message;
  return new RigportError('port', `cannot open ${path}: ${explanation}`, { cause });
}

/** On Unix the binding does not look whether its settings were taken. A pseudo-terminal has no line to take them. */
export async function warnOfSettingsNotTaken(
  path: string,
  descriptor: number,
  line: LineSettings,
  log: Log,
): Promise<void> {
  if (/^\/dev\/(pts\/|ttys\d)/.test(await realpath(path).catch(() => path))) return;
  const missing = settingsNotTaken(await stty(descriptor, ['-a']).catch(() => ''), line);
  if (missing.length === 0) return;
  log(
    'warn',
    `${path} did not take ${missing.join(', ')}; if the device does not answer, try another adapter`,
  );
}

/** A file as /proc/locks names it: the major and minor number of its file system, and its inode. */
function lockKey({ dev, ino }: { dev: bigint; ino: bigint }): string {
  const major = (dev >> 8n) & 0xfffn;
  const minor = (dev & 0xffn) | ((dev >> 12n) & 0xfff00n);
  return [major, minor].map((part) => part.toString(16).padStart(2, '0')).join(':') + `:${ino}`;
}

/**
 * The binding sets a port up before it tries the lock, so even a refused open would change the speed under the
 * port's owner. On Linux the lock can be seen without touching the port.
 */
export async function refuseUnusablePort(path: string): Promise<void> {
  const file = await stat(path, { bigint: true }).catch(() => undefined);
  if (!file || process.platform !== 'linux') return;
  if (!file.isCharacterDevice()) throw explainOpenFailure(path, 'inappropriate ioctl');

  const locks = await readFile('/proc/locks', 'utf8').catch(() => '');
  const pid = new RegExp(`FLOCK +\\S+ +\\S+ +(\\d+) ${lockKey(file)} `).exec(locks)?.[1];
  if (pid) throw new RigportError('port', `cannot open ${path} (locked by process ${pid}): ${IN_USE}`);
}
