import {
  parseSetting,
  requireEntry,
  type ActionSpec,
  type Description,
  type SettingSpec,
  type SettingTable,
  type Value,
} from '@rigport/core';
import { GUARD_SETTINGS } from './config.js';
import { LINK_SETTINGS } from './links.js';
import type { Station } from './station.js';

export interface OwnSetting {
  readonly spec: SettingSpec;
  get(): Value;
  set(value: Value): Promise<void> | void;
}

export interface OwnAction {
  readonly spec: ActionSpec;
  run(values: readonly Value[]): Promise<void>;
}

/** What a device's `settings` may hold: its own, and those that the station keeps on its behalf. */
export function deviceSettings({ settings, capabilities }: Description): SettingTable {
  return { ...settings, ...(capabilities.includes('link') && LINK_SETTINGS) };
}

/** The settings that the station keeps itself. */
export function ownSettings({ guard, links }: Station): Map<string, OwnSetting> {
  const settings = new Map<string, OwnSetting>();
  for (const [name, spec] of Object.entries(GUARD_SETTINGS)) {
    const get = () => requireEntry<Value>('setting', guard.settings, name);
    settings.set(name, { spec, get, set: (value) => guard.configure(name, value) });
  }
  if (links.slot) {
    settings.set('listen', {
      spec: LINK_SETTINGS.listen,
      get: () => links.listening,
      set: (on) => links.listen(on === true),
    });
  }
  return settings;
}

export function ownActions(station: Station): Map<string, OwnAction> {
  const { profiles = {} } = station.config;
  const names = Object.keys(profiles);
  if (names.length === 0) return new Map();
  const profile: OwnAction = {
    spec: {
      help: 'Apply a named set of settings',
      arguments: [{ name: 'name', type: 'string', enum: names }],
    },
    async run([name]) {
      const settings = profileSettings(station, requireEntry('profile', profiles, String(name)));
      await Promise.all(settings.map(([setting, value]) => station.controls.set(setting, value)));
    },
  };
  return new Map([['profile', profile]]);
}

/** Checks a whole profile, and puts it in the order of the devices' tables, where a mode comes before its details. */
export function profileSettings(
  { controls }: Station,
  profile: Readonly<Record<string, unknown>>,
): [string, Value][] {
  const table = controls.settingTable;
  const rank = (name: string) => Object.keys(table).indexOf(name);
  return Object.entries(profile)
    .map(([name, input]): [string, Value] => [name, parseSetting(table, name, input)])
    .sort(([a], [b]) => rank(a) - rank(b));
}
