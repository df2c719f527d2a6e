import { fitFrequency, inRanges, transmitFrequencyHz, type FrequencySpec, type Tuning } from '@rigport/core';
import type { FrequencyPair } from './channels.js';

/** Both units take frequencies, the BFO's included, as a count of this. */
export const ENTRY_UNIT_HZ = 100;

export const FREQUENCY = {
  receiveRanges: [[10_000, 30_000_000]],
  transmitRanges: [[1_600_000, 30_000_000]],
  stepHz: ENTRY_UNIT_HZ,
  split: true,
  splitWithoutSwitch: true,
  powerWatts: [10, 250],
} as const satisfies FrequencySpec;

/** What to enter for a tuning. Where the radio can only listen, the transmitter stays where it is. */
export function sidesOf(spec: FrequencySpec, tuning: Tuning): Partial<FrequencyPair> {
  const transmitHz = transmitFrequencyHz(spec, tuning);
  return {
    receiveHz: tuning.receiveHz || undefined,
    transmitHz: inRanges(transmitHz, spec.transmitRanges) ? transmitHz : undefined,
  };
}

/** The radio has no split switch, only two frequencies that may differ. */
export function tuningOf({ receiveHz, transmitHz }: FrequencyPair): Tuning {
  return Math.abs(receiveHz - transmitHz) <= ENTRY_UNIT_HZ / 2 ? { receiveHz } : { receiveHz, transmitHz };
}

/** Reads `RECEIVE/TRANSMIT`, or one frequency for both. */
export function parseScanPair(word: string): FrequencyPair {
  const [receiveHz = NaN, transmitHz = receiveHz] = word.split('/').map(Number);
  return {
    receiveHz: fitFrequency(FREQUENCY, 'receive', receiveHz),
    transmitHz: fitFrequency(FREQUENCY, 'transmit', transmitHz),
  };
}
