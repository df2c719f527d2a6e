import type { ActionTable } from './actions.js';
import { RigportError } from './errors.js';
import { unknownName } from './names.js';
import type { QuestionTable } from './questions.js';
import type { ReadingTable, SettingTable } from './settings.js';
import type { LineSettings } from '../transport/transport.js';

export const CAPABILITIES = [
  'frequency',
  'mode',
  'ptt',
  'txData',
  'rxData',
  'link',
  'packet',
  'morse',
  'secondaryPort',
  'settings',
  'actions',
] as const;
export type CapabilityName = (typeof CAPABILITIES)[number];

/** Both limits are included. */
export type RangeHz = readonly [lowHz: number, highHz: number];

export interface FrequencySpec {
  readonly receiveRanges: readonly RangeHz[];
  readonly transmitRanges: readonly RangeHz[];
  readonly stepHz: number;
  /** Where the transmitter's step is coarser. */
  readonly transmitStepHz?: number;
  /** False for a radio with one frequency for both directions. */
  readonly split: boolean;
  /** The radio has no split switch, only two frequencies, which its operator leaves apart without meaning to. */
  readonly splitWithoutSwitch?: true;
  readonly powerWatts?: readonly [low: number, high: number];
}

export interface ModeSpec {
  /** The first is the normal one. */
  readonly passbandsHz: readonly [number, ...number[]];
  /** The device takes any width, and picks a filter by itself. */
  readonly anyPassband?: true;
}

/** How one of Hamlib's levels, functions or parameters maps to a setting or a reading. */
export interface HamlibControl {
  /** The name of the setting or reading. */
  readonly source: string;
  /** The field to take from a reading that is an object. */
  readonly field?: string;
  /** Hamlib's number for each value of the source, as in `{ fast: 2, slow: 3 }` or `{ false: 0, true: 10 }`. */
  readonly values?: Readonly<Record<string, number>>;
  /** A straight line through two points, each the source's number and Hamlib's. Without either, numbers pass unchanged. */
  readonly scale?: readonly [readonly [number, number], readonly [number, number]];
}

/** Keyed by Hamlib's names: `RFPOWER`, `MUTE`, `TUNE`. */
export interface HamlibBindings {
  readonly levels?: Readonly<Record<string, HamlibControl>>;
  readonly functions?: Readonly<Record<string, HamlibControl>>;
  readonly parameters?: Readonly<Record<string, HamlibControl>>;
  readonly tuningStep?: HamlibControl;
  /** The action for each operation. `TO_VFO` and `FROM_VFO` are given the number of the selected memory. */
  readonly vfoOperations?: Readonly<Record<string, string>>;
}

/** A device as plain data. Range checks, help and `dump_state` are all derived from it. */
export interface Description {
  /** What users type after `-m`. */
  readonly model: string;
  readonly hamlibNumber?: number;
  readonly manufacturer?: string;
  readonly name: string;
  readonly role: 'radio' | 'modem';
  /** The best that the driver has been held against. */
  readonly evidence: 'manual' | 'simulator' | 'hardware';
  readonly line: LineSettings;
  /** All that the device can be set to, the one in `line` included. */
  readonly baudRates: readonly number[];
  /** Those that have no section of their own below. */
  readonly capabilities: readonly Exclude<CapabilityName, 'frequency' | 'mode' | 'settings' | 'actions'>[];
  readonly frequency?: FrequencySpec;
  /** Keyed by Hamlib's name for the mode, where it has one. */
  readonly modes?: Readonly<Record<string, ModeSpec>>;
  readonly settings?: SettingTable;
  readonly readings?: ReadingTable;
  readonly actions?: ActionTable;
  readonly hamlib?: HamlibBindings;
  readonly questions?: QuestionTable;
}

export function fullName({ manufacturer, name }: Description): string {
  return manufacturer ? `${manufacturer} ${name}` : name;
}

export function capabilitiesOf(description: Description): CapabilityName[] {
  const sections: Partial<Record<CapabilityName, object>> = {
    frequency: description.frequency,
    mode: description.modes,
    settings: description.settings ?? description.readings,
    actions: description.actions,
  };
  const listed: readonly CapabilityName[] = description.capabilities;
  return CAPABILITIES.filter((name) => sections[name] !== undefined || listed.includes(name));
}

export function lineSettings(
  { model, line, baudRates }: Description,
  baudRate = line.baudRate,
): LineSettings {
  if (baudRates.includes(baudRate)) return { ...line, baudRate };
  throw new RigportError(
    'invalid-config',
    `${model} runs at ${baudRates.join(' or ')} baud, not ${baudRate}`,
  );
}

export function checkUnlock(descriptions: readonly Description[], unlock: readonly string[]): void {
  const actions = descriptions.flatMap((description) => Object.entries(description.actions ?? {}));
  const dangerous = actions.filter(([, spec]) => spec.dangerous).map(([name]) => name);
  const unknown = unlock.find((name) => !dangerous.includes(name));
  if (unknown !== undefined) {
    throw new RigportError('invalid-config', unknownName('dangerous action', unknown, dangerous));
  }
}
