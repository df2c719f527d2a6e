import { EXTRA_WAIT_MS, type Description, type SettingValues } from '@rigport/core';
import { questions } from './questions.js';

export const description = {
  model: 'microfsk',
  manufacturer: 'G4ZLP',
  name: 'DigiMaster microFSK',
  role: 'modem',
  evidence: 'simulator',
  line: { baudRate: 19_200, dataBits: 8, parity: 'none', stopBits: 1, rtscts: true },
  baudRates: [19_200],
  capabilities: ['ptt', 'txData'],
  settings: {
    dataMode: { type: 'string', enum: ['baudot', 'ascii'], default: 'baudot', help: 'The code on the air' },
    asciiBits: {
      type: 'integer',
      enum: [7, 8],
      default: 7,
      help: 'Bits of an ASCII character; 8 adds Latin-1',
    },
    baud: {
      type: 'number',
      minimum: 10,
      maximum: 300,
      unit: 'baud',
      default: 45,
      help: 'Speed on the air, rounded to a whole number: 45.45 means 45',
    },
    stopBits: { type: 'number', enum: [1, 1.5, 2], default: 1.5, help: 'Stop bits on the air' },
    reverse: { type: 'boolean', default: false, help: 'Swap mark and space' },
    usos: {
      type: 'boolean',
      default: true,
      help: 'Unshift on space: Baudot returns to letters after a space',
    },
    echo: {
      type: 'boolean',
      default: true,
      help: 'The keyer returns each character, which lets rigport notice one that was lost',
    },
    usFigures: { type: 'boolean', default: true, help: 'Accept the American figures ! " # $ & ; in Baudot' },
    extraWaitMs: EXTRA_WAIT_MS,
  },
  readings: {
    status: { help: "The keyer's status block: code, speed, polarity, stop bits, echo and key" },
    banner: { help: 'What the keyer said when it was opened' },
  },
  questions,
} as const satisfies Description;

export type MicroFskSettings = SettingValues<typeof description.settings>;
