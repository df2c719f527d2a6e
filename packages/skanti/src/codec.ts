import { ALLOWED_FILTERS, FILTER_WIDTHS_HZ, type Emission, type Filter } from './description.js';

/** Manual §4.1. */
export const SOH = '\x01';
export const STX = '\x02';
export const EOT = '\x04';
export const ACK = '\x06';
export const DLE = '\x10';
export const NAK = '\x15';
export const CAN = '\x18';

/** Manual §4.2 to §4.4. */
export const KEY = {
  enter: '\r',
  receiver: ':',
  transmitter: ';',
  transmitterOn: 'u',
  reset: '!',
  key: '"',
  unkey: '#',
} as const;

const MODE_KEYS: Record<Emission, string> = { usb: 'X', lsb: 'Y', am: 'Z', telex: '[', cw: ']' };
const FILTER_KEYS: Record<Filter, string> = { wide: 'B', intermediate: 'C', narrow: 'D', veryNarrow: 'E' };
const ENTRY_UNIT_HZ = 100;

export interface Frequencies {
  readonly receiveHz?: number;
  readonly transmitHz?: number;
}

/** The entries that set the given frequencies, each without its ENTER. */
export function frequencyEntries({ receiveHz, transmitHz }: Frequencies): string[] {
  const entry = (keys: string, frequencyHz?: number) =>
    frequencyHz ? [`${keys}${frequencyHz / ENTRY_UNIT_HZ}`] : [];
  if (receiveHz === transmitHz) return entry(KEY.receiver + KEY.transmitter, receiveHz);
  return [...entry(KEY.receiver, receiveHz), ...entry(KEY.transmitter, transmitHz)];
}

export function modeKeys(emission: Emission, passbandHz: number): string {
  const filters = ALLOWED_FILTERS[emission];
  const filter = filters.find((candidate) => FILTER_WIDTHS_HZ[candidate] === passbandHz) ?? filters[0];
  return MODE_KEYS[emission] + FILTER_KEYS[filter];
}
