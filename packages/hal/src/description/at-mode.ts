import type { Value, ValueSpec } from '@rigport/core';

export interface AtSetting {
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
