import { parseValue, RigportError } from '@rigport/core';
import type { Options } from 'yargs';

const PORT = { type: 'integer', minimum: 0, maximum: 65535 } as const;
const BAUD_RATE = { type: 'integer', minimum: 1 } as const;

/** As with rigctld, the last of a repeated flag counts. */
const last = (value: string | string[]) => (Array.isArray(value) ? (value.at(-1) ?? '') : value);
const each = (value: string | string[]) => [value].flat();

const word = { type: 'string', requiresArg: true, coerce: last } as const;

export function portFlag(flag: string, describe: string) {
  return {
    ...word,
    describe,
    coerce: (value: string | string[]) => parseValue(flag, PORT, last(value)),
  } as const;
}

/** A value may hold commas, as long as what follows one does not look like the next `name=`. */
function parseAssignments(value: string | string[]): Record<string, string> {
  const assignments = each(value).flatMap((list) => list.split(/,\s*(?=[\w.-]+=)/));
  return Object.fromEntries(
    assignments.map((assignment) => {
      const [, name, setting] = /^([^=]+)=(.*)$/s.exec(assignment) ?? [];
      if (name !== undefined && setting !== undefined) return [name.trim(), setting];
      throw new RigportError('invalid-config', `-C takes name=value, not ${JSON.stringify(assignment)}`);
    }),
  );
}

export const LOG_FLAGS = {
  verbose: { alias: 'v', type: 'count', describe: "Say more; -vv shows clients' commands, -vvv the wire" },
  'debug-time-stamps': { alias: 'Z', type: 'boolean', describe: 'Put the time on each log line' },
} as const satisfies Record<string, Options>;

export const LISTEN_FLAGS = {
  port: { ...portFlag('-t', "TCP port for rigctld's protocol"), alias: 't', defaultDescription: '4532' },
  'listen-addr': { ...word, alias: 'T', describe: 'Address to listen on', defaultDescription: 'localhost' },
} as const satisfies Record<string, Options>;

export const DEVICE_FLAGS = {
  model: { ...word, alias: 'm', describe: "The device's model name or Hamlib number; -l lists them" },
  'rig-file': { ...word, alias: 'r', describe: 'A serial port, host:port, or sim for a simulator' },
  'serial-speed': {
    ...word,
    alias: 's',
    describe: 'Speed of the serial port in baud',
    coerce: (value: string | string[]) => parseValue('-s', BAUD_RATE, last(value)),
  },
  'set-conf': {
    ...word,
    alias: 'C',
    describe: 'Settings, as name=value,...; -L lists them',
    coerce: parseAssignments,
  },
  unlock: {
    ...word,
    describe: 'Dangerous actions to allow, as name,...',
    coerce: (value: string | string[]) => each(value).flatMap((list) => list.split(',')),
  },
} as const satisfies Record<string, Options>;

export const SERVE_FLAGS = {
  ...DEVICE_FLAGS,
  ...LISTEN_FLAGS,
  vfo: { alias: 'o', type: 'boolean', describe: 'VFO mode: clients name a VFO in each command' },
  list: { alias: 'l', type: 'boolean', describe: 'List the models' },
  'show-conf': { alias: 'L', type: 'boolean', describe: "List the model's settings, readings and actions" },
  'dump-caps': { alias: 'u', type: 'boolean', describe: 'Show what the model can do' },
} as const satisfies Record<string, Options>;

interface Inapplicable {
  readonly short: string;
  readonly reason: string;
  /** Values that ask for what happens anyway. */
  readonly accepted?: readonly string[];
  readonly takesNoValue?: true;
}

const OWN_PTT = "the key goes through the device's own port; leave the flag out";
const NO_DCD = 'none of these devices reports a squelch state; leave the flag out';
const NO_TWIDDLE = 'it is for radios whose VFOs are swapped to be read; leave the flag out';
const NO_MULTICAST = 'there is no multicast; use \\subscribe to follow changes';

/** rigctld's flags that can't apply here, by their long names. */
const INAPPLICABLE: Readonly<Record<string, Inapplicable>> = {
  'ptt-type': { short: 'P', reason: OWN_PTT, accepted: ['RIG', 'RIGMICDATA'] },
  'ptt-file': { short: 'p', reason: OWN_PTT },
  'dcd-type': { short: 'D', reason: NO_DCD, accepted: ['NONE'] },
  'dcd-file': { short: 'd', reason: NO_DCD },
  civaddr: { short: 'c', reason: 'it is for Icom radios; leave the flag out' },
  separator: {
    short: 'S',
    reason: 'each command chooses its separator, as in ";f"',
    accepted: ['\n', '\\N'],
  },
  twiddle_timeout: { short: 'W', reason: NO_TWIDDLE, accepted: ['0'] },
  twiddle_rit: { short: 'w', reason: NO_TWIDDLE, accepted: ['0'] },
  uplink: { short: 'x', reason: 'it is for satellite radios; leave the flag out', accepted: ['0'] },
  'multicast-addr': { short: 'M', reason: NO_MULTICAST, accepted: ['0.0.0.0'] },
  'multicast-port': { short: 'n', reason: NO_MULTICAST },
  password: {
    short: 'A',
    reason: 'there are no passwords; listen on loopback and reach it through ssh or a VPN',
  },
  'rigctld-idle': {
    short: 'R',
    reason: 'the port stays open so that the transmitter can always be released; leave the flag out',
    takesNoValue: true,
  },
};

export const INAPPLICABLE_FLAGS: Record<string, Options> = Object.fromEntries(
  Object.entries(INAPPLICABLE).map(([name, { short, reason, accepted = [], takesNoValue }]) => {
    const refuse = (value: unknown) => {
      if (typeof value === 'string' && accepted.includes(value.toUpperCase())) return;
      throw new RigportError('invalid-config', `-${short} (--${name}) does not apply: ${reason}`);
    };
    return [name, { alias: short, type: takesNoValue ? 'boolean' : 'string', hidden: true, coerce: refuse }];
  }),
);
