import type { Description } from '@rigport/core';
import { ACTIONS } from './actions.js';
import { PORT_RATES, RESET_BAUD_RATE } from './opcodes.js';
import { QUESTIONS } from './questions.js';
import { COMMON_READINGS, READINGS } from './readings.js';
import { COMMON_SETTINGS, DSP4100_SETTINGS, DXP38_SETTINGS, EARLY_SETTINGS, SETTINGS } from './settings.js';

/** All that either model has. */
export const description: Description = {
  model: 'hal',
  manufacturer: 'HAL Communications',
  name: 'DSP4100 or DXP38',
  role: 'modem',
  evidence: 'simulator',
  line: { baudRate: RESET_BAUD_RATE, dataBits: 8, parity: 'none', stopBits: 1, rtscts: true, needsDtr: true },
  baudRates: PORT_RATES,
  capabilities: ['ptt', 'txData', 'rxData', 'link', 'secondaryPort'],
  settings: SETTINGS,
  readings: READINGS,
  actions: ACTIONS,
  questions: QUESTIONS,
};

export const DSP4100: Description = {
  ...description,
  name: 'DSP4100',
  settings: { ...COMMON_SETTINGS, ...DSP4100_SETTINGS },
};

/** With firmware before 5.1. */
export const EARLY_DSP4100: Description = {
  ...DSP4100,
  settings: { ...DSP4100.settings, ...EARLY_SETTINGS },
};

export const DXP38: Description = {
  ...description,
  name: 'DXP38',
  capabilities: description.capabilities.filter((name) => name !== 'secondaryPort'),
  settings: { ...COMMON_SETTINGS, ...DXP38_SETTINGS },
  readings: COMMON_READINGS,
};
