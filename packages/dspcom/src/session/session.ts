import {
  BaseSession,
  Poller,
  retrying,
  RigportError,
  toRigportError,
  type RequestOptions,
} from '@rigport/core';
import { putBackFlags, restoreSettings, takeStock } from './stock.js';
import type { Engine } from './engines/engine.js';
import { createEngine } from './engines/index.js';
import { Interruption, Restart, type HfDialect } from '../port/navigator.js';
import type { Port } from '../port/port.js';
import type { Unit } from './unit.js';

const HALT_ATTEMPTS = 3;

type Task<Result> = () => Promise<Result>;

/** Runs one task at a time on the unit, polls in between, and knows what to do when a task fails. */
export class Session extends BaseSession<Port> {
  engine: Engine;

  private readonly poller = new Poller(
    this.port,
    () => (this.pollWaits ? undefined : this.engine.pollMs),
    () => this.poll(),
  );
  private pollWaits = false;
  private closing?: Promise<void>;

  /** @param whileIdle follows each poll that finds the unit off the air */
  constructor(
    private readonly unit: Unit,
    private readonly whileIdle: () => Promise<void>,
  ) {
    super(unit.port, unit.status, 'the DSPCOM');
    this.engine = createEngine(unit, 'baudot', false);
    unit.port.on('unasked', (text) => this.engine.unasked?.(text));
  }

  open(): Promise<void> {
    const start = async () => {
      await takeStock(this.unit);
      await this.engine.enter();
      await this.whileIdle();
    };
    return this.run(start).catch((error: unknown) => this.giveUp(toRigportError(error)));
  }

  /**
   * A task that fails with `timeout` or `port` has lost the unit. One that fails with `protocol` has left it in an
   * unknown state, from which it is stopped and set up again.
   */
  run<Result>(task: Task<Result>, options?: RequestOptions): Promise<Result> {
    return this.queue.run(async () => {
      try {
        return await this.despiteRestart(task, options?.signal);
      } catch (thrown) {
        const error = toRigportError(thrown);
        if (isLoss(error)) void this.end(error);
        else if (error.code === 'protocol') await this.halt(error);
        throw error;
      } finally {
        this.poller.hasten();
      }
    }, options);
  }

  /** For a task that may transmit, and that a stop therefore cancels. */
  runKeyUp<Result>(task: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
    const signal = this.untilStopped;
    return this.run(() => task(signal), { signal });
  }

  /** Within a task: throws unless the unit is off the air and has nothing to send. */
  async requireIdle(what: string): Promise<void> {
    const { unit } = this;
    // A call may have been answered, or a transmission have ended, since the last poll.
    if (unit.link.state.listening || unit.transmitting) await this.engine.poll();
    // The sender hears of an unkey a moment after the task that did it.
    if (!unit.transmitting && unit.sender.busy) await this.port.pause(0);
    if (!unit.transmitting && !unit.sender.busy) return;
    throw new RigportError('rejected', `${what} has to wait until the DSPCOM is neither sending nor linked`);
  }

  /** Within a task: changes the data mode, or stays in the old one if the new one can't be had. */
  async switchTo(engine: Engine): Promise<void> {
    const before = this.engine;
    await before.verify();
    await before.leave?.();
    this.engine = engine;
    try {
      await this.enter();
    } catch (error) {
      this.engine = before;
      if (!isLoss(error)) await this.enter();
      throw error;
    }
  }

  /** Runs host mode commands: in passing if the data mode uses that dialect, and otherwise on a detour. */
  inHostMode<Result>(what: string, task: Task<Result>): Promise<Result> {
    return this.run(() => (this.engine.dialect === 'hf-host' ? task() : this.away(what, 'hf-host', task)));
  }

  /** Leaves the data mode for the task, and comes back. */
  detour<Result>(what: string, dialect: HfDialect, task: Task<Result>): Promise<Result> {
    return this.run(() => this.away(what, dialect, task));
  }

  /** A detour within a task. */
  async away<Result>(what: string, dialect: HfDialect, task: Task<Result>): Promise<Result> {
    await this.requireIdle(what);
    return this.leaveFor(dialect, task);
  }

  /** Ends whatever transmits. An idle unit is left as it is, with what it has received. */
  stop(reason: RigportError): Promise<void> {
    this.cancelKeyUps(reason);
    this.hurry();
    const stop = async () => {
      this.port.stop = undefined;
      if (!this.unit.transmitting) await this.engine.poll();
      if (this.unit.transmitting) await this.halt(reason);
    };
    // After a protocol error, run() has halted the unit: all that was wanted.
    return this.run(stop, { priority: 'urgent' }).catch((error: unknown) => {
      if (toRigportError(error).code !== 'protocol') throw error;
    });
  }

