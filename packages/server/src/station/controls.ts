import {
  entryOf,
  EventEmitter,
  parseAction,
  parseSetting,
  RigportError,
  unknownName,
  within,
  type ActionResult,
  type ActionSpec,
  type Clock,
  type Description,
  type Device,
  type Json,
  type SettingSpec,
  type Value,
} from '@rigport/core';
import { ANSWER_WITHIN_MS } from './client.js';
import { GUARD_SETTINGS } from './config.js';
import type { Owner, TransmitGuard } from './guard.js';
import type { Slot } from './slot.js';
import type { Transmitter } from './transmitter.js';

type Section = 'settings' | 'readings' | 'actions';
type SpecOf<S extends Section> = NonNullable<Description[S]>[string];

/** A setting, reading or action of one of the station's devices. */
export interface Control<Spec> {
  readonly slot: Slot;
  /** As its device calls it. */
  readonly name: string;
  readonly spec: Spec;
}

export interface ControlsContext {
  readonly clock: Clock;
  readonly guard: TransmitGuard;
  readonly transmitter: Transmitter;
  /** Throws if nothing may move the dial to a place that the station can't foresee. */
  readonly permitRetuning: () => void;
}

/** The settings, readings and actions of a station's devices, under one set of names. */
export class Controls extends EventEmitter<{ setting: [name: string, value: Value | undefined] }> {
  /** By qualified name: the last values seen, and those that clients chose, which a returning device gets again. */
  private readonly known = new Map<string, Json | undefined>();
  private readonly chosen = new Set<string>();
  private readonly polls = new Map<string, Promise<Json>>();

  constructor(
    private readonly slots: readonly Slot[],
    private readonly context: ControlsContext,
  ) {
    super();
    for (const slot of slots) slot.on('open', (device) => this.deviceOpened(slot, device));
  }

  /** By the names that clients use: one that both devices have is written `radio.NAME` and `modem.NAME`. */
  list<S extends Section>(section: S): Map<string, Control<SpecOf<S>>> {
    const controls = this.slots.flatMap((slot) =>
      Object.entries(slot.description[section] ?? {}).map(([name, spec]) => ({
        slot,
        name,
        spec: spec as SpecOf<S>,
      })),
    );
    const isUnique = (name: string) => controls.filter((other) => other.name === name).length === 1;
    return new Map(
      controls.map((control) => [isUnique(control.name) ? control.name : qualified(control), control]),
    );
  }

  get settingNames(): string[] {
    return [...this.list('settings').keys(), ...Object.keys(GUARD_SETTINGS)];
  }

  find<S extends Section>(section: S, name: string): Control<SpecOf<S>> | undefined {
    const controls = this.list(section);
    return controls.get(name) ?? [...controls.values()].find((control) => qualified(control) === name);
  }

  /** From memory; `undefined` when it was never set and the device can't tell. */
  value(name: string): Value | undefined {
    if (entryOf(GUARD_SETTINGS, name)) return entryOf<Value>(this.context.guard.settings, name);
    const control = this.setting(name);
    const pending = control.slot.writes.pending(control.name) as Value | undefined;
    const key = qualified(control);
    return (
      pending ?? (this.known.has(key) ? (this.known.get(key) as Value | undefined) : control.spec.default)
    );
  }

  /** A setting from memory, or a fresh reading from the device. */
  async get(name: string): Promise<Json | undefined> {
    const reading = this.find('readings', name);
    if (reading) return this.read(reading, 'asked');
    await this.find('settings', name)?.slot.attempted;
    this.find('settings', name)?.slot.requireReadable();
    return this.value(name);
  }

  /** For clients that poll and can't wait: a reading that is not there in time is answered with the last one. */
  async poll(name: string): Promise<Json | undefined> {
    const reading = this.find('readings', name);
    (reading ?? this.setting(name)).slot.requireReadable();
    if (!reading) return this.value(name);

    const key = qualified(reading);
    const last = () => this.known.get(key);
    if (!reading.slot.device) return last();
    const fresh = this.polls.get(key) ?? this.read(reading, 'polled').finally(() => this.polls.delete(key));
    this.polls.set(key, fresh);
    return within(this.context.clock, ANSWER_WITHIN_MS, fresh, last);
  }

  /** Throws at once for what is invalid, and otherwise returns the device's verdict. */
  set(name: string, input: unknown): Promise<void> {
    if (entryOf(GUARD_SETTINGS, name)) {
      this.context.guard.configure(name, input);
      this.emit('setting', name, this.value(name));
      return Promise.resolve();
    }
    if (this.find('readings', name)) throw new RigportError('invalid-argument', `${name} can only be read`);
    const { slot, name: ownName } = this.setting(name);
    return this.write(slot, ownName, parseSetting(slot.description.settings, ownName, input));
  }

  /** Throws at once for what is invalid or locked, and otherwise returns the device's verdict. */
  run(owner: Owner, name: string, inputs: readonly unknown[]): Promise<ActionResult> {
    const { slot, name: ownName, spec } = this.action(name);
    const values = parseAction(slot.description.actions, slot.unlock, ownName, inputs);
    const run = async (device: Device) => device.actions?.run(ownName, ...values);
    if (spec.effects?.includes('retunes')) this.context.permitRetuning();
    if (spec.effects?.includes('stops')) return slot.present().then(run);
    if (spec.effects?.includes('transmits')) return this.context.transmitter.start(owner, slot, ownName, run);
    return slot.write({ name: ownName, kind: 'action' }, run);
  }

  private setting(name: string): Control<SettingSpec> {
    const names = () => [...this.settingNames, ...this.list('readings').keys()];
    return this.find('settings', name) ?? refuse(unknownName('setting', name, names()));
  }

  private action(name: string): Control<ActionSpec> {
    return (
      this.find('actions', name) ?? refuse(unknownName('action', name, [...this.list('actions').keys()]))
    );
  }

  private async read(reading: Control<unknown>, purpose: 'asked' | 'polled'): Promise<Json> {
    const value = (await (await reading.slot.present()).settings?.read(reading.name, purpose)) ?? null;
    this.known.set(qualified(reading), value);
    return value;
  }

  private write(slot: Slot, name: string, value: Value): Promise<void> {
    return slot.write({ name, kind: 'value', value }, async (device) => {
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
      this.write(slot, name, before).catch(() => slot.device ?? this.known.set(key, before));
    }
    settings?.on('change', (name, value) => {
      const key = qualified({ slot, name });
      this.known.set(key, value);
      this.emit('setting', this.list('settings').has(name) ? name : key, value);
    });
  }
}

export function qualified({ slot, name }: Pick<Control<unknown>, 'slot' | 'name'>): string {
  return `${slot.role}.${name}`;
}

function refuse(message: string): never {
  throw new RigportError('invalid-argument', message);
}
