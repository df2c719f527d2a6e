import { HAMLIB_ERRORS, type RigportError } from '@rigport/core';
import type { Outcome } from './command.js';
import type { Request } from './parser.js';

function extended({ command, separator, vfoName, words }: Request, records: readonly string[]): string {
  const header = [`${command?.name ?? ''}:`, vfoName, ...words].filter(Boolean).join(' ');
  return `${[header, ...records].join(separator)}\n`;
}

export function successReply(request: Request, outcome: Outcome): string {
  const { command, separator } = request;
  if (!outcome) return separator && command?.form !== 'bare' ? extended(request, ['RPRT 0']) : 'RPRT 0\n';
  if (!separator) return `${outcome.join('\n')}\n${command?.form === 'reported' ? 'RPRT 0\n' : ''}`;

  const records = outcome.map((value, index) => {
    const label = command?.labels?.[index];
    return label ? `${label}: ${value}` : String(value);
  });
  return command?.form === 'bare'
    ? `${records.join(separator)}\n`
    : extended(request, [...records, 'RPRT 0']);
}

/** The answer to `?`. As in rigctld, a setter's ends in RPRT and a getter's does not. */
export function choicesReply(request: Request, choices: readonly string[]): string {
  const line = choices.map((choice) => `${choice} `).join('');
  if (request.separator) return extended(request, [line, 'RPRT 0']);
  return request.command?.labels ? `${line}\n` : `${line}\nRPRT 0\n`;
}

export function failureReply(request: Request, error: RigportError): string {
  const report = `RPRT ${HAMLIB_ERRORS[error.code]}`;
  return request.separator && request.command ? extended(request, [report]) : `${report}\n`;
}
