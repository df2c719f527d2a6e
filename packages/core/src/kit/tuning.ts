import type { ModeSelection, Tuning } from '../contract/capabilities.js';
import type { Description, FrequencySpec, RangeHz } from '../contract/description.js';
import { RigportError } from '../contract/errors.js';
import { requireEntry } from '../contract/names.js';

export function inRanges(frequencyHz: number, ranges: readonly RangeHz[]): boolean {
  return ranges.some(([lowHz, highHz]) => frequencyHz >= lowHz && frequencyHz <= highHz);
}

export function describeRanges(ranges: readonly RangeHz[]): string {
  return ranges.map(([lowHz, highHz]) => `${lowHz} to ${highHz} Hz`).join(', ') || 'none';
}

function roundTo(stepHz: number, frequencyHz: number): number {
  return Math.round(frequencyHz / stepHz) * stepHz;
}

/** Rounds to the device's step, and refuses what is then out of its range. */
export function fitFrequency(spec: FrequencySpec, side: 'receive' | 'transmit', frequencyHz: number): number {
  const roundedHz = roundTo(
    side === 'transmit' ? (spec.transmitStepHz ?? spec.stepHz) : spec.stepHz,
    frequencyHz,
  );
  const ranges = side === 'transmit' ? spec.transmitRanges : spec.receiveRanges;
  if (inRanges(roundedHz, ranges)) return roundedHz;
  throw new RigportError(
    'invalid-argument',
    `${frequencyHz} Hz is outside the ${side} range (${describeRanges(ranges)})`,
  );
}

export function fitTuning(spec: FrequencySpec, { receiveHz, transmitHz }: Tuning): Tuning {
  if (transmitHz === undefined) return { receiveHz: fitFrequency(spec, 'receive', receiveHz) };
  if (!spec.split) throw new RigportError('unsupported', 'this radio has no split operation');
  return {
    receiveHz: receiveHz === 0 ? 0 : fitFrequency(spec, 'receive', receiveHz),
    transmitHz: fitFrequency(spec, 'transmit', transmitHz),
  };
}

/** Where the transmitter is meant to be, which may be outside its range; 0 when unknown. */
export function transmitFrequencyHz(spec: FrequencySpec, tuning: Tuning): number {
  return tuning.transmitHz ?? roundTo(spec.transmitStepHz ?? spec.stepHz, tuning.receiveHz);
}

export function nearest(target: number, candidates: readonly [number, ...number[]]): number {
  return candidates.reduce((best, next) => (Math.abs(next - target) < Math.abs(best - target) ? next : best));
}

/** Picks the nearest passband that the mode allows, or without one the normal passband. */
export function fitMode(modes: Description['modes'], name: string, passbandHz?: number): ModeSelection {
  const { passbandsHz, anyPassband } = requireEntry('mode', modes, name);
  if (!passbandHz) return { name, passbandHz: passbandsHz[0] };
  return { name, passbandHz: anyPassband ? passbandHz : nearest(passbandHz, passbandsHz) };
}

/** Refuses a known frequency on which the radio can only listen, since its transmitter would be somewhere else. */
export function requireTransmittable(spec: FrequencySpec, tuning: Tuning | undefined): void {
  const frequencyHz = tuning ? transmitFrequencyHz(spec, tuning) : 0;
  if (frequencyHz === 0 || inRanges(frequencyHz, spec.transmitRanges)) return;
  throw new RigportError(
    'rejected',
    `the radio cannot transmit on ${frequencyHz} Hz (its range is ${describeRanges(spec.transmitRanges)})`,
  );
}
