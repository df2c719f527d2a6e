import {
  controlLineSettings,
  parseSettings,
  requireEntry,
  type Description,
  type SettingSpec,
  type SettingTable,
  type Value,
} from '@rigport/core';
import { GUARD_SETTINGS, type StationConfig } from './config.js';
import type { TransmitGuard } from './guard.js';
import type { Links } from './links.js';

export interface OwnSetting {
  readonly spec: SettingSpec;
  get(): Value | undefined;
  set(value: Value): Promise<void> | void;
}

const LISTEN = {
  type: 'boolean',
  default: false,
  help: 'Answer calls in the ARQ modes, which makes the station transmit unattended',
} as const satisfies SettingSpec;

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
    ...(capabilities.includes('link') && { listen: LISTEN }),
    ...(capabilities.includes('txData') && !settings?.mycall && { mycall: MYCALL }),
  };
}

/** What a device's `settings` may hold. */
export function deviceSettings(description: Description): SettingTable {
  return { ...description.settings, ...keptSettings(description), ...controlLineSettings(description) };
}

/** Gives the guard and the links what the configuration says, and returns the settings that reach them later. */
export function ownSettings(
  { modem, transmit = {} }: StationConfig,
  guard: TransmitGuard,
  links: Links,
): Map<string, OwnSetting> {
  const settings = new Map<string, OwnSetting>();
  for (const [name, spec] of Object.entries(GUARD_SETTINGS)) {
    const set = (value: unknown) => guard.configure(name, value);
    const configured = transmit[name as keyof typeof GUARD_SETTINGS];
    if (configured !== undefined) set(configured);
    settings.set(name, { spec, get: () => requireEntry<Value>('setting', guard.settings, name), set });
  }
  if (!modem) return settings;
  const { description } = modem.plugin;
  const kept = keptSettings(description);
  const values = parseSettings(deviceSettings(description), modem.settings ?? {});
  links.listening = values.listen === true;
  if (kept.listen)
    settings.set('listen', {
      spec: LISTEN,
      get: () => links.listening,
      set: (on) => links.listen(on === true),
    });
  if (kept.mycall)
    settings.set('mycall', {
      spec: MYCALL,
      get: () => values.mycall,
      set: (call) => void (values.mycall = call),
    });
  return settings;
}
