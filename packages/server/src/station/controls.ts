import {
  controlLineSettings,
  entryOf,
  ignore,
  parseAction,
  parseSetting,
  parseSettings,
  parseValue,
  requireEntry,
  RigportError,
  unknownName,
  within,
  type ActionResult,
  type ActionSpec,
  type ActionTable,
  type Description,
  type Device,
  type Json,
  type SettingSpec,
  type SettingTable,
  type Value,
} from '@rigport/core';
import { ANSWER_WITHIN_MS, type Client } from './client.js';
import type { OwnSetting } from './own-settings.js';
import type { Slot } from './slot.js';
import type { StationConfig } from './config.js';
import type { StationContext } from './context.js';
import type { LinkAccess } from './link-access.js';
import type { Links } from './links.js';
import type { Transmitter } from './transmitter.js';

/** How long a client that polls a setting waits for the device, before it gets the last value. */
const REFRESH_WITHIN_MS = 800;

type Section = 'settings' | 'readings' | 'actions';
type SpecOf<S extends Section> = NonNullable<Description[S]>[string];

/** A setting, reading or action of one of the station's devices. */
export interface Control<Spec> {
  readonly slot: Slot;
  /** As its device calls it. */
  readonly name: string;
  readonly spec: Spec;
}

interface Parts extends StationContext {
  readonly linkAccess: LinkAccess;
  readonly links: Links;
  readonly transmitter: Transmitter;
  readonly ownSettings: ReadonlyMap<string, OwnSetting>;
  readonly profiles: NonNullable<StationConfig['profiles']>;
}

/** The settings, readings and actions of a station and its devices, under one set of names. */
export class Controls {
  /** By qualified name: the last values seen, and those that clients chose, which a returning device gets again. */
  private readonly known = new Map<string, Json | undefined>();
  private readonly chosen = new Set<string>();
  private readonly polls = new Map<string, Promise<Json>>();
  private readonly refreshes = new Map<string, Promise<void>>();

  constructor(private readonly parts: Parts) {
    for (const slot of parts.slots) slot.on('open', (device) => this.deviceOpened(slot, device));
    for (const name of Object.keys(parts.profiles)) this.profileSettings(name);
  }

  get settingTable(): SettingTable {
    return specsOf([...this.list('settings'), ...this.parts.ownSettings]);
  }

  get actionTable(): ActionTable {
    return { ...specsOf([...this.list('actions')]), ...this.ownActions };
  }

  private get ownActions(): ActionTable {
    const names = Object.keys(this.parts.profiles);
    const help = 'Apply a named set of settings';
    return names.length > 0
      ? { profile: { help, arguments: [{ name: 'name', type: 'string', enum: names }] } }
      : {};
  }

  /** By the names that clients use: one that both devices have is written `radio.NAME` and `modem.NAME`. */
  list<S extends Section>(section: S): Map<string, Control<SpecOf<S>>> {
    const names = this.parts.slots.flatMap(({ role, description }) =>
      Object.keys(description[section] ?? {}).map((name) =>
        this.find(section, name) ? name : `${role}.${name}`,
      ),
    );
    return new Map(names.flatMap((name) => this.matches(section, name).map((control) => [name, control])));
  }

  find<S extends Section>(section: S, name: string): Control<SpecOf<S>> | undefined {
    const matches = this.matches(section, name);
    return matches.length === 1 ? matches[0] : undefined;
  }

  /** From memory; `undefined` when it was never set and the device can't tell. */
  value(name: string): Value | undefined {
    const control = this.find('settings', name);
    if (!control) return (this.parts.ownSettings.get(name) ?? this.noSetting(name)).get();
    const pending = control.slot.writes.pending(control.name) as Value | undefined;
    const key = qualified(control);
    if (pending !== undefined || this.known.has(key))
      return pending ?? (this.known.get(key) as Value | undefined);
    return (control.slot.config.settings?.[control.name] as Value | undefined) ?? control.spec.default;
  }

  /** A setting or a reading, fresh from a device that can tell it. */
  async get(name: string): Promise<Json | undefined> {
    const reading = this.find('readings', name);
    if (reading) return this.read(reading, 'asked');
    await this.find('settings', name)?.slot.attempted;
    this.find('settings', name)?.slot.requireReadable();
    await this.refresh(name);
    return this.value(name);
  }

  /** For clients that poll and can't wait: a reading that is not there in time is answered with the last one. */
  async poll(name: string): Promise<Json | undefined> {
    const reading = this.find('readings', name);
    (reading ?? this.find('settings', name))?.slot.requireReadable();
    if (!reading) {
      const refreshed = this.refresh(name);
      const mayFallBack = refreshed && this.value(name) !== undefined;
      if (refreshed)
        await (mayFallBack ? within(this.parts.clock, REFRESH_WITHIN_MS, refreshed, ignore) : refreshed);
      return this.value(name);
    }

    const key = qualified(reading);
    const last = () => this.known.get(key);
    if (!reading.slot.device || this.wouldCutPtt(reading.slot)) return last();
    const fresh = this.polls.get(key) ?? this.read(reading, 'polled').finally(() => this.polls.delete(key));
    this.polls.set(key, fresh);
    return within(this.parts.clock, ANSWER_WITHIN_MS, fresh, last);
  }

  /** Throws at once for what is invalid, and otherwise returns the device's verdict. */
  set(name: string, input: unknown): Promise<void> {
    const control = this.find('settings', name);
    if (control) {
      return this.write(
        control.slot,
        control.name,
        parseSetting(control.slot.description.settings, control.name, input),
      );
    }
    if (this.find('readings', name)) throw new RigportError('invalid-argument', `${name} can only be read`);
    const own = this.parts.ownSettings.get(name) ?? this.noSetting(name);
    const verdict = own.set(parseValue(name, own.spec, input));
    this.parts.emit('setting', name, own.get());
    return Promise.resolve(verdict);
  }

