import {
  EXTRA_WAIT_MS,
  type ActionTable,
  type Description,
  type ReadingTable,
  type SettingTable,
  type SettingValues,
} from '@rigport/core';
import { ENTRY_UNIT_HZ } from '../../common/description/frequencies.js';
import {
  RADIO,
  SHARED_ACTIONS,
  SHARED_LEVELS,
  SHARED_SETTINGS,
  SHARED_VFO_OPERATIONS,
  SIGNED_STEPS,
  SWR_VALUES,
} from '../../common/description/specs.js';
import { questions } from './questions.js';

/** The modes that receiver and transmitter can take singly. */
export const VOICE_MODES = ['USB', 'LSB', 'AM', 'R3E'] as const;

const settings = {
  ...SHARED_SETTINGS,
  agc: { type: 'string', enum: ['off', 'fast', 'slow'], help: 'The AGC' },
  tuningRate: {
    type: 'string',
    enum: ['slow', 'normal', 'fast'],
    default: 'normal',
    help: 'The step of tune-up and tune-down',
  },
  dummyLoad: { type: 'boolean', help: 'Transmit into the dummy load' },
  telexShiftHz: {
    type: 'integer',
    minimum: ENTRY_UNIT_HZ,
    maximum: 9900,
    multipleOf: ENTRY_UNIT_HZ,
    unit: 'Hz',
    help: 'The audio frequency of the telex signal, usually 1700',
  },
  telexFrequency: {
    type: 'string',
    enum: ['assigned', 'carrier'],
    help: 'Which frequency the dial means in telex',
  },
  powerLimit: {
    type: 'integer',
    minimum: 1,
    maximum: 750,
    help: 'Reduces the power at every step; the manual gives 100 as an example, and no unit',
  },
  ctPower: {
    type: 'string',
    enum: ['reduced', 'full'],
    help: 'What the manual calls CT power: reduced is for the TRP8250, full for the TRP8750',
  },
  meterUnit: { type: 'string', enum: ['watts', 'amperes'], help: 'What the output meter shows' },
  extraWaitMs: EXTRA_WAIT_MS,
} as const satisfies SettingTable;

export type SkantiTuSettings = SettingValues<typeof settings>;

const readings = {
  warnings: { help: 'The SWR, tuner and reduced-power warnings that the unit has sent since opening' },
  receiverStatus: { help: "The receiver's frequency, mode, filter and switches" },
  transmitterStatus: { help: "The transmitter's frequency, mode, power and switch" },
  bfo: { help: "The beat oscillator's frequency, from the unit", unit: 'Hz' },
  configuration: { help: 'The filters and the power amplifier that are fitted' },
  version: { help: 'The software version' },
  menu: { help: "The unit's own list of commands" },
} as const satisfies ReadingTable;

const VOICE_MODE = [{ name: 'mode', type: 'string', enum: VOICE_MODES }] as const;

export const actions = {
  ...SHARED_ACTIONS,
  'receive-mode': { help: 'Set the mode of the receiver alone', arguments: VOICE_MODE, effects: ['retunes'] },
  'transmit-mode': {
    help: 'Set the mode of the transmitter alone',
    arguments: VOICE_MODE,
    effects: ['retunes'],
  },
  'step-bfo': { help: 'Raise the BFO, or with negative steps lower it', arguments: [SIGNED_STEPS] },
  'self-check': {
    help: 'Run one test of the self-check, which may transmit, and return its error codes',
    arguments: [{ name: 'test', type: 'integer', minimum: 0, maximum: 99 }],
    effects: ['transmits'],
  },
} as const satisfies ActionTable;

export const description = {
  ...RADIO,
  model: 'skanti-tu',
  hamlibNumber: 14002,
  name: 'TRP8000 transceiver unit',
  baudRates: [300],
  // XON and XOFF switch the transmitter on and off. No command keys it.
  capabilities: [],
  settings,
  readings,
  actions,
  questions,
  hamlib: {
    levels: { ...SHARED_LEVELS, SWR: { source: 'warnings', field: 'swrHigh', values: SWR_VALUES } },
    vfoOperations: SHARED_VFO_OPERATIONS,
  },
} as const satisfies Description;