  /** Within a task, off the air: leaves the data mode for another task unless it speaks that dialect. */
  async visit<Result>(dialect: HfDialect, task: Task<Result>): Promise<Result> {
    return dialect === 'hf-host' && this.engine.dialect === dialect ? task() : this.leaveFor(dialect, task);
  }

  /** Leaves the unit in HF host mode with no mode selected, where it answers nobody. */
  close(): Promise<void> {
    const { unit } = this;
    const reason = new RigportError('cancelled', 'the DSPCOM was closed');
    const park = async () => {
      this.port.stop = undefined;
      if (unit.transmitting) await this.silence();
      await unit.silenceHf();
      await unit.identify('itself');
      await putBackFlags(unit);
    };
    this.cancelKeyUps(reason);
    this.hurry();
    unit.sender.close(reason);
    const letGo = () => this.end();
    return (this.closing ??= this.queue
      .run(() => park().finally(letGo), { priority: 'urgent' })
      .then(letGo, letGo));
  }

  override essential<Result>(what: string, exchange: (attempt: number) => Promise<Result>): Promise<Result> {
    return super.essential(what, (attempt) => boxed(exchange(attempt))).then((open) => open());
  }

  override optional<Result>(consequence: string, exchange: Task<Result>): Promise<Result | undefined> {
    return super.optional(consequence, () => boxed(exchange())).then((open) => open?.());
  }

  protected override ended(reason: RigportError): void {
    this.unit.sender.close(reason);
    this.unit.link.end(reason);
  }

  /** Ends the wait for a late answer, if that keeps the unit on the air. */
  private hurry(): void {
    if (this.unit.transmitting) this.port.stop ??= 'waiting';
    this.port.wake();
  }

  private async silence(): Promise<void> {
    const { port, unit, engine } = this;
    if (unit.transmitting) port.stop = 'running';
    await engine.silence();
    port.stop = undefined;
    unit.transmitting = false;
  }

  /** Takes the unit off the air, fails what it was doing, and brings it back to its mode. */
  private async halt(reason: RigportError): Promise<void> {
    const { unit } = this;
    // A stop has discarded already, and text that was queued after it is to be sent.
    if (reason.code !== 'cancelled') {
      this.surprise(reason.message);
      unit.sender.discard(reason);
    }
    await this.startAfresh(reason);
  }

  private startAfresh(reason: RigportError): Promise<void> {
    const { unit } = this;
    const start = async () => {
      await this.silence();
      if (unit.link.active) unit.linkEnded(reason);
      await this.enter();
    };
    return retrying(HALT_ATTEMPTS, start, async (error, isLast) => {
      if (isLoss(error)) await this.giveUp(error);
      if (isLast) await this.giveUp(new RigportError('timeout', error.message));
    });
  }

  /** A restart of a unit that was off the air has lost nothing that can't be set again. */
  private async despiteRestart<Result>(task: Task<Result>, signal?: AbortSignal): Promise<Result> {
    const { unit } = this;
    const wasOnAir = unit.transmitting;
    try {
      return await task();
    } catch (error) {
      if (!(error instanceof Restart) || wasOnAir || unit.transmitting) throw error;
      this.surprise(`${error.message}: setting it up again`);
      await this.startAfresh(error);
      signal?.throwIfAborted();
      return task();
    }
  }

  private async enter(): Promise<void> {
    if (this.unit.navigator.restarted) await restoreSettings(this.unit);
    await this.engine.enter();
  }

  private async leaveFor<Result>(dialect: HfDialect, task: Task<Result>): Promise<Result> {
    await this.engine.leave?.();
    if (this.unit.navigator.restarted) await restoreSettings(this.unit);
    await this.unit.navigator.reach(dialect);
    const result = await task().catch(async (error: unknown) => {
      if (!isLoss(error)) await this.enter();
      throw error;
    });
    await this.enter();
    this.unit.transmitting = false;
    return result;
  }

  private poll(): Promise<unknown> {
    this.pollWaits = true;
    const poll = async () => {
      this.pollWaits = false;
      try {
        await this.engine.poll();
        if (!this.unit.transmitting && !this.unit.sender.busy) await this.whileIdle();
      } catch (error) {
        // A poll has no caller to refuse: whatever goes wrong in it leaves the unit's state in doubt.
        if (isLoss(error) || error instanceof Interruption) throw error;
        throw new RigportError('protocol', toRigportError(error).message);
      }
    };
    return this.run(poll).catch(() => (this.pollWaits = false));
  }
}

/** A lost or restarted unit is no surprise of one exchange: it passes the policy in a box, which throws it when opened. */
function boxed<Result>(work: Promise<Result>): Promise<() => Result> {
  return work.then(
    (result) => () => result,
    (error: unknown) => {
      if (!isLoss(error) && !(error instanceof Interruption)) throw error;
      return () => {
        throw error;
      };
    },
  );
}

function isLoss(error: unknown): boolean {
  return ['timeout', 'port'].includes(toRigportError(error).code);
}
