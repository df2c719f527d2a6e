import { deferred, ignore, requireTransmittable, RigportError } from '@rigport/core';
import { FREQUENCY } from '../../common/description/frequencies.js';
import { emissionOf } from '../../common/description/modes.js';
import { frequencyCommands, settingCommand } from '../protocol/commands.js';
import { earlyTransmitHz, TRANSMITTER } from '../protocol/messages.js';
import type { Mirror } from '../session/mirror.js';

/** A key-up this soon after a small shift does not wait to be told the frequency. */
const FRESH_SHIFT_MS = 1000;

interface Preparation {
  readonly signal: AbortSignal;
  readonly switchesOn?: boolean;
  /** Is called if the key may go down before the unit has finished its answer. */
  readonly goAhead?: () => void;
}

/** What is done before a key-up, which comes by a wire and not by a command. All but `standBy` are for use within a task. */
export class KeyUp {
  constructor(private readonly mirror: Mirror) {}

  async ascertain(): Promise<void> {
    const { mirror } = this;
    if (mirror.session.inDoubt) await mirror.verify();
    if (!mirror.status.state.tuning && mirror.canRead) await mirror.read();
  }

  /** Resolves when the key may go down. If the rest of the unit's answer then shows a fault, the unit counts as lost. */
  standBy(mayTransmit: boolean): Promise<void> {
    const ready = deferred();
    const task = (signal: AbortSignal) =>
      this.prepare({ signal, switchesOn: true, goAhead: ready.resolve }, mayTransmit);
    this.mirror.session.runUnlessStopped(task).then(ready.resolve, ready.reject);
    return ready.promise;
  }

  /**
   * The unit need not say that it has restarted, and asking for everything takes too long for FT8. So mode and power
   * are entered again, and the key waits only for the start of the answer to `T?`, which is the frequency.
   */
  async prepare({ signal, switchesOn, goAhead }: Preparation, mayTransmit = true): Promise<void> {
    const { mirror } = this;
    const { session } = mirror;
    const isFresh = session.port.clock.nowMs() - mirror.shiftedAtMs <= FRESH_SHIFT_MS;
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
    return this.mirror.session.echoes || !fragile;
  }

  private async readTransmitter(goAhead: (() => void) | undefined, isFresh: boolean): Promise<void> {
    const { mirror } = this;
    const { session } = mirror;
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
}
