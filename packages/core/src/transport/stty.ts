import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import type { LineSettings } from './transport.js';

const TIMEOUT_MS = 2000;

/**
 * Runs stty on a port that is open. Given the path, it would open the port again, which raises DTR and RTS.
 * The descriptor is passed as number 3, since Node makes a child's standard input blocking, for its parent too.
 */
export async function stty(descriptor: number, words: readonly string[]): Promise<string> {
  const child = spawn('/bin/sh', ['-c', 'exec stty "$@" <&3 2>&1', 'stty', ...words], {
    stdio: ['ignore', 'pipe', 'ignore', descriptor],
    env: { ...process.env, LC_ALL: 'C' },
    timeout: TIMEOUT_MS,
  });
  const [output] = await Promise.all([child.stdout ? text(child.stdout) : '', once(child, 'close')]);
  if (child.exitCode !== 0) throw new Error(output.trim() || 'stty failed');
  return output;
}

/** The settings, in words, that the output of `stty -a` contradicts. */
export function settingsNotTaken(report: string, line: LineSettings): string[] {
  const { baudRate, dataBits, parity, stopBits, rtscts } = line;
  const words = report.split(/[\s;]+/);
  // An unusual speed is shown as 0.
  const speed = /\bspeed ([1-9]\d*) baud/.exec(report)?.[1];
  const otherParity = { none: ['parenb'], odd: ['-parenb', '-parodd'], even: ['-parenb', 'parodd'] }[parity];
  const contradicted = {
    [`${baudRate} baud`]: speed !== undefined && Number(speed) !== baudRate,
    [`${dataBits} data bits`]: words.some((word) => /^cs\d$/.test(word) && word !== `cs${dataBits}`),
    [`parity ${parity}`]: otherParity.some((word) => words.includes(word)),
    [stopBits === 1 ? '1 stop bit' : '2 stop bits']: words.includes(stopBits === 1 ? 'cstopb' : '-cstopb'),
    'CTS flow control': rtscts === true && words.includes('-crtscts'),
  };
  return Object.keys(contradicted).filter((setting) => contradicted[setting]);
}
