import type { ModeSelection } from '@rigport/core';
import type { FrequencyPair } from '../../common/description/channels.js';
import { ENTRY_UNIT_HZ } from '../../common/description/frequencies.js';
import { emissionOf, filterOf, type Emission, type Filter } from '../../common/description/modes.js';
import type { Power } from '../../common/description/specs.js';
import { TUNING_STEPS, type TuningStep } from '../description/index.js';

/** Manual §4.1. */
export const SOH = '\x01';
export const STX = '\x02';
export const EOT = '\x04';
export const ACK = '\x06';
export const DLE = '\x10';
export const NAK = '\x15';
export const CAN = '\x18';

/** Manual §4.2 to §4.5, by the hexadecimal column where the printed character differs. */
export const KEY = {
  enter: '\r',
  beep: '\x07',
  reset: '!',
  key: '"',
  unkey: '#',
  fillScan: '$',
  stepScan: '%',
  readConfiguration: '(',
  /** Software 92; not in the manual. */
  readState: ')',
  readStatus: '*',
  receiver: ':',
  transmitter: ';',
  recall: '<',
  tuneDown: '=',
  tuneUp: '>',
  bfoDown: '@',
  bfoUp: 'A',
  sensitivityDown: 'N',
  sensitivityUp: 'O',
  tuneAntenna: 'R',
  select2182: '_',
  select500: '`',
  testAlarm: 'a',
  stopAlarm: 'b',
  sendAlarm: 'c',
  store: 'd',
  scan: 'e',
  setTime: 'f',
  transmitterOn: 'u',
  transmitterOff: 'v',
  setTuneRate: 'w',
  /** Illegible in the manual, and the only code that is free between its neighbours. */
  setBfo: 'x',
  setVolume: 'y',
  setDimmer: 'z',
  setOptionRegister: '{',
  setPresetRegister: '|',
  setGuardRegister: '}',
} as const;

export const isStop = (key: string) =>
  [KEY.unkey, KEY.transmitterOff, KEY.stopAlarm].some((stop) => stop === key);

export const SWITCH_KEYS = {
  speaker: { on: 'k', off: 'l' },
  preamp: { on: 'm', off: 'n' },
  attenuator: { on: 'o', off: 'p' },
  squelch: { on: 'q', off: 'r' },
  duplex: { on: 's', off: 't' },
  transmitter: { on: KEY.transmitterOn, off: KEY.transmitterOff },
} as const;

/** On or off and fast or slow are separate switches, so a speed needs both. */
export const AGC_KEYS = { on: 'J', fast: 'JK', slow: 'JL', off: 'M' } as const;

export const POWER_KEYS: Record<Power, string> = {
  low: 'S',
  'medium-low': 'T',
  medium: 'U',
  'medium-full': 'V',
  full: 'W',
};

const MODE_KEYS: Record<Emission, string> = {
  usb: 'X',
  lsb: 'Y',
  am: 'Z',
  telex: '[',
  r3e: '\\',
  cw: ']',
  mcw: '^',
};
const FILTER_KEYS: Record<Filter, string> = { wide: 'B', intermediate: 'C', narrow: 'D', veryNarrow: 'E' };

/** What tuning and keying can't do without. A radio that lacks any other key is still of use. */
const VITAL_KEYS = [
  SOH,
  STX,
  EOT,
  CAN,
  '0123456789',
  KEY.enter,
  KEY.receiver,
  KEY.transmitter,
  KEY.key,
  KEY.transmitterOn,
  ...[AGC_KEYS, POWER_KEYS, MODE_KEYS, FILTER_KEYS].flatMap((keys) => Object.values<string>(keys)),
].join('');

export const isVital = (key: string) => isStop(key) || VITAL_KEYS.includes(key);

export const isMorse = (modeName: string | undefined) => modeName === 'CW' || modeName === 'MCW';

export function modeKeys(mode: ModeSelection): string {
  return MODE_KEYS[emissionOf(mode.name)] + FILTER_KEYS[filterOf(mode)];
}

/** This and the other entries come without their ENTER. */
export function frequencyEntry(keys: string, frequencyHz: number): string {
  return `${keys}${frequencyHz / ENTRY_UNIT_HZ}`;
}

export function frequencyEntries({ receiveHz, transmitHz }: Partial<FrequencyPair>): string[] {
  const entry = (keys: string, frequencyHz?: number) =>
    frequencyHz ? [frequencyEntry(keys, frequencyHz)] : [];
  if (receiveHz === transmitHz) return entry(KEY.receiver + KEY.transmitter, receiveHz);
  return [...entry(KEY.receiver, receiveHz), ...entry(KEY.transmitter, transmitHz)];
}

export function scanBufferEntry(pairs: readonly FrequencyPair[]): string {
  const entries = pairs.map(
    (pair) => frequencyEntry(KEY.receiver, pair.receiveHz) + frequencyEntry(KEY.transmitter, pair.transmitHz),
  );
  return KEY.fillScan + entries.join('');
}

export function tuningStepKeys(step: TuningStep): string {
  return `${KEY.setTuneRate}${TUNING_STEPS.indexOf(step)}${KEY.enter}`;
}

export function memoryEntry(key: string, memory: number): string {
  return key + String(memory).padStart(2, '0');
}

export function stepKeys(down: string, up: string, steps: number): string {
  return (steps < 0 ? down : up).repeat(Math.abs(steps));
}