  /** Throws at once for what is invalid or locked, and otherwise returns the device's verdict. */
  run(client: Client, name: string, inputs: readonly unknown[]): Promise<ActionResult> {
    const { linkAccess, transmitter } = this.parts;
    client.requireWritable();
    if (entryOf(this.ownActions, name))
      return this.applyProfile(String(parseAction(this.ownActions, [], name, inputs)));

    const { slot, name: ownName, spec } = this.find('actions', name) ?? this.noAction(name);
    const values = parseAction(slot.description.actions, slot.unlock, ownName, inputs);
    const run = async (device: Device) => device.actions?.run(ownName, ...values);
    if (spec.effects?.includes('stops')) {
      slot.writes.cancelKeyUps(new RigportError('cancelled', `${ownName} overtook it`));
      return slot.present().then(run);
    }
    linkAccess.requireAccess(client);
    if (spec.effects?.includes('retunes')) transmitter.permitDialChange({ receiveHz: 0 });
    if (spec.effects?.includes('transmits')) return transmitter.start(client, slot, ownName, run);
    return slot.write({ name: ownName, kind: 'action' }, run);
  }

  private async applyProfile(name: string): Promise<void> {
    await Promise.all(this.profileSettings(name).map(([setting, value]) => this.set(setting, value)));
  }

  /** Checks a whole profile, and puts it in the order of the devices' tables, where a mode comes before its details. */
  private profileSettings(profile: string): [string, Value][] {
    const table = this.settingTable;
    const rank = (name: string) => Object.keys(table).indexOf(name);
    const settings = parseSettings(table, requireEntry('profile', this.parts.profiles, profile));
    return Object.entries(settings).sort(([a], [b]) => rank(a) - rank(b));
  }

  private matches<S extends Section>(section: S, name: string): Control<SpecOf<S>>[] {
    return this.parts.slots.flatMap((slot) => {
      const ownName = name.startsWith(`${slot.role}.`) ? name.slice(slot.role.length + 1) : name;
      const spec = entryOf<unknown>(slot.description[section], ownName) as SpecOf<S> | undefined;
      return spec ? [{ slot, name: ownName, spec }] : [];
    });
  }

  private noSetting(name: string): never {
    // A client that could raise a line could key a PTT on it, past the transmit guard.
    if (this.parts.slots.some(({ description }) => entryOf(controlLineSettings(description), name)))
      throw new RigportError(
        'invalid-argument',
        `${name} is set only at the start, with -C or in the configuration`,
      );
    const names = [...Object.keys(this.settingTable), ...this.list('readings').keys()];
    throw new RigportError('invalid-argument', unknownName('setting', name, names));
  }

  private noAction(name: string): never {
    throw new RigportError('invalid-argument', unknownName('action', name, Object.keys(this.actionTable)));
  }

  /** A radio that has `release` ignores the modem's PTT line while it is spoken to. */
  private wouldCutPtt({ device }: Slot): boolean {
    const { transmitter, links } = this.parts;
    return device?.release !== undefined && (transmitter.modemActive || links.listening);
  }

  /** Asks a device that tells its settings only on request. Those who ask meanwhile share the answer. */
  private refresh(name: string): Promise<unknown> | undefined {
    const control = this.find('settings', name);
    const settings = control?.slot.device?.settings;
    if (!control || !settings?.refresh || control.slot.writes.pending(control.name) !== undefined)
      return undefined;
    const key = qualified(control);
    const asked =
      this.refreshes.get(key) ??
      control.slot.unlessHung(settings.refresh(control.name)).finally(() => this.refreshes.delete(key));
    this.refreshes.set(key, asked);
    return asked;
  }

  private async read({ slot, name }: Control<unknown>, purpose: 'asked' | 'polled'): Promise<Json> {
    const device = await slot.present();
    if (device.release && this.parts.transmitter.modemActive) {
      throw new RigportError('rejected', `reading ${name} now would interrupt the modem's transmission`);
    }
    const value = (await slot.unlessHung(Promise.resolve(device.settings?.read(name, purpose)))) ?? null;
    this.known.set(qualified({ slot, name }), value);
    return value;
  }

  private write(slot: Slot, name: string, value: Value, restores?: true): Promise<void> {
    return slot.write({ name, kind: 'value', value, restores }, async (device) => {
      await device.settings?.set(name, value);
      this.chosen.add(qualified({ slot, name }));
    });
  }

  private deviceOpened(slot: Slot, { settings, description }: Device): void {
    for (const name of Object.keys(description.settings ?? {})) {
      const key = qualified({ slot, name });
      const before = this.known.get(key) as Value | undefined;
      this.known.set(key, settings?.get(name));
      if (before === undefined || before === this.known.get(key) || !this.chosen.has(key)) continue;
      // If the device goes again before it has the value, that is still the one to restore.
      this.write(slot, name, before, true).catch(() => slot.device ?? this.known.set(key, before));
    }
    settings?.on('change', (name, value) => {
      const key = qualified({ slot, name });
      this.known.set(key, value);
      this.parts.emit('setting', this.find('settings', name) ? name : key, value);
    });
  }
}

export function qualified({ slot, name }: Pick<Control<unknown>, 'slot' | 'name'>): string {
  return `${slot.role}.${name}`;
}

function specsOf<Spec extends SettingSpec | ActionSpec>(
  controls: [string, { spec: Spec }][],
): Record<string, Spec> {
  return Object.fromEntries(controls.map(([name, { spec }]) => [name, spec]));
}
