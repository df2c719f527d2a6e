import {
  ActionRunner,
  fitMode,
  fitTuning,
  ignore,
  isRigportError,
  parseValue,
  requireTransmittable,
  StatusReporter,
  toRigportError,
  type ActionHandlers,
  type Actions,
  type Device,
  type Frequency,
  type Mode,
  type OpenContext,
  type Ptt,
  type RigportError,
  type Settings,
  type Timer,
  type Transport,
  type Tuning,
} from '@rigport/core';
import { ACTIONS } from './actions.js';
import { Cache } from './cache.js';
import { Connection } from './connection.js';
import { describeRadio, OWN_SETTINGS, type RadioDescription } from './description.js';
import { Dial, refusal } from './dial.js';
import { parseDumpState, type RadioState } from './dump-state.js';
import { Key, unkeyIfAble } from './key.js';
import { RadioSettings, type HamlibReadings, type HamlibSettings } from './settings.js';
import { mapValues } from './tables.js';

type Handlers = ActionHandlers<typeof ACTIONS>;

/** A key-up that follows `ascertain` this closely does not look at the radio again. */
const SURE_FOR_MS = 100;

/** Whatever radio a rigctld controls. */
export class HamlibRadio implements Device {
  description: RadioDescription;
  readonly status: StatusReporter;
  readonly frequency: Frequency = { set: (tuning) => this.tune(tuning) };
  readonly mode?: Mode;
  readonly ptt?: Ptt;
  readonly settings: Settings<HamlibSettings, HamlibReadings>;
  readonly actions?: Actions<Handlers>;

  private readonly store: RadioSettings;
  private readonly dial: Dial;
  private sureAtMs = -Infinity;
  private pollTimer?: Timer;
  private closing?: Promise<void>;

  private constructor(
    private readonly connection: Connection,
    private readonly cache: Cache,
    private readonly key: Key,
    private readonly state: RadioState,
    private readonly context: OpenContext,
  ) {
    this.description = describeRadio(state, key.ability, OWN_SETTINGS.ignoreTransmitRanges.default);
    this.status = connection.status;
    const description = () => this.description;
    this.dial = new Dial(connection, cache, {
      hasSplit: () => description().frequency.split,
      isKenwood: state.isKenwood,
    });
    this.settings = this.store = new RadioSettings(
      { connection, cache, key, state, description },
      {
        pollIntervalMs: (intervalMs) => this.pollTimer && this.schedulePoll(intervalMs),
        replyTimeoutMs: (timeoutMs) => void (connection.replyTimeoutMs = timeoutMs),
        ignoreTransmitRanges: (ignored) =>
          void (this.description = describeRadio(state, key.ability, ignored)),
      },
    );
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
    const unkeyed = await unkeyIfAble(connection);
    const state = parseDumpState(await connection.ask(['dump_state']));
    const cache = await Cache.of(connection, context.clock, state);
    const key = new Key(connection, cache);
    await key.learnAbility(unkeyed && state.hasPtt !== false);

    const radio = new HamlibRadio(connection, cache, key, state, context);
    await radio.start();
    return radio;
  }

  async ascertain(): Promise<void> {
    await this.connection.run(() => this.makeSure());
    this.sureAtMs = this.context.clock.nowMs();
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
    await this.look(() => this.dial.vfo.learn());
    this.dial.readable = !isRigportError(await this.look(() => this.dial.readTuning()), 'unsupported');
    if (this.dial.readable)
      this.frequency.read = () => this.connection.run(() => this.cache.bypass(() => this.dial.lookAfresh()));
    if (this.mode) await this.look(() => this.dial.readMode());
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
  }

  /** Reads something behind all other work. Returns a refusal, after which the last value stands. */
  private async look(read: () => Promise<unknown>): Promise<RigportError | undefined> {
    try {
      await this.connection.run(read, { priority: 'background' });
      return undefined;
    } catch (cause) {
      if (this.status.closed) throw cause;
      const error = toRigportError(cause);
      if (error.code !== 'unsupported') this.context.log('debug', error.message);
      return error;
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

  /** Call it within an operation. */
  private async makeSure(): Promise<void> {
    await this.cache.outwaitStatus();
    await this.cache.bypass(async () => {
      await this.key.poll();
      const dial = this.dial.ascertain();
      // The power is read in any case, so that one refusal tells of all that has changed.
      await dial.catch(ignore);
      const powerRose = await this.store.ascertainPower();
      await dial;
      if (powerRose)
        throw refusal(`the radio's power has been raised to ${this.store.get('rfPower')} of full`);
    });
  }

  private readonly permit = async () => {
    const isSure = this.context.clock.nowMs() - this.sureAtMs <= SURE_FOR_MS;
    this.sureAtMs = -Infinity;
    if (!isSure) await this.makeSure();
    requireTransmittable(this.description.frequency, this.status.state.tuning);
  };

  private handlers(): Handlers {
    const retune =
      ({ operation }: { operation: string }) =>
      (channel?: number) =>
        this.connection.run(async () => {
          if (channel !== undefined) await this.connection.ask(['set_mem', channel]);
          await this.connection.ask(['vfo_op', operation]);
          await this.cache.outwait();
          await this.dial.readAnew();
        });
    return { ...mapValues(ACTIONS, retune), tune: () => this.key.runTuner(this.permit) };
  }
}
