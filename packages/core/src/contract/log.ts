/** From the most to the least important. */
export const LOG_LEVELS = ['error', 'warn', 'info', 'debug', 'command', 'wire'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];
export type Log = (level: LogLevel, message: string) => void;

export function hex(bytes: Iterable<number>): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join(' ');
}
