import type { ActionTable, HamlibBindings, SettingTable } from '@rigport/core';
import { ENTRY_UNIT_HZ, FREQUENCY } from './frequencies.js';
import { modeSpecs } from './modes.js';

/** What the two units' descriptions have in common. */
export const RADIO = {
  manufacturer: 'Skanti',
  role: 'radio',
  evidence: 'simulator',
  line: { baudRate: 300, dataBits: 7, parity: 'odd', stopBits: 1 },
  frequency: FREQUENCY,
  modes: modeSpecs(),
} as const;

export const POWERS = ['low', 'medium-low', 'medium', 'medium-full', 'full'] as const;
export type Power = (typeof POWERS)[number];

/** The true range is unknown. This is what two digits can say. */
export const BFO_HZ = {
  type: 'integer',
  minimum: -9900,
  maximum: 9900,
  multipleOf: ENTRY_UNIT_HZ,
  unit: 'Hz',
} as const;

/** The manual sets no limits; these bound the time for which one command keeps the line. */
export const SIGNED_STEPS = { name: 'steps', type: 'integer', minimum: -50, maximum: 50 } as const;
const MAX_SCAN_PAIRS = 32;

export const SHARED_SETTINGS = {
  power: {
    type: 'string',
    enum: POWERS,
    help: 'Transmitter power; medium-low and medium-full need the 750 W set',
  },
  transmitter: { type: 'boolean', help: 'Whether the transmitter is switched on; this does not key it' },
  duplex: { type: 'boolean', help: 'Keep receiving while transmitting' },
  preamp: { type: 'boolean', help: 'The RF amplifier' },
  attenuator: { type: 'boolean', help: 'The antenna attenuator' },
  bfoHz: { ...BFO_HZ, help: 'The beat oscillator, for CW' },
} as const satisfies SettingTable;

export const SHARED_ACTIONS = {
  channel: {
    help: 'Go to an ITU duplex voice channel, as a ship, in USB',
    arguments: [{ name: 'number', type: 'integer' }],
    effects: ['retunes'],
  },
  tune: { help: 'Tune the antenna, with a carrier, and wait until that is done', effects: ['transmits'] },
  'tune-up': { help: 'Move up by one tuning step', effects: ['retunes'] },
  'tune-down': { help: 'Move down by one tuning step', effects: ['retunes'] },
  sensitivity: { help: 'Raise the sensitivity, or with negative steps lower it', arguments: [SIGNED_STEPS] },
  'fill-scan': {
    help: 'Fill the scan buffer with frequencies in Hz, each as RECEIVE/TRANSMIT or one for both',
    arguments: [
      {
        name: 'pair',
        type: 'string',
        pattern: '^\\d{1,8}(/\\d{1,8})?$',
        form: 'a frequency in Hz, or two as RECEIVE/TRANSMIT',
        repeats: MAX_SCAN_PAIRS,
      },
    ],
  },
  'step-scan': {
    help: 'Go to the next pair in the scan buffer, or that many on',
    arguments: [{ name: 'steps', type: 'integer', minimum: 1, maximum: MAX_SCAN_PAIRS, optional: true }],
    effects: ['retunes'],
  },
} as const satisfies ActionTable;

/** The decibels are labels, as are the fractions of the two powers that only the 750 W set has. */
export const SHARED_LEVELS = {
  RFPOWER: {
    source: 'power',
    values: { low: 0.04, 'medium-low': 0.12, medium: 0.24, 'medium-full': 0.5, full: 1 },
  },
  AGC: { source: 'agc', values: { off: 0, fast: 2, slow: 3, on: 6 } },
  PREAMP: { source: 'preamp', values: { false: 0, true: 10 } },
  ATT: { source: 'attenuator', values: { false: 0, true: 20 } },
} as const satisfies HamlibBindings['levels'];

/** The radio tells only whether the SWR is above 4. */
export const SWR_VALUES = { false: 1, true: 4 } as const;

export const SHARED_VFO_OPERATIONS = { TUNE: 'tune', UP: 'tune-up', DOWN: 'tune-down' } as const;
