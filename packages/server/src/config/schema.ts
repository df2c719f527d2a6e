import type { ValueSpec } from '@rigport/core';
import { FRONT_END_NAMES, FRONT_ENDS } from '../daemon/front-ends.js';
import { GUARD_SETTINGS } from '../station/config.js';

/** As much of JSON Schema as the configuration needs. */
export type Schema = { readonly description?: string } & (
  | (ValueSpec & { readonly unit?: string })
  | { readonly type: 'array'; readonly items: Schema; readonly minItems?: number; readonly maxItems?: number }
  | {
      readonly type: 'object';
      readonly properties?: Readonly<Record<string, Schema>>;
      readonly required?: readonly string[];
      readonly additionalProperties: Schema | false;
    }
  | { readonly type?: undefined; readonly anyOf: readonly Schema[] }
);

export const PORT = { type: 'integer', minimum: 0, maximum: 65535 } as const;

const text = (description: string): Schema => ({ type: 'string', description });
const list = (items: Schema, description?: string) => ({ type: 'array', items, description }) as const;
const map = (values: Schema, description: string): Schema => ({
  type: 'object',
  additionalProperties: values,
  description,
});
const object = (properties: Record<string, Schema>, required: string[] = []): Schema => ({
  type: 'object',
  properties,
  required,
  additionalProperties: false,
});

/** Their names and forms depend on the model, so the plugin's own table checks them. */
const SETTINGS = map(
  { anyOf: [{ type: 'string' }, { type: 'number' }, { type: 'boolean' }] },
  '"rigport -m MODEL -L" lists the settings',
);
const PROFILES = map(SETTINGS, 'Named sets of settings, for "\\action profile NAME"');
const FREQUENCY: Schema = { type: 'number', minimum: 1000, unit: 'Hz' };
const LISTENER: readonly Schema[] = [PORT, object({ port: PORT, readOnly: { type: 'boolean' } }, ['port'])];

const DEVICE = object(
  {
    model: { anyOf: [{ type: 'string' }, { type: 'integer' }], description: '"rigport -l" lists the models' },
    path: text('A serial port, host:port, sim, sim:AIR, or modem for a radio on the modem’s secondary port'),
    baudRate: { type: 'integer', minimum: 1, description: 'The speed of the serial port' },
    settings: SETTINGS,
    profiles: PROFILES,
  },
  ['model', 'path'],
);

const STATION = object({
  name: text('For the log and the panel; by default the model'),
  radio: DEVICE,
  modem: DEVICE,
  listen: object(
    Object.fromEntries(
      FRONT_END_NAMES.map((name) => [
        name,
        {
          anyOf: [...LISTENER, list({ anyOf: LISTENER })],
          description: `The port for ${FRONT_ENDS[name].help}`,
        },
      ]),
    ),
  ),
  vfoMode: { type: 'boolean', description: "As rigctld's -o" },
  transmit: object({
    ...Object.fromEntries(
      Object.entries(GUARD_SETTINGS).map(([name, { help, ...spec }]) => [
        name,
        { ...spec, description: help },
      ]),
    ),
    ranges: list(
      { ...list(FREQUENCY), minItems: 2, maxItems: 2 },
      'Pairs of lowest and highest Hz; nothing transmits outside them',
    ),
    keyRadio: { type: 'boolean', description: 'Key the radio by command too while the modem sends text' },
  }),
  unlock: list({ type: 'string' }, 'The dangerous actions to allow'),
  macros: map({ type: 'string' }, 'Texts for buttons on the panel; {mycall} and {call} are filled in'),
  profiles: PROFILES,
});

export const CONFIG_SCHEMA = object(
  {
    $schema: text('For editors'),
    address: text('The address to listen on; localhost, the default, is both 127.0.0.1 and ::1'),
    allow: list(
      { type: 'string' },
      'The only peers to serve: addresses, networks such as 192.168.1.0/24, or localhost',
    ),
    web: {
      anyOf: [
        PORT,
        object(
          {
            port: PORT,
            token: { type: 'string', pattern: '^\\S{16,}$', form: '16 or more characters without a blank' },
          },
          ['port'],
        ),
      ],
      description: 'The port of the panel in the browser, usually 8073',
    },
    plugins: list({ type: 'string' }, 'Further plugins: files, relative to this one, or package names'),
    stations: { ...list(STATION), minItems: 1 },
  },
  ['stations'],
);
