import type { Description, FrequencySpec, LineSettings, RangeHz } from '@rigport/core';
import { ACTIONS } from './actions.js';
import { QUESTIONS } from './questions.js';
import { READINGS, SETTINGS } from './settings.js';

export const LINE: LineSettings = { baudRate: 9600, dataBits: 8, parity: 'none', stopBits: 1 };

export const description: Description = {
  model: 'dspcom',
  name: 'DSPCOM',
  role: 'modem',
  evidence: 'simulator',
  line: LINE,
  baudRates: [LINE.baudRate],
  capabilities: ['ptt', 'txData', 'rxData', 'link', 'packet', 'morse'],
  settings: SETTINGS,
  readings: READINGS,
  actions: ACTIONS,
  questions: QUESTIONS,
  hamlib: { levels: { KEYSPD: { source: 'wpm' } } },
};

/** All that nine digits can say. The radio has the last word. */
const ANY_FREQUENCY: readonly RangeHz[] = [[10_000, 999_999_990]];

export const FREQUENCY: FrequencySpec = {
  receiveRanges: ANY_FREQUENCY,
  transmitRanges: ANY_FREQUENCY,
  stepHz: 10,
  // A mark frequency that the knob has chosen need not be on a step.
  transmitStepHz: 1,
  split: false,
};

/** Of a unit whose transceiver type is set. */
export const descriptionWithRadio: Description = { ...description, frequency: FREQUENCY };
