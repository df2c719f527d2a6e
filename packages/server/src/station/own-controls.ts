import {
  controlLineSettings,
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
  get(): Value | undefined;
  set(value: Value): Promise<void> | void;
}

export interface OwnAction {
  readonly spec: ActionSpec;
  run(values: readonly Value[]): Promise<void>;
}

const MYCALL = {
  type: 'string',
  pattern: '^[A-Z0-9/-]{3,20}$',
  form: '3 to 20 letters, digits, dashes or slashes',
  upperCase: true,
  help: "Own call sign, for the panel's macros",
} as const satisfies SettingSpec;

/** The settings that the station keeps on a device's behalf. Its driver never sees them. */
export function keptSettings({ settings, capabilities }: Description): SettingTable {
  return {
    ...(capabilities.includes('link') && LINK_SETTINGS),
    ...(capabilities.includes('txData') && !settings?.mycall && { mycall: MYCALL }),
  };
}

/** What a device's `settings` may hold. */
export function deviceSettings(description: Description): SettingTable {
  return { ...description.settings, ...keptSettings(description), ...controlLineSettings(description) };
}

/** The settings that the station keeps itself. */
export function ownSettings(station: Station): Map<string, OwnSetting> {
  const { guard, links, config } = station;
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
  if (config.modem && keptSettings(config.modem.plugin.description).mycall) {
    settings.set('mycall', {
      spec: MYCALL,
      get: () => station.keptCall,
      set: (call) => void (station.keptCall = call),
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
