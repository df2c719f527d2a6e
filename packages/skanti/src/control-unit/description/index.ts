import {
  EXTRA_WAIT_MS,
  type ActionTable,
  type Description,
  type FrequencySpec,
  type ReadingTable,
  type SettingTable,
} from '@rigport/core';
import { ENTRY_UNIT_HZ, FREQUENCY } from '../../common/description/frequencies.js';
import {
  BFO_HZ,
  RADIO,
  SHARED_ACTIONS,
  SHARED_LEVELS,
  SHARED_SETTINGS,
  SHARED_VFO_OPERATIONS,
  SWR_VALUES,
} from '../../common/description/specs.js';
import { QUESTIONS } from './questions.js';

export const FINE_STEP_HZ = 10;
/** The receiver gets to 10 Hz by its tuning keys. No such way is known for the transmitter. */
export const FINE_FREQUENCY: FrequencySpec = {
  ...FREQUENCY,
  stepHz: FINE_STEP_HZ,
  transmitStepHz: ENTRY_UNIT_HZ,
};

export const MAX_VOLUME = 99;
export const MAX_STRENGTH = 20;
const MAX_DIMMER = 5;

/** In the order of SET TUNE RATE's parameter (§4.3.2.1). */
export const TUNING_STEPS = ['10', '100', '1000', 'programmable'] as const;
export type TuningStep = (typeof TUNING_STEPS)[number];

/** The keys whose effect depends on the state that the radio is in, each with the setting that it changes. */
export const RELATIVE_KEYS = {
  'tune-rate': { key: '?', setting: 'tuningStep' },
  speaker: { key: 'F', setting: 'speaker' },
  'rf-amp': { key: 'G', setting: 'preamp' },
  'ant-att': { key: 'H', setting: 'attenuator' },
  squelch: { key: 'I', setting: 'squelch' },
  'volume-down': { key: 'P', setting: 'volume' },
  'volume-up': { key: 'Q', setting: 'volume' },
  duplex: { key: 'g', setting: 'duplex' },
  'dimmer-down': { key: 'h', setting: 'dimmer' },
  'dimmer-up': { key: 'i', setting: 'dimmer' },
  'tx-on-off': { key: 'j', setting: 'transmitter' },
} as const;
const RELATIVE_KEY_NAMES = Object.keys(RELATIVE_KEYS) as readonly (keyof typeof RELATIVE_KEYS)[];

const settings = {
  extraWaitMs: EXTRA_WAIT_MS,
  meterPolling: {
    type: 'string',
    enum: ['never', 'keyed', 'always'],
    default: 'never',
    help: 'When programs that poll the meter get a reading; always locks the panel and microphone while they do',
  },
  autoTune: {
    type: 'boolean',
    default: false,
    help: 'Tune the antenna at the first key-up after a change of band',
  },
  fineTuning: { type: 'boolean', default: false, help: 'Tune the receiver to 10 Hz, which takes longer' },
  volumeReversed: {
    type: 'boolean',
    default: false,
    help: 'Switch this on if a higher volume makes your radio quieter',
  },
  ...SHARED_SETTINGS,
  agc: { type: 'string', enum: ['off', 'fast', 'slow', 'on'], help: 'The AGC; on keeps its last speed' },
  volume: { type: 'integer', minimum: 0, maximum: MAX_VOLUME, help: 'The volume, from quiet to loud' },
  speaker: { type: 'boolean', help: 'The loudspeaker' },
  squelch: { type: 'boolean', help: 'The squelch' },
  dimmer: { type: 'integer', minimum: 0, maximum: MAX_DIMMER, help: 'The panel light, from dark to full' },
  tuningStep: { type: 'string', enum: TUNING_STEPS, help: 'The step of tune-up and tune-down, in Hz' },
} as const satisfies SettingTable;

const readings = {
  meter: {
    help: 'Both bar graphs, 0 to 20, and the SWR, tuner and reduced-power warnings',
    plots: [
      { label: 'Signal strength', kind: 'trend', field: 'receiveStrength', unit: 'of 20', range: [0, 20] },
      { label: 'Output', kind: 'trend', field: 'transmitStrength', unit: 'of 20', range: [0, 20] },
    ],
  },
  signalStrength: { help: "The receiver's bar graph, 0 to 20" },
  configuration: { help: 'The filters and the power amplifier that are fitted' },
} as const satisfies ReadingTable;

