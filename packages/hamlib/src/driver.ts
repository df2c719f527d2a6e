import {
  ActionRunner,
  fitMode,
  fitTuning,
  ignore,
  isRigportError,
  parseValue,
  requireTransmittable,
  SettingStore,
  StatusReporter,
  toRigportError,
  type ActionHandlers,
  type Actions,
  type Device,
  type Frequency,
  type Mode,
  type OpenContext,
  type Ptt,
  type Readers,
  type RigportError,
  type Settings,
  type SettingValues,
  type SettingWriters,
  type Timer,
  type Transport,
  type Tuning,
  type Value,
} from '@rigport/core';
import { ACTIONS } from './actions.js';
import { Connection } from './connection.js';
import {
  CONTROLS,
  fromHamlibNumber,
  offeredControls,
  toHamlibNumber,
  type Control,
  type ControlReadings,
  type ControlSettings,
} from './controls.js';
import { describeRadio, OWN_SETTINGS, type RadioDescription } from './description.js';
import { Dial } from './dial.js';
import { parseDumpState, type RadioState } from './dump-state.js';
import { Key } from './key.js';

export type HamlibSettings = SettingValues<typeof OWN_SETTINGS> & ControlSettings;
export type HamlibReadings = ControlReadings;
type Handlers = ActionHandlers<typeof ACTIONS>;

/** Whatever radio a rigctld controls. */
export class HamlibRadio implements Device {
  description: RadioDescription;
  readonly status: StatusReporter;
  readonly frequency: Frequency = { set: (tuning) => this.tune(tuning) };
  readonly mode?: Mode;
  readonly ptt?: Ptt;
  readonly settings: Settings<HamlibSettings, HamlibReadings>;
  readonly actions?: Actions<Handlers>;

  private readonly store: SettingStore<HamlibSettings, HamlibReadings>;
  private readonly dial: Dial;
  /** The settings that can be read back. Each poll takes the first, and puts it last. */
  private readonly knobs: (readonly [name: string, control: Control])[];
  private pollTimer?: Timer;
  private closing?: Promise<void>;

  private constructor(
    private readonly connection: Connection,
    private readonly key: Key,
    private readonly state: RadioState,
    private readonly context: OpenContext,
  ) {
    this.description = describeRadio(state, key.ability, OWN_SETTINGS.ignoreTransmitRanges.default);
    this.status = connection.status;
    this.dial = new Dial(connection, () => this.description.frequency.split);
    this.knobs = offeredControls(state).filter(
      ([, { kind, hamlibName, setting }]) => setting && state[kind].get.includes(hamlibName),
    );
    this.settings = this.store = new SettingStore(() => this.description, this.writers(), this.readers());
    if (this.description.modes) this.mode = { set: (name, passbandHz) => this.selectMode(name, passbandHz) };
    if (key.ability.settable) this.ptt = { set: (keyed) => (keyed ? key.key(this.permit) : key.unkey()) };
    if (this.description.actions) {
      this.actions = new ActionRunner(() => this.description.actions, context.unlock, this.handlers());
    }
    this.status.on('close', () => this.pollTimer?.cancel());
  }

  static async open(transport: Transport, context: OpenContext): Promise<HamlibRadio> {
    const spec = OWN_SETTINGS.replyTimeoutMs;
    const replyTimeoutMs = parseValue(
      'replyTimeoutMs',
      spec,
      context.settings.replyTimeoutMs ?? spec.default,
    );
    const connection = new Connection(transport, context.clock, new StatusReporter(), replyTimeoutMs);
    // First, because it decides the form of every command, and rigctld sends dump_state's tail only after it.
    connection.vfoMode = (await connection.askIfSupported(['chk_vfo']))?.[0] === '1';
    const key = new Key(connection);
    const unkeyed = await key.unkeyIfAble();
    const state = parseDumpState(await connection.ask(['dump_state']));
    await key.learnAbility(unkeyed && state.hasPtt !== false);

    const radio = new HamlibRadio(connection, key, state, context);
    await radio.start();
    return radio;
  }

  stopTransmitting(): Promise<void> {
    return this.key.unkey();
  }

  close(): Promise<void> {
    return (this.closing ??= this.key.close().then(() => this.connection.close()));
  }

  private async start(): Promise<void> {
    const { model, version } = this.state;
    this.status.report({ identity: [`Hamlib model ${model}`, version].filter(Boolean).join(', ') });
    const refusal = await this.look(() => this.dial.readTuning());
    if (!isRigportError(refusal, 'unsupported')) {
      this.frequency.read = () => this.connection.run(() => this.dial.readTuning());
    }
    if (this.mode) await this.look(() => this.dial.readMode());
    for (let left = this.knobs.length; left > 0; left--) await this.look(() => this.readNextKnob());
    this.schedulePoll(OWN_SETTINGS.pollIntervalMs.default);
  }

