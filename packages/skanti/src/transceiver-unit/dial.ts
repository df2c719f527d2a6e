import { isDeepStrictEqual } from 'node:util';
import {
  deferred,
  ignore,
  isRigportError,
  requireTransmittable,
  RigportError,
  toRigportError,
  type Clock,
  type ModeSelection,
  type Tuning,
} from '@rigport/core';
import { FREQUENCY, sidesOf } from '../common/description/frequencies.js';
import { defaultAgc, emissionOf } from '../common/description/modes.js';
import { COMMAND, frequencyCommands, modeCommand, modeCommands, settingCommand } from './codec.js';
import type { SkantiTuSettings } from './driver.js';
import { earlyTransmitHz, RECEIVER, TRANSMITTER } from './messages.js';
import { apart, type Mirror } from './mirror.js';
import type { TuSession } from './session.js';

/** From the frequency last read back. WSJT-X shifts by up to 3 kHz, at the moment that it must start. */
const SMALL_SHIFT_HZ = 5000;
/** A key-up this soon after a small shift does not wait to be told the frequency. */
const FRESH_SHIFT_MS = 1000;

interface Preparation {
  readonly signal: AbortSignal;
  readonly switchesOn?: boolean;
  /** Is called if the key may go down before the unit has finished its answer. */
  readonly goAhead?: () => void;
}

/** Changes of frequency, mode and power, and what is done before a key-up. All but `standBy` are for use within a task. */
export class Dial {
  private shiftedAtMs = -Infinity;

  constructor(
    private readonly session: TuSession,
    private readonly mirror: Mirror,
    private readonly clock: Clock,
  ) {}

  async tune(tuning: Tuning, toEnter = sidesOf(FREQUENCY, tuning)): Promise<void> {
    const { mirror, session } = this;
    const fromHz = mirror.sides.transmitHz;
    mirror.refusal = undefined;
    try {
      await this.enter(frequencyCommands(toEnter));
    } catch (error) {
      mirror.refusal = toRigportError(error);
      throw error;
    }
    mirror.status.report({ tuning });
    const isFar = (side: 'receiveHz' | 'transmitHz') =>
      Math.abs((mirror.sides[side] ?? NaN) - (mirror.lastRead[side] ?? Infinity)) > SMALL_SHIFT_HZ;
    if (isFar('receiveHz') || isFar('transmitHz') || session.inDoubt) {
      this.shiftedAtMs = -Infinity;
      await mirror.verify({ receiverToo: isFar('receiveHz') });
    } else if (toEnter.transmitHz && apart(fromHz, toEnter.transmitHz)) {
      this.shiftedAtMs = this.clock.nowMs();
    }
  }

  /** The manual does not give the size of a step, so the result is read back. Outside split operation the transmitter follows. */
  async stepReceiver(command: string): Promise<void> {
    const { session, mirror } = this;
    const before = mirror.status.state.tuning;
    let receiveHz: number;
    try {
      await session.commandOnce(command);
      receiveHz = (await session.ask(RECEIVER)).frequencyHz;
    } catch (error) {
      mirror.status.report({ tuning: undefined });
      throw error;
    }
    const tuning = { ...before, receiveHz };
    await this.tune(tuning, { transmitHz: sidesOf(FREQUENCY, tuning).transmitHz });
  }

  async selectMode(mode: ModeSelection, side?: 'receiver' | 'transmitter'): Promise<void> {
    const { mirror, session } = this;
    const modes = () =>
      [mirror.status.state.mode, mirror.receiveMode].map((one) => one && emissionOf(one.name));
    const before = modes();
    await this.enter(side ? [COMMAND[side] + modeCommand(mode.name)] : modeCommands(mode));
    if (side !== 'receiver') mirror.status.report({ mode });
    if (side !== 'transmitter') {
      mirror.receiveMode = mode;
      mirror.store.learn('agc', defaultAgc(mode.name));
    }
    if (session.inDoubt || !isDeepStrictEqual(modes(), before))
      await mirror.verify({ receiverToo: side === 'receiver' });
  }

