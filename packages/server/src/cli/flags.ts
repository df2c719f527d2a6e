import { parseValue, RigportError } from '@rigport/core';
import type { InferredOptionTypes, Options } from 'yargs';
import { PORT } from '../config/schema.js';
import { FRONT_END_NAMES, FRONT_ENDS, type FrontEndName } from '../daemon/front-ends.js';

const BAUD_RATE = { type: 'integer', minimum: 1 } as const;

/** As with rigctld, the last of a repeated flag counts. */
export const last = (value: string | string[]) => (Array.isArray(value) ? (value.at(-1) ?? '') : value);
const each = (value: string | string[]) => [value].flat();

const word = { type: 'string', requiresArg: true, coerce: last } as const;

function portFlag(flag: string, describe: string) {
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

export type LogFlags = InferredOptionTypes<typeof LOG_FLAGS>;

export const LISTEN_FLAGS = {
  port: { ...portFlag('-t', "TCP port for rigctld's protocol"), alias: 't', defaultDescription: '4532' },
  'listen-addr': { ...word, alias: 'T', describe: 'Address to listen on', defaultDescription: 'localhost' },
  'web-port': portFlag('--web-port', 'Port for the panel in the browser, usually 8073'),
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

const FRONT_END_FLAGS = Object.fromEntries(
  FRONT_END_NAMES.filter((name) => name !== 'rigctld').map((name) => [
    `${name}-port`,
    portFlag(`--${name}-port`, `Port for ${FRONT_ENDS[name].help}`),
  ]),
) as Record<`${Exclude<FrontEndName, 'rigctld'>}-port`, ReturnType<typeof portFlag>>;

/** All that a configuration file says instead. */
export const STATION_FLAGS = {
  ...DEVICE_FLAGS,
  ...LISTEN_FLAGS,
  ...FRONT_END_FLAGS,
  vfo: { alias: 'o', type: 'boolean', describe: 'VFO mode: clients name a VFO in each command' },
} as const satisfies Record<string, Options>;

const FILE_FLAGS = {
  config: { ...word, describe: 'A YAML file that describes the stations' },
  trace: { ...word, describe: 'Record the wire, with times, in this file' },
} as const satisfies Record<string, Options>;

export const DOCTOR_FLAGS = { ...DEVICE_FLAGS, ...FILE_FLAGS } as const;

const { unlock: _never, ...HARMLESS_DEVICE_FLAGS } = DEVICE_FLAGS;

export const VERIFY_FLAGS = {
  ...HARMLESS_DEVICE_FLAGS,
  transmit: { type: 'boolean', describe: 'Also run the tests that transmit, into a dummy load' },
  batch: { type: 'boolean', describe: 'Ask nothing, and settle only what the wire shows' },
  json: { type: 'boolean', describe: 'Print the result as one JSON object' },
  report: { ...word, describe: 'The file to write', defaultDescription: 'rigport-MODEL-TIME.json' },
} as const satisfies Record<string, Options>;

export const SIM_FLAGS = {
  like: { ...word, describe: 'Behave like the unit in this file from "rigport verify"' },
  port: { ...portFlag('--port', 'TCP port for the simulated serial line'), alias: 't' },
  'listen-addr': LISTEN_FLAGS['listen-addr'],
  'serial-speed': DEVICE_FLAGS['serial-speed'],
} as const satisfies Record<string, Options>;

export const SERVE_FLAGS = {
  ...STATION_FLAGS,
  ...FILE_FLAGS,
  list: { alias: 'l', type: 'boolean', describe: 'List the models' },
  'show-conf': { alias: 'L', type: 'boolean', describe: "List the model's settings, readings and actions" },
  'dump-caps': { alias: 'u', type: 'boolean', describe: 'Show what the model can do' },
} as const satisfies Record<string, Options>;
