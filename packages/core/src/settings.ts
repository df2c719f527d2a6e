import { EventEmitter } from 'eventemitter3';
import type { Settings } from './capabilities.js';
import { requireEntry } from './names.js';
import { parseValue, type Json, type Value, type ValueOf, type ValueSpec } from './values.js';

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
export type SettingWriters<Values> = {
  [Name in keyof Values]: (value: Values[Name]) => Promise<void> | void;
};

/** Why a reading is wanted: `polled` by a program that may ask unbidden, or `asked` for by name. */
export type ReadingPurpose = 'polled' | 'asked';
export type Readers<Readings> = {
  [Name in keyof Readings]: (purpose: ReadingPurpose) => Promise<Readings[Name]> | Readings[Name];
};

export interface SettingTables {
  readonly settings?: SettingTable;
  readonly readings?: ReadingTable;
}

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

/** The `settings` capability: it validates and remembers, and leaves the talking to the driver's functions. */
export class SettingStore<Values extends Record<string, Value>, Readings extends Record<string, Json>>
  extends EventEmitter<{ change: [name: string, value: Value | undefined] }>
  implements Settings<Values, Readings>
{
  /** `undefined` marks a value that has become unknown, and so hides the default. */
  private readonly known = new Map<string, Value | undefined>();

  /** @param tables is asked on every use, since what a unit offers may depend on what it turns out to be */
  constructor(
    private readonly tables: () => SettingTables,
    private readonly writers: SettingWriters<Values>,
    private readonly readers: Readers<Readings>,
  ) {
    super();
  }

  get<Name extends keyof Values & string>(name: Name): Values[Name] | undefined {
    const spec = requireEntry('setting', this.tables().settings, name);
    return (this.known.has(name) ? this.known.get(name) : spec.default) as Values[Name] | undefined;
  }

  async set<Name extends keyof Values & string>(name: Name, input: Values[Name]): Promise<void> {
    const value = parseSetting(this.tables().settings, name, input) as Values[Name];
    await this.writers[name](value);
    this.learn(name, value);
  }

  async read<Name extends keyof Readings & string>(
    name: Name,
    purpose: ReadingPurpose = 'asked',
  ): Promise<Readings[Name]> {
    requireEntry('reading', this.tables().readings, name);
    return this.readers[name](purpose);
  }

  /** For the driver: records what the device holds, or with `undefined` that nobody knows any more. */
  learn<Name extends keyof Values & string>(name: Name, value: Values[Name] | undefined): void {
    const changed = !this.known.has(name) || this.known.get(name) !== value;
    this.known.set(name, value);
    if (changed) this.emit('change', name, value);
  }
}