  /** For the settings that `T?` shows. */
  async select<Name extends 'power' | 'transmitter'>(
    name: Name,
    value: SkantiTuSettings[Name],
  ): Promise<void> {
    const { mirror } = this;
    const isNew = mirror.store.get(name) !== value;
    await this.enter([settingCommand(name, value)]);
    mirror.store.learn(name, value);
    if (isNew || this.session.inDoubt) await mirror.verify({ receiverToo: false });
  }

  async ascertain(): Promise<void> {
    const { mirror } = this;
    if (this.session.inDoubt) await mirror.verify();
    if (!mirror.status.state.tuning && mirror.canRead) await mirror.read();
  }

  /** Resolves when the key may go down. If the rest of the unit's answer then shows a fault, the unit counts as lost. */
  standBy(mayTransmit: boolean): Promise<void> {
    const ready = deferred();
    const task = (signal: AbortSignal) =>
      this.prepare({ signal, switchesOn: true, goAhead: ready.resolve }, mayTransmit);
    this.session.runUnlessStopped(task).then(ready.resolve, ready.reject);
    return ready.promise;
  }

  /**
   * The unit need not say that it has restarted, and asking for everything takes too long for FT8. So mode and power
   * are entered again, and the key waits only for the start of the answer to `T?`, which is the frequency.
   */
  async prepare({ signal, switchesOn, goAhead }: Preparation, mayTransmit = true): Promise<void> {
    const { session, mirror } = this;
    const isFresh = this.clock.nowMs() - this.shiftedAtMs <= FRESH_SHIFT_MS;
    await this.ascertain();
    if (mirror.refusal)
      throw new RigportError(
        'rejected',
        `not transmitting until a frequency is set: ${mirror.refusal.message}`,
      );
    if (mayTransmit) requireTransmittable(FREQUENCY, mirror.status.state.tuning);
    if (!mirror.canRead) await session.command(...frequencyCommands(mirror.sides));
    await mirror.refresh();
    signal.throwIfAborted();
    if (switchesOn) {
      await session.command(settingCommand('transmitter', true));
      // A stop may have been a cut-off, which has switched it off again.
      mirror.store.learn('transmitter', signal.aborted ? undefined : true);
    }
    signal.throwIfAborted();
    if (session.inDoubt) await mirror.verify();
    else if (mirror.canRead) await this.readTransmitter(this.isRefreshSure ? goAhead : undefined, isFresh);
    signal.throwIfAborted();
  }

  /** Without an echo, a letter lost from `ML`, `FM`, `ZL`, `AF` and their like leaves a command that nothing later undoes. */
  private get isRefreshSure(): boolean {
    const { receiveMode, status, store } = this.mirror;
    const { mode } = status.state;
    const modesApart = mode && receiveMode && emissionOf(mode.name) !== emissionOf(receiveMode.name);
    const fragile = modesApart || store.get('power')?.includes('-') || store.get('agc') === 'off';
    return this.session.echoes || !fragile;
  }

  private async readTransmitter(goAhead: (() => void) | undefined, isFresh: boolean): Promise<void> {
    const { session, mirror } = this;
    let hasGoneAhead = false as boolean;
    const go = () => {
      if (!goAhead || session.inDoubt) return;
      hasGoneAhead = true;
      goAhead();
    };
    if (isFresh) go();
    const held = await session.ask(TRANSMITTER, (text) => {
      const heldHz = earlyTransmitHz(text);
      if (heldHz && heldHz === mirror.sides.transmitHz) go();
    });
    const fault = mirror.transmitterFault(held);
    if (!fault) return void (mirror.lastRead = { ...mirror.lastRead, transmitHz: held.frequencyHz });
    if (!hasGoneAhead) return mirror.restore();
    await session.command(settingCommand('transmitter', false)).catch(ignore);
    await session.end(fault);
  }

  /** A filter is refused when its mode was lost on the way, hence the second try. What is left half done is undone. */
  private async enter(commands: readonly string[]): Promise<void> {
    const send = () => this.session.command(...commands);
    try {
      await send().catch((error: unknown) => {
        if (commands.length === 1 || !isRigportError(error, 'rejected')) throw error;
        return send();
      });
    } catch (error) {
      await this.mirror.verify().catch(ignore);
      throw error;
    }
  }
}
