import { entryOf, parseDecimal, parseValue, RigportError, unknownName } from '@rigport/core';
import type { Vfo } from '../../station/dial.js';
import type { Session } from './session.js';

const UNIT = /^(?<number>.*\d)(?<prefix>[km]?)(hz)?$/i;
const UNIT_FACTORS: Readonly<Record<string, number>> = { '': 1, k: 1e3, m: 1e6 };
/** Thousands marked by something that can't be a decimal sign, or by two points or commas, or beside the other. */
const GROUPED = [
  /^\d{1,3}(?<mark>['_’\u00a0\u202f])\d{3}(\k<mark>\d{3})*([.,]\d*)?$/,
  /^\d{1,3}(?<mark>[.,])\d{3}(\k<mark>\d{3})+$/,
  /^\d{1,3}(?<mark>[.,])\d{3}(\k<mark>\d{3})*(?!\k<mark>)[.,]\d*$/,
];

/** Takes `7050000`, `7050000,000000`, `7.05e6`, `7.050.000` and `7050k`. */
export function parseFrequencyHz(word: string): number {
  const { number = word, prefix = '' } = UNIT.exec(word)?.groups ?? {};
  const mark = GROUPED.map((pattern) => pattern.exec(number)?.groups?.mark).find(Boolean);
  const frequencyHz =
    parseDecimal(mark ? number.replaceAll(mark, '') : number) * (UNIT_FACTORS[prefix.toLowerCase()] ?? NaN);
  if (Number.isFinite(frequencyHz)) return frequencyHz;
  throw new RigportError('invalid-argument', `${JSON.stringify(word)} is not a frequency in Hz`);
}

const PASSBAND = { type: 'number', minimum: -1, maximum: 10_000_000, unit: 'Hz' } as const;

export function parsePassband(word: string): number | 'keep' {
  const passbandHz = parseValue('the passband', PASSBAND, word);
  return passbandHz < 0 ? 'keep' : Math.round(passbandHz);
}

const SWITCH = { type: 'boolean' } as const;

export function parseSwitch(name: string, word: string): boolean {
  return parseValue(name, SWITCH, word);
}

const VFOS: Readonly<Record<string, Vfo | 'current' | 'transmitting'>> = {
  VFOA: 'A',
  VFOB: 'B',
  currVFO: 'current',
  VFO: 'current',
  None: 'current',
  Main: 'A',
  MainA: 'A',
  Sub: 'B',
  MainB: 'B',
  RX: 'A',
  TX: 'transmitting',
};
/** Hamlib knows these too, so they hold a VFO's place in a command, but no station has them. */
const ABSENT_VFOS = ['VFOC', 'MEM', 'SubA', 'SubB'];

export const VFO_CHOICES = ['VFOA', 'VFOB', 'currVFO'];

export function isVfoName(word: string): boolean {
  return Object.hasOwn(VFOS, word) || ABSENT_VFOS.includes(word);
}

export function parseVfo(session: Session, word: string): Vfo {
  const vfo = entryOf(VFOS, word);
  if (!vfo) throw new RigportError('invalid-argument', unknownName('VFO', word, VFO_CHOICES));
  if (vfo === 'transmitting') return session.station.dial.split ? 'B' : 'A';
  return vfo === 'current' ? session.vfo : vfo;
}
