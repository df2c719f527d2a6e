import {
  entryOf,
  HAMLIB_FUNCTIONS,
  HAMLIB_LEVELS,
  HAMLIB_MODES,
  HAMLIB_PARAMETERS,
  HAMLIB_VFO_OPERATIONS,
  type HamlibBits,
  type RangeHz,
} from '@rigport/core';
import type { Station } from '../../station/station.js';
import { controlNames, controlsOf, vfoOperationNames, type ControlKind } from '../common/hamlib-controls.js';

/** What a station is when no Hamlib model stands for it: "NET rigctl". */
const NETWORK_MODEL = 2;
/** libhamlib's arrays, less their terminators. */
const [MAX_RANGES, MAX_STEPS, MAX_FILTERS, MAX_DECIBELS] = [29, 19, 59, 7];

export const CONTROL_BITS: Record<ControlKind, HamlibBits> = {
  functions: HAMLIB_FUNCTIONS,
  levels: HAMLIB_LEVELS,
  parameters: HAMLIB_PARAMETERS,
};

export function modelNumber(station: Station): number {
  return station.slots[0]?.description.hamlibNumber ?? NETWORK_MODEL;
}

function mask(bits: HamlibBits, names: readonly string[]): string {
  const numbers = names.map((name) => entryOf(bits, name)).filter((bit) => bit !== undefined);
  return `0x${numbers.reduce((sum, bit) => sum | (1n << BigInt(bit)), 0n).toString(16)}`;
}

function positiveValues(values: Readonly<Record<string, number>> = {}): number[] {
  return Object.values(values).filter((value) => value > 0);
}

/** The reply to `\dump_state`, protocol version 1, from which libhamlib learns what the rig can do. */
export function dumpState(station: Station, vfoMode: boolean): string[] {
  const { spec, modes } = station.dial;
  const allModes = mask(HAMLIB_MODES, Object.keys(modes));
  const ranges = (list: readonly RangeHz[], milliwatts: readonly number[]) => [
    ...list
      .slice(0, MAX_RANGES)
      .map((range) =>
        [
          ...range.map((hz) => hz.toFixed(6)),
          allModes,
          ...milliwatts,
          spec.split ? '0x3' : '0x1',
          '0x1',
        ].join(' '),
      ),
    '0 0 0 0 0 0 0',
  ];
  const steps = new Set([
    spec.stepHz,
    ...positiveValues(controlsOf(station, 'tuningStep').tuningStep?.values),
  ]);
  const filters = Object.entries(modes)
    .filter(([name]) => name in HAMLIB_MODES)
    .flatMap(([name, { passbandsHz }]) => passbandsHz.map((hz) => `${mask(HAMLIB_MODES, [name])} ${hz}`));
  const levels = controlsOf(station, 'levels');
  const decibels = (level: string) => positiveValues(levels[level]?.values).slice(0, MAX_DECIBELS).join(' ');
  const controlMasks = Object.entries(CONTROL_BITS).flatMap(([kind, bits]) =>
    (['get', 'set'] as const).map((use) => mask(bits, controlNames(station, kind as ControlKind, use))),
  );
  const tail = {
    vfo_ops: mask(HAMLIB_VFO_OPERATIONS, vfoOperationNames(station)),
    ptt_type: station.transmitter.keyer ? '0x1' : '0x0',
    // Outside VFO mode, a client that believes VFO B targetable reads it with a plain `f` and gets A.
    targetable_vfo: vfoMode ? '0x3' : '0x0',
    has_set_vfo: 1,
    has_get_vfo: 1,
    has_set_freq: 1,
    has_get_freq: 1,
    timeout: 1000,
    rig_model: modelNumber(station),
  };

  return [
    ...['1', String(modelNumber(station)), '0'],
    ...ranges(spec.receiveRanges, [-1, -1]),
    ...ranges(spec.transmitRanges, spec.powerWatts?.map((watts) => Math.round(watts * 1000)) ?? [-1, -1]),
    ...[...steps].slice(0, MAX_STEPS).map((stepHz) => `${allModes} ${stepHz}`),
    '0 0',
    ...filters.slice(0, MAX_FILTERS),
    '0 0',
    // RIT, XIT, IF shift and announcements.
    ...['0', '0', '0', '0'],
    decibels('PREAMP'),
    decibels('ATT'),
    ...controlMasks,
    ...Object.entries(tail).map(([key, value]) => `${key}=${value}`),
    'done',
  ];
}
