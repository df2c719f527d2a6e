import {
  HAMLIB_MODES,
  HAMLIB_VFO_OPERATIONS,
  type Description,
  type FrequencySpec,
  type ModeSpec,
  type RangeHz,
  type SettingTable,
} from '@rigport/core';
import { describeActions } from './actions.js';
import { CONTROLS, describeControls, offeredControls, type ControlEntries } from './controls.js';
import type { Band, RadioState, Width } from './dump-state.js';

export type RadioDescription = Description & { readonly frequency: FrequencySpec };

/** The settings that are rigport's own, and not the radio's. */
export const OWN_SETTINGS = {
  pollIntervalMs: {
    type: 'integer',
    minimum: 50,
    maximum: 10_000,
    unit: 'ms',
    default: 1000,
    help: "Pause between two looks at the radio's dial and PTT",
  },
  replyTimeoutMs: {
    type: 'integer',
    minimum: 100,
    maximum: 30_000,
    unit: 'ms',
    default: 5000,
    help: 'How long rigctld may take to answer before it counts as away',
  },
  ignoreTransmitRanges: {
    type: 'boolean',
    default: false,
    help: "Transmit wherever the radio receives; Hamlib's list may be that of another ITU region",
  },
} as const satisfies SettingTable;

const ANY_FREQUENCY: readonly RangeHz[] = [[1, 300_000_000_000]];
/** Asks Hamlib for the mode's normal passband, whatever that is. */
const NORMAL_PASSBAND_HZ = 0;
/** A nominal line, for the simulator's sake: TCP has no speed, and DTR stands for the connection. */
const BAUD_RATE = 115_200;

function describeTables(controls: ControlEntries, operations: readonly string[]) {
  const { settings, readings, hamlib } = describeControls(controls);
  const { actions, vfoOperations } = describeActions(operations);
  return {
    settings: { ...OWN_SETTINGS, ...settings },
    readings,
    actions,
    hamlib: { ...hamlib, vfoOperations },
  };
}

/** Any width is passed on, since Hamlib lists only some of a radio's, and picks the filter itself. */
function describeModes(names: readonly string[], filters: readonly Width[]): Description['modes'] {
  const spec = (name: string): ModeSpec => {
    const widthsHz = filters.filter(({ modes, hz }) => hz > 0 && modes.includes(name)).map(({ hz }) => hz);
    const [normalHz = NORMAL_PASSBAND_HZ, ...othersHz] = new Set(widthsHz);
    return { passbandsHz: [normalHz, ...othersHz], anyPassband: true };
  };
  return names.length > 0 ? Object.fromEntries(names.map((name) => [name, spec(name)])) : undefined;
}

/** Before the first contact the radio could be any, so nothing is ruled out. */
export const description: RadioDescription = {
  model: 'hamlib',
  hamlibNumber: 2,
  manufacturer: 'Hamlib',
  name: 'radio behind rigctld',
  role: 'radio',
  evidence: 'simulator',
  line: { baudRate: BAUD_RATE, dataBits: 8, parity: 'none', stopBits: 1, needsDtr: true },
  baudRates: [BAUD_RATE],
  capabilities: ['ptt'],
  frequency: { receiveRanges: ANY_FREQUENCY, transmitRanges: ANY_FREQUENCY, stepHz: 1, split: true },
  modes: describeModes(Object.keys(HAMLIB_MODES), []),
  ...describeTables(Object.entries(CONTROLS), Object.keys(HAMLIB_VFO_OPERATIONS)),
};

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
