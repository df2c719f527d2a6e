import { EventEmitter } from 'eventemitter3';
import type { Settings } from '../contract/capabilities.js';
import { requireEntry } from '../contract/names.js';
import {
  parseSetting,
  type ReadingPurpose,
  type ReadingTable,
  type SettingTable,
} from '../contract/settings.js';
import type { Json, Value } from '../contract/values.js';

export type SettingWriters<Values> = {
  [Name in keyof Values]: (value: Values[Name]) => Promise<void> | void;
};

export type Readers<Readings> = {
  [Name in keyof Readings]: (purpose: ReadingPurpose) => Promise<Readings[Name]> | Readings[Name];
};

export interface SettingTables {
  readonly settings?: SettingTable;
  readonly readings?: ReadingTable;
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
