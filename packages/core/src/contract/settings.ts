import { requireEntry } from './names.js';
import { parseValue, type Value, type ValueOf, type ValueSpec } from './values.js';

export type SettingSpec = ValueSpec & {
  readonly help: string;
  /** What holds after opening. Leave it out when that can't be known. */
  readonly default?: Value;
};
export type SettingTable = Readonly<Record<string, SettingSpec>>;

/** How to draw a reading: a list of numbers as bars, or one number over time. */
export interface PlotSpec {
  readonly label: string;
  readonly kind: 'bars' | 'trend';
  /** The way into a reading that is an object, as in `remote.snrDb`. */
  readonly field?: string;
  readonly unit?: string;
  readonly range: readonly [low: number, high: number];
}

/** Something that the device is asked for and that can't be set: a meter, a version. */
export interface ReadingSpec {
  readonly help: string;
  readonly unit?: string;
  readonly plots?: readonly PlotSpec[];
}
export type ReadingTable = Readonly<Record<string, ReadingSpec>>;

export type SettingValues<Table extends SettingTable> = {
  -readonly [Name in keyof Table]: ValueOf<Table[Name]>;
};
/** Why a reading is wanted: `polled` by a program that may ask unbidden, or `asked` for by name. */
export type ReadingPurpose = 'polled' | 'asked';
export function parseSetting(table: SettingTable | undefined, name: string, input: unknown): Value {
  return parseValue(name, requireEntry('setting', table, name), input);
}

export function parseSettings(
  table: SettingTable | undefined,
  inputs: Readonly<Record<string, unknown>>,
): Record<string, Value> {
  return Object.fromEntries(
    Object.entries(inputs).map(([name, input]) => [name, parseSetting(table, name, input)]),
  );
}
