import { parseDecimal, RigportError } from '@rigport/core';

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