  private schedulePoll(delayMs: number): void {
    this.pollTimer?.cancel();
    if (this.status.closed) return;
    this.pollTimer = this.context.clock.after(delayMs, () => {
      this.pollTimer = undefined;
      this.poll().then(
        () => this.schedulePoll(this.settings.get('pollIntervalMs') ?? delayMs),
        // Only the end of the connection stops a poll, and `status` has reported that.
        ignore,
      );
    });
  }

  private async poll(): Promise<void> {
    await this.look(() => this.key.poll());
    await this.look(() => this.dial.readTuning());
    if (this.mode) await this.look(() => this.dial.readMode());
    if (!this.status.state.transmitting) await this.look(() => this.readNextKnob());
  }

  /** Reads something behind all other work. Returns a refusal, after which the last value stands. */
  private async look(read: () => Promise<unknown>): Promise<RigportError | undefined> {
    try {
      await this.connection.run(read, { priority: 'background' });
      return undefined;
    } catch (cause) {
      if (this.status.closed) throw cause;
      const refusal = toRigportError(cause);
      if (refusal.code !== 'unsupported') this.context.log('debug', refusal.message);
      return refusal;
    }
  }

  private async readNextKnob(): Promise<void> {
    const knob = this.knobs.shift();
    if (!knob) return;
    const [name, control] = knob;
    this.knobs.push(knob);
    try {
      this.store.learn(name as keyof ControlSettings, (await this.readControl(control)) as never);
    } catch (error) {
      // After either, rigctld closes and reopens the radio, which must not happen at every round.
      if (isRigportError(error, 'timeout') || isRigportError(error, 'protocol')) this.knobs.pop();
      throw error;
    }
  }

  private async readControl(control: Control): Promise<Value | undefined> {
    try {
      const command = [`get_${control.kind}`, control.hamlibName] as const;
      const [number] = await this.connection.ask(command, { mayGoUnanswered: true });
      return fromHamlibNumber(control, Number(number));
    } catch (error) {
      // Hamlib may list a level that the radio never answers. If it is away, it won't tell its dial either.
      if (isRigportError(error, 'timeout')) await this.dial.readTuning();
      throw error;
    }
  }

  private async tune(asked: Tuning): Promise<void> {
    const tuning = fitTuning(this.description.frequency, asked);
    await this.connection.run(() => {
      if (this.status.state.transmitting) requireTransmittable(this.description.frequency, tuning);
      return this.dial.tune(tuning);
    });
  }

  private async selectMode(name: string, passbandHz?: number): Promise<void> {
    const mode = fitMode(this.description.modes, name, passbandHz && Math.round(passbandHz));
    await this.connection.run(() => this.dial.selectMode(mode));
  }

  private readonly permit = () => requireTransmittable(this.description.frequency, this.status.state.tuning);

  private writers(): SettingWriters<HamlibSettings> {
    const write = (control: Control) => async (value: Value) => {
      const { kind, hamlibName } = control;
      await this.connection.run(() =>
        this.connection.ask([`set_${kind}`, hamlibName, toHamlibNumber(control, value)]),
      );
    };
    return {
      ...mapValues(CONTROLS, write),
      pollIntervalMs: (intervalMs) => this.pollTimer && this.schedulePoll(intervalMs),
      replyTimeoutMs: (timeoutMs) => void (this.connection.replyTimeoutMs = timeoutMs),
      ignoreTransmitRanges: (ignored) =>
        void (this.description = describeRadio(this.state, this.key.ability, ignored)),
    };
  }

  private readers(): Readers<HamlibReadings> {
    const read = (control: Control) => () => this.connection.run(() => this.readControl(control));
    return mapValues(CONTROLS, read) as Readers<HamlibReadings>;
  }

  private handlers(): Handlers {
    const retune =
      ({ operation }: { operation: string }) =>
      (channel?: number) =>
        this.connection.run(async (signal) => {
          if (channel !== undefined) await this.connection.ask(['set_mem', channel]);
          await this.connection.ask(['vfo_op', operation]);
          await this.connection.outwaitCache(signal);
          await this.dial.readAnew();
        });
    return { ...mapValues(ACTIONS, retune), tune: () => this.key.runTuner(this.permit) };
  }
}

function mapValues<Name extends string, From, To>(
  table: Record<Name, From>,
  map: (entry: From) => To,
): Record<Name, To> {
  return Object.fromEntries(Object.entries<From>(table).map(([name, entry]) => [name, map(entry)])) as Record<
    Name,
    To
  >;
}
