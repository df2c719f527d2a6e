import {
  EXTRA_WAIT_MS,
  HAMLIB_MODES,
  HAMLIB_VFO_OPERATIONS,
  type Description,
  type FrequencySpec,
  type ModeSpec,
  type RangeHz,
  type SettingTable,
} from '@rigport/core';
import { ACTIONS, LEFT_TO_THE_STATION } from './actions.js';
import { CONTROLS, type Control, type ControlEntries } from './controls.js';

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
    help: 'How long rigctld may take to answer; after twice that, or once while keyed, it counts as away',
  },
  extraWaitMs: EXTRA_WAIT_MS,
  ignoreTransmitRanges: {
    type: 'boolean',
    default: false,
    help: "Transmit wherever the radio receives; Hamlib's list may be that of another ITU region",
  },
} as const satisfies SettingTable;

export const ANY_FREQUENCY: readonly RangeHz[] = [[1, 300_000_000_000]];
/** Asks Hamlib for the mode's normal passband, whatever that is. */
const NORMAL_PASSBAND_HZ = 0;
/** A nominal line, for the simulator's sake: TCP has no speed, and DTR stands for the connection. */
const BAUD_RATE = 115_200;

export function describeTables(controls: ControlEntries, operations: readonly string[]) {
  const specs = <Part extends 'setting' | 'reading'>(part: Part) =>
    Object.fromEntries(controls.flatMap(([name, { [part]: spec }]) => (spec ? [[name, spec] as const] : [])));
  const bindings = (wanted: Control['kind']) =>
    Object.fromEntries(
      controls
        .filter(([, { kind }]) => kind === wanted)
        .map(([source, { hamlibName, values }]) => [hamlibName, { source, values }]),
    );
  const actions = Object.entries(ACTIONS).filter(([, { operation }]) => operations.includes(operation));
  const bound = actions.filter(([, { operation }]) => !LEFT_TO_THE_STATION.includes(operation));
  const vfoOperations = Object.fromEntries(bound.map(([name, { operation }]) => [operation, name]));
  return {
    settings: { ...OWN_SETTINGS, ...specs('setting') },
    readings: specs('reading'),
    actions: actions.length > 0 ? Object.fromEntries(actions) : undefined,
    hamlib: { levels: bindings('level'), functions: bindings('func'), vfoOperations },
  };
}

/** A tuning step or a passband. 0 Hz stands for any. */
export interface Width {
  readonly modes: readonly string[];
  readonly hz: number;
}

/** Any width is passed on, since Hamlib lists only some of a radio's, and picks the filter itself. */
export function describeModes(names: readonly string[], filters: readonly Width[]): Description['modes'] {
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
