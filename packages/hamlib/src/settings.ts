import {
  entryOf,
  isRigportError,
  parseSetting,
  RigportError,
  SettingStore,
  type Readers,
  type SettingValues,
  type SettingWriters,
  type Value,
} from '@rigport/core';
import type { Cache } from './cache.js';
import type { Connection } from './connection.js';
import {
  CONTROLS,
  fromHamlibNumber,
  toHamlibNumber,
  type Control,
  type ControlReadings,
  type ControlSettings,
} from './controls.js';
import type { OWN_SETTINGS, RadioDescription } from './description.js';
import type { RadioState } from './dump-state.js';
import type { Key } from './key.js';
import { mapValues } from './tables.js';

type OwnSettings = SettingValues<typeof OWN_SETTINGS>;
export type HamlibSettings = OwnSettings & ControlSettings;
export type HamlibReadings = ControlReadings;
type Knob = keyof ControlSettings;

/** The Kenwood back end reads these by setting them to both their limits and back. */
const SWEPT_LEVELS = ['RFPOWER', 'MICGAIN'];
/** A radio rounds a level to its own steps, and raises it to its own minimum. */
const ROUNDING = { absolute: 0.06, relative: 0.1 };

interface Parts {
  readonly connection: Connection;
  readonly cache: Cache;
  readonly key: Key;
  readonly state: RadioState;
  readonly description: () => RadioDescription;
}

/** The radio's levels and functions. Reading one may write to the radio, so none is read that nobody has asked for. */
export class RadioSettings extends SettingStore<HamlibSettings, HamlibReadings> {
  /** rigctld closes and reopens the radio after each such read, so these are read only on request. */
  private readonly unanswered = new Set<Knob>();

  constructor(
    private readonly parts: Parts,
    ownWriters: SettingWriters<OwnSettings>,
  ) {
    const read = (control: Control) => () => parts.connection.run(() => ask(parts.connection, control));
    super(
      parts.description,
      ownWriters as SettingWriters<HamlibSettings>,
      mapValues(CONTROLS, read) as Readers<HamlibReadings>,
    );
  }

  override async set<Name extends keyof HamlibSettings>(
    name: Name,
    input: HamlibSettings[Name],
  ): Promise<void> {
    if (!isKnob(name)) return super.set(name, input);
    const value = parseSetting(this.parts.description().settings, name, input);
    await this.parts.connection.run(() => this.write(name, value));
  }

  async refresh(name: string): Promise<void> {
    if (!isKnob(name) || !this.isReadable(name)) return;
    await this.parts.connection.run(async () => {
      if (!(await this.wouldSweepOnAir(name)))
        return this.hold(name, await ask(this.parts.connection, CONTROLS[name]));
      if (this.get(name) === undefined)
        throw new RigportError('rejected', `reading ${name} now would change it during the transmission`);
    });
  }

  /** Within an operation: a power that is being shown is read back, or else entered again. True if it had risen. */
  async ascertainPower(): Promise<boolean> {
    const { connection, description } = this.parts;
    const shown = description().settings?.rfPower && this.get('rfPower');
    if (shown === undefined || connection.status.state.transmitting) return false;
    const held = await this.readBack('rfPower');
    if (held === undefined) await this.send('rfPower', shown);
    else this.hold('rfPower', held);
    return Number(held) > shown + ROUNDING.absolute;
  }

  private async write(name: Knob, value: Value): Promise<void> {
    const control: Control = CONTROLS[name];
    const asked = toHamlibNumber(control, value);
    await this.send(name, value);
    let held = value;
    const taken = await this.parts.cache.confirms(async () => {
      held = ((await this.wouldSweepOnAir(name)) ? undefined : await this.readBack(name)) ?? value;
      const error = Math.abs(toHamlibNumber(control, held) - asked);
      return error <= Math.max(ROUNDING.absolute, ROUNDING.relative * Math.abs(asked));
    });
    this.hold(name, held);
    if (!taken) throw new RigportError('rejected', `the radio has ${name} at ${held}, not ${value}`);
  }

  private async send(name: Knob, value: Value): Promise<void> {
    const control: Control = CONTROLS[name];
    await this.parts.connection.ask([
      `set_${control.kind}`,
      control.hamlibName,
      toHamlibNumber(control, value),
    ]);
  }

  /** `undefined` from a radio that can't tell. */
  private async readBack(name: Knob): Promise<Value | undefined> {
    const { connection } = this.parts;
    if (!this.isReadable(name) || this.unanswered.has(name)) return undefined;
    return ask(connection, CONTROLS[name]).catch((error: unknown) => {
      if (connection.status.closed) throw error;
      if (isRigportError(error, 'timeout') || isRigportError(error, 'protocol')) this.unanswered.add(name);
      return undefined;
    });
  }

  private async wouldSweepOnAir(name: Knob): Promise<boolean> {
    const { state, connection, cache, key } = this.parts;
    if (!state.isKenwood || !SWEPT_LEVELS.includes(CONTROLS[name].hamlibName)) return false;
    if (!connection.status.state.transmitting) await cache.bypass(() => key.poll());
    return connection.status.state.transmitting;
  }

  private isReadable(name: Knob): boolean {
    const { kind, hamlibName } = CONTROLS[name];
    return this.parts.state[kind].get.includes(hamlibName);
  }

  private hold(name: Knob, value: Value | undefined): void {
    this.learn(name, value as never);
  }
}

function isKnob(name: string): name is Knob {
  return entryOf<Control>(CONTROLS, name)?.setting !== undefined;
}

async function ask(connection: Connection, control: Control): Promise<Value | undefined> {
  try {
    const [number] = await connection.ask([`get_${control.kind}`, control.hamlibName], {
      mayGoUnanswered: true,
    });
    return fromHamlibNumber(control, Number(number));
  } catch (error) {
    // Hamlib may list a level that the radio never answers. If it is away, it won't tell its dial either.
    if (isRigportError(error, 'timeout')) await connection.askIfSupported(['get_freq']);
    throw error;
  }
}