const MEMORY = [{ name: 'memory', type: 'integer', minimum: 0, maximum: 76 }] as const;
const REGISTER = {
  arguments: [{ name: 'value', type: 'integer', minimum: 0, maximum: 255 }],
  dangerous: true,
} as const;

const actions = {
  ...SHARED_ACTIONS,
  'select-2182': { help: 'Press the 2182 key', effects: ['retunes'] },
  'select-500': { help: 'Press the 500 key', effects: ['retunes'] },
  recall: { help: 'Recall a memory', arguments: MEMORY, effects: ['retunes'] },
  store: { help: 'Store the dial in a memory, in place of what it held', arguments: MEMORY },
  'read-back': { help: 'Read the dial and settings from the radio (software 92)', effects: ['retunes'] },
  'rewind-scan': { help: 'Point at the first pair in the scan buffer' },
  'scan-memories': { help: 'Press the SCAN key', effects: ['retunes'] },
  'end-scan': { help: 'End scanning and give the panel back, which may reset the radio' },
  'bfo-up': { help: 'Raise the BFO by one step, and return its frequency in Hz' },
  'bfo-down': { help: 'Lower the BFO by one step, and return its frequency in Hz' },
  'enter-bfo': {
    help: 'Set the BFO in one command, whose code is inferred; the bfoHz setting is the sure way',
    arguments: [{ name: 'hz', ...BFO_HZ }],
  },
  press: {
    help: 'Press a toggle or step key once',
    arguments: [{ name: 'key', type: 'string', enum: RELATIVE_KEY_NAMES }],
  },
  'set-time': {
    help: "Set the radio's clock",
    arguments: [
      { name: 'time', type: 'string', pattern: '^([01]\\d|2[0-3]):[0-5]\\d$', form: 'a time such as 09:30' },
    ],
  },
  beep: { help: 'Beep' },
  reset: { help: 'Reset the radio, which takes 3 s' },
  'send-alarm': { help: 'Transmit the two-tone distress alarm', dangerous: true, effects: ['transmits'] },
  'test-alarm': { help: 'Run the alarm generator as a test', dangerous: true, effects: ['transmits'] },
  'stop-alarm': { help: 'Stop the alarm, and any other transmission', effects: ['stops'] },
  'set-option-register': { help: 'Write the OPTION register', ...REGISTER },
  'set-preset-register': { help: 'Write the PRESET register', ...REGISTER },
  'set-guard-register': { help: 'Write the GUARD register', ...REGISTER },
  keys: {
    help: 'Send raw key codes, with the word ENTER for that key, and return any reply',
    arguments: [
      { name: 'codes', type: 'string', pattern: '^[!-~]{1,16}$', form: '1 to 16 key codes', repeats: 16 },
    ],
    dangerous: true,
    effects: ['transmits', 'retunes'],
  },
} as const satisfies ActionTable;

/** Maps 0 to `full` onto Hamlib's 0 to 1. */
const fractionOf = (full: number) =>
  [
    [0, 0],
    [full, 1],
  ] as const;

export const description = {
  ...RADIO,
  model: 'skanti',
  hamlibNumber: 14004,
  name: 'TRP8000 control unit',
  baudRates: [300, 2400],
  capabilities: ['ptt'],
  settings,
  readings,
  actions,
  questions: QUESTIONS,
  hamlib: {
    levels: {
      ...SHARED_LEVELS,
      AF: { source: 'volume', scale: fractionOf(MAX_VOLUME) },
      RAWSTR: { source: 'signalStrength' },
      // The bar graph has no calibration, so it is spread from S0 to S9+60.
      STRENGTH: {
        source: 'signalStrength',
        scale: [
          [0, -54],
          [MAX_STRENGTH, 60],
        ],
      },
      RFPOWER_METER: { source: 'meter', field: 'transmitStrength', scale: fractionOf(MAX_STRENGTH) },
      SWR: { source: 'meter', field: 'swrHigh', values: SWR_VALUES },
    },
    functions: {
      SQL: { source: 'squelch', values: { false: 0, true: 1 } },
      MUTE: { source: 'speaker', values: { true: 0, false: 1 } },
    },
    parameters: { BACKLIGHT: { source: 'dimmer', scale: fractionOf(MAX_DIMMER) } },
    tuningStep: { source: 'tuningStep', values: { 10: 10, 100: 100, 1000: 1000 } },
    vfoOperations: { ...SHARED_VFO_OPERATIONS, TO_VFO: 'recall', FROM_VFO: 'store' },
  },
} as const satisfies Description;
