import { HAMLIB_MODES, type FrequencySpec, type RangeHz } from '@rigport/core';
import { CONTROLS, type Control, type ControlEntries } from '../description/controls.js';
import {
  ANY_FREQUENCY,
  describeModes,
  describeTables,
  description,
  type RadioDescription,
  type Width,
} from '../description/index.js';
import type { Band, RadioState } from './dump-state.js';

/** Hamlib lists a band once for each group of modes. */
function mergeBands(bands: readonly Band[]): RangeHz[] {
  const merged: [number, number][] = [];
  for (const { lowHz, highHz } of bands.toSorted((a, b) => a.lowHz - b.lowHz)) {
    const last = merged.at(-1);
    if (last && lowHz <= last[1]) last[1] = Math.max(last[1], highHz);
    else merged.push([lowHz, highHz]);
  }
  return merged;
}

/** The grid that holds every step: a radio with 5 and 6.25 kHz must not be rounded to either. */
function commonStepHz(steps: readonly Width[]): number {
  const divisor = (a: number, b: number): number => (b === 0 ? a : divisor(b, a % b));
  return steps.map(({ hz }) => Math.max(1, Math.round(hz))).reduce(divisor, 0) || 1;
}

function powerWatts(bands: readonly Band[]): FrequencySpec['powerWatts'] {
  const rated = bands.filter(({ highMilliwatts }) => highMilliwatts > 0);
  if (rated.length === 0) return undefined;
  return [
    Math.max(0, Math.min(...rated.map(({ lowMilliwatts }) => lowMilliwatts))) / 1000,
    Math.max(...rated.map(({ highMilliwatts }) => highMilliwatts)) / 1000,
  ];
}

/** Those that the radio has, with the preamplifier and attenuator narrowed to the steps that it lists. */
function offeredControls(state: RadioState): ControlEntries {
  const decibels: Partial<Record<string, readonly number[]>> = state.decibels;
  return Object.entries<Control>(CONTROLS)
    .filter(([, { kind, hamlibName, setting }]) => state[kind][setting ? 'set' : 'get'].includes(hamlibName))
    .map(([name, control]) => {
      const steps = [0, ...(decibels[control.hamlibName] ?? [])];
      if (steps.length === 1 || control.setting?.type !== 'integer') return [name, control];
      const values = Object.fromEntries(steps.map((step) => [step, step]));
      return [name, { ...control, setting: { ...control.setting, enum: steps }, values }];
    });
}

/** What only trying shows. */
export interface PttAbility {
  readonly settable: boolean;
  readonly readable: boolean;
}

export function describeRadio(
  state: RadioState,
  ptt: PttAbility,
  ignoreTransmitRanges: boolean,
): RadioDescription {
  const bands = [...state.receiveBands, ...state.transmitBands];
  const receiveRanges = state.receiveBands.length > 0 ? mergeBands(state.receiveBands) : ANY_FREQUENCY;
  // Some backends, flrig's among them, list no transmit range for a radio that has a transmitter.
  const unlisted = state.transmitBands.length === 0 && ptt.settable;
  const transmitRanges = ignoreTransmitRanges || unlisted ? receiveRanges : mergeBands(state.transmitBands);
  const modes = Object.keys(HAMLIB_MODES).filter((name) => bands.some((band) => band.modes.includes(name)));
  // A tuning cycle must be one that can be both watched and stopped.
  const operations = state.vfoOperations.filter((name) => name !== 'TUNE' || (ptt.settable && ptt.readable));
  return {
    ...description,
    capabilities: ptt.settable ? ['ptt'] : [],
    frequency: {
      receiveRanges,
      transmitRanges,
      stepHz: commonStepHz(state.steps),
      split: transmitRanges.length > 0 && bands.some(({ vfos }) => vfos.length > 1),
      powerWatts: powerWatts(state.transmitBands),
    },
    modes: describeModes(modes, state.filters),
    ...describeTables(offeredControls(state), operations),
  };
}
