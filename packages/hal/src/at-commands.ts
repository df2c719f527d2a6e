import { parseValue, type Value, type ValueSpec } from '@rigport/core';

interface AtSetting {
  readonly command: string;
  /** How its line in the answer to AT&V begins. */
  readonly label: string;
  readonly spec: ValueSpec;
  /** What the modem's numbers stand for, from `first` on. */
  readonly meanings?: readonly Value[];
  readonly first?: number;
}

const whole = (minimum: number, maximum: number) => ({ type: 'integer', minimum, maximum }) as const;
const BIASES = ['robust', 'normal', 'fast'];
const GAINS_DB = [0, 6, 12];

/** Appendix C.2, in the order in which AT&V shows them. */
export const AT_SETTINGS = {
  mycall: {
    command: '$A',
    label: 'MYCALL',
    spec: { type: 'string', upperCase: true, pattern: '^[A-Z0-9]{1,8}$', form: '1 to 8 letters and digits' },
  },
  robustRetries: { command: '$B', label: 'ROBUST RETRY', spec: whole(1, 255) },
  controlBlockRetries: { command: '$C', label: 'CCB RETRY', spec: whole(1, 255) },
  chatCount: { command: '$D', label: 'CHAT COUNT', spec: whole(0, 255) },
  bias: { command: '$E', label: 'CLOVER BIAS', spec: { type: 'string', enum: BIASES }, meanings: BIASES },
  cloverCrcMask: { command: '$F', label: 'CLOVER MASK', spec: whole(0, 0xffff) },
  echoAsSent: { command: '$H', label: 'ECHO AS SENT', spec: { type: 'boolean' }, meanings: [false, true] },
  rxGainDb: {
    command: '$K',
    label: 'RX GAIN',
    spec: { type: 'integer', enum: GAINS_DB },
    meanings: GAINS_DB,
    first: 1,
  },
  ringsToAnswer: { command: 'S0=', label: 'RINGS TO ANSWER', spec: whole(0, 9) },
} as const satisfies Record<string, AtSetting>;
export type AtSettingName = keyof typeof AT_SETTINGS;

export const AT_SHOW = 'AT&V\r';
export const AT_SUMMARY_END = /RINGS TO ANSWER[^:]*:\s*\d/;

export function atSetCommand(name: AtSettingName, input: string): string {
  const { command, spec, meanings, first = 0 }: AtSetting = AT_SETTINGS[name];
  const value = parseValue(name, spec, input);
  return `AT${command}${String(meanings ? first + meanings.indexOf(value) : value)}\r`;
}

/** Reads the answer to AT&V, however its lines are broken. The mask shows only as `set` or `clear`. */
export function parseAtSummary(text: string): Record<string, Value | null> {
  const settings: [string, AtSetting][] = Object.entries(AT_SETTINGS);
  const anyLabel = settings.map(([, { label }]) => label).join('|');
  const read = ({ label, spec, meanings, first = 0 }: AtSetting) => {
    const shown = new RegExp(`${label} ?\\([^)]*\\): *(?!${anyLabel})([A-Z0-9]+)`).exec(text)?.[1];
    if (shown === undefined) return null;
    if (meanings) return meanings[Number(shown) - first] ?? null;
    if (spec.type === 'string') return shown;
    return /^\d+$/.test(shown) ? Number(shown) : shown.toLowerCase();
  };
  return Object.fromEntries(settings.map(([name, setting]) => [name, read(setting)]));
}
