import { hex, ignore, LOG_LEVELS, type Log, type WireEvent, type WireListener } from '@rigport/core';
import type { LogFlags } from './flags.js';

const MAX_MESSAGE_LENGTH = 2000;
const MAX_UNWRITTEN_BYTES = 1024 * 1024;
/** Control characters, line separators, and the marks that turn text right to left. */
const UNPRINTABLE = /[\p{Cc}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]/gu;

/** One line, which can neither pass for another nor steer a terminal. */
export function printable(message: string): string {
  const cut = message.length > MAX_MESSAGE_LENGTH ? `${message.slice(0, MAX_MESSAGE_LENGTH)}...` : message;
  return cut.replace(UNPRINTABLE, (character) => {
    const code = character.charCodeAt(0);
    return code > 0xff ? `\\u${code.toString(16)}` : `\\x${hex([code])}`;
  });
}

export function stderrLog({ verbose: verbosity, 'debug-time-stamps': timeStamps }: LogFlags): Log {
  const shown = new Set(LOG_LEVELS.slice(0, LOG_LEVELS.indexOf('info') + 1 + verbosity));
  // A closed standard error is no reason to stop serving.
  process.stderr.on('error', ignore);
  return (level, message) => {
    if (!shown.has(level) || process.stderr.writableLength > MAX_UNWRITTEN_BYTES) return;
    process.stderr.write(
      `${timeStamps ? `${new Date().toISOString()} ` : ''}rigport: ${printable(message)}\n`,
    );
  };
}

/** Unset below `-vvv`, so that nothing is formatted in vain. */
export function wireTrace(
  log: Log,
  { verbose: verbosity }: LogFlags,
  name: string,
): WireListener | undefined {
  if (verbosity < LOG_LEVELS.indexOf('wire') - LOG_LEVELS.indexOf('info')) return undefined;
  const arrows: Partial<Record<WireEvent, string>> = { toDevice: '>', toHost: '<' };
  return (event, bytes) => log('wire', `${name} ${arrows[event] ?? event} ${hex(bytes)}`.trimEnd());
}
