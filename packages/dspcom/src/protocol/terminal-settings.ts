import type { Value } from '@rigport/core';
import { SETTINGS, type SettingName } from '../description/settings.js';

const asDigit = (value: Value) => String(Number(value));

/** The K menu's settings that host mode lacks: each one's spellings, and how its value is written. */
export const TERMINAL_SETTINGS = {
  cwId: [['CWID'], asDigit],
  idleDisconnect: [['ENIDLEDISC'], asDigit],
  idleSeconds: [['IDLETIME'], String],
  icomAddress: [['ICOMADR'], String],
  faxEightBit: [['JVFAX8', 'JVFX8'], asDigit],
  wruCharacter: [['WRUCHAR'], String],
  packet9600FilterHz: [
    ['PR96TXFI'],
    (hz) => String(SETTINGS.packet9600FilterHz.enum.findIndex((one) => one === hz)),
  ],
} satisfies Partial<Record<SettingName, [string[], (value: Value) => string]>>;
export const TERMINAL_NAMES = Object.keys(TERMINAL_SETTINGS) as (keyof typeof TERMINAL_SETTINGS)[];

/** The one transceiver type that host mode lacks. */
export const SG2000 = [['TRANSCEIVER'], '6'] as const;
