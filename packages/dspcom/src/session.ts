import {
  ignore,
  RequestQueue,
  RigportError,
  sleep,
  toRigportError,
  type RequestOptions,
  type Timer,
  type Transport,
} from '@rigport/core';
import { restoreSettings } from './controls/stock.js';
import type { Engine } from './engines/engine.js';
import { createEngine } from './engines/index.js';
import { Restart } from './navigator.js';
import type { Unit } from './unit.js';

const HALT_ATTEMPTS = 3;

/** Runs one task at a time on the unit, polls in between, and knows what to do when a task fails. */
export class Session {
  engine: Engine;

  private readonly queue: RequestQueue;
  private keyUps = new AbortController();
  private nextPoll?: { readonly dueMs: number; readonly timer: Timer };
  private pollWaits = false;
  private closing?: Promise<void>;

  /** @param whileIdle follows each poll that finds the unit off the air */
  constructor(
    private readonly unit: Unit,
    private readonly transport: Transport,
    private readonly whileIdle: () => Promise<void>,
  ) {
    this.queue = new RequestQueue(unit.clock);
    this.engine = createEngine(unit, 'baudot', false);
    unit.wire.on('unasked', (text) => this.engine.unasked?.(text));
    transport.on('close', (error) => this.end(error ?? new RigportError('port', 'the port was closed')));
  }

  /** Aborts at the next stop. Whatever may transmit takes it when it is asked for. */
  get untilStopped(): AbortSignal {
    return this.keyUps.signal;
  }

  /**
   * A task that fails with `timeout` or `port` has lost the unit. One that fails with `protocol` has left it in an
   * unknown state, from which it is stopped and set up again.
   */
  run<Result>(task: () => Promise<Result>, options?: RequestOptions): Promise<Result> {
    return this.queue.run(async () => {
      try {
        return await this.despiteRestart(task, options?.signal);
      } catch (thrown) {
        const error = toRigportError(thrown);
        if (isLoss(error)) this.end(error);
        else if (error.code === 'protocol') await this.halt(error);
        throw error;
      } finally {
        this.schedulePoll();
      }
    }, options);
  }

  /** Within a task: throws unless the unit is off the air and has nothing to send. */
  async requireIdle(what: string): Promise<void> {
    const { unit } = this;
    // A call may have been answered, or a transmission have ended, since the last poll.
    if (unit.link.state.listening || unit.transmitting) await this.engine.poll();
    // The sender hears of an unkey a moment after the task that did it.
    if (!unit.transmitting && unit.sender.busy) await sleep(unit.clock, 0);
    if (!unit.transmitting && !unit.sender.busy) return;
    throw new RigportError('rejected', `${what} has to wait until the DSPCOM is neither sending nor linked`);
  }

  /** Within a task: changes the data mode, or stays in the old one if the new one can't be had. */
  async switchTo(engine: Engine): Promise<void> {
    const before = this.engine;
    await before.verify();
    await before.leave();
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
  inHostMode<Result>(what: string, task: () => Promise<Result>): Promise<Result> {
    return this.run(() => (this.engine.dialect === 'hf-host' ? task() : this.away(what, 'hf-host', task)));
  }

  /** Leaves the data mode for the task, and comes back. */
  detour<Result>(
    what: string,
    dialect: 'hf-host' | 'hf-terminal',
    task: () => Promise<Result>,
    options?: RequestOptions,
  ): Promise<Result> {
    return this.run(() => this.away(what, dialect, task), options);
  }

  /** Ends whatever transmits. An idle unit is left as it is, with what it has received. */
  stop(reason: RigportError): Promise<void> {
    this.cancelKeyUps(reason);
    const stop = async () => {
      if (!this.unit.transmitting) await this.engine.poll();
      if (this.unit.transmitting) await this.halt(reason);
    };
    // After a protocol error, run() has halted the unit: all that was wanted.
    return this.run(stop, { priority: 'urgent' }).catch((error: unknown) => {
      if (toRigportError(error).code !== 'protocol') throw error;
    });
  }

  /** Within a task, off the air: leaves the data mode for another task unless it speaks that dialect. */
  async visit<Result>(dialect: 'hf-host' | 'hf-terminal', task: () => Promise<Result>): Promise<Result> {
    return dialect === 'hf-host' && this.engine.dialect === dialect ? task() : this.leaveFor(dialect, task);
  }

  /** Leaves the unit in HF host mode with no mode selected, where it answers nobody. */
  close(): Promise<void> {
    const { unit } = this;
    const reason = new RigportError('cancelled', 'the DSPCOM was closed');
    const park = async () => {
      try {
        if (unit.transmitting) await this.engine.silence();
        await unit.silenceHf();
        unit.transmitting = false;
        await unit.identify('itself');
      } finally {
        this.end(reason, false);
      }
    };
    if (this.closing) return this.closing;
    this.cancelKeyUps(reason);
    unit.sender.close(reason);
    this.closing = this.queue
      .run(park, { priority: 'urgent' })
      .catch(ignore)
      .then(() => this.transport.close());
    return this.closing;
  }

  /** Lets go of the unit without another word to it. */
  end(reason: RigportError, lost = true): void {
    const { unit } = this;
    if (unit.status.closed) return;
    this.nextPoll?.timer.cancel();
    this.cancelKeyUps(reason);
    this.queue.close(reason);
    unit.wire.close(reason);
    unit.sender.close(reason);
    unit.link.end(reason);
    unit.status.reportClosed(lost ? reason : undefined);
    void this.transport.close();
  }

  /** Takes the unit off the air, fails what it was doing, and brings it back to its mode. */
  private async halt(reason: RigportError): Promise<void> {
    const { unit } = this;
    // A stop has discarded already, and text that was queued after it is to be sent.
    if (reason.code !== 'cancelled') {
      unit.log('warn', reason.message);
      unit.sender.discard(reason);
    }
    await this.startAfresh(reason);
  }

  private async startAfresh(reason: RigportError): Promise<void> {
    const { unit } = this;
    for (let attempt = 1; ; attempt++) {
      try {
        await this.engine.silence();
        unit.transmitting = false;
        if (unit.link.active) unit.linkEnded(reason);
        await this.enter();
        return;
      } catch (thrown) {
        const error = toRigportError(thrown);
        if (!isLoss(error) && attempt < HALT_ATTEMPTS) continue;
        const loss = isLoss(error) ? error : new RigportError('timeout', error.message);
        this.end(loss);
        throw loss;
      }
    }
  }

  /** A restart of a unit that was off the air has lost nothing that can't be set again. */
  private async despiteRestart<Result>(task: () => Promise<Result>, signal?: AbortSignal): Promise<Result> {
    const { unit } = this;
    const wasOnAir = unit.transmitting;
    try {
      return await task();
    } catch (error) {
      if (!(error instanceof Restart) || wasOnAir || unit.transmitting) throw error;
      unit.log('warn', `${error.message}: setting it up again`);
      await this.startAfresh(error);
      signal?.throwIfAborted();
      return task();
    }
  }

  private async enter(): Promise<void> {
    if (this.unit.navigator.restarted) await restoreSettings(this.unit);
    await this.engine.enter();
  }

  private async away<Result>(
    what: string,
    dialect: 'hf-host' | 'hf-terminal',
    task: () => Promise<Result>,
  ): Promise<Result> {
    await this.requireIdle(what);
    return this.leaveFor(dialect, task);
  }

  private async leaveFor<Result>(
    dialect: 'hf-host' | 'hf-terminal',
    task: () => Promise<Result>,
  ): Promise<Result> {
    await this.engine.leave();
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

  private cancelKeyUps(reason: RigportError): void {
    this.keyUps.abort(reason);
    this.keyUps = new AbortController();
  }

  private schedulePoll(): void {
    const { clock, status } = this.unit;
    const dueMs = clock.nowMs() + this.engine.pollMs;
    if (status.closed || this.pollWaits || (this.nextPoll && this.nextPoll.dueMs <= dueMs)) return;
    this.nextPoll?.timer.cancel();
    this.nextPoll = { dueMs, timer: clock.after(this.engine.pollMs, () => this.poll()) };
  }

  private poll(): void {
    this.nextPoll = undefined;
    this.pollWaits = true;
    const poll = async () => {
      this.pollWaits = false;
      try {
        await this.engine.poll();
        if (!this.unit.transmitting && !this.unit.sender.busy) await this.whileIdle();
      } catch (error) {
        // A poll has no caller to refuse: whatever goes wrong in it leaves the unit's state in doubt.
        if (isLoss(error) || error instanceof Restart) throw error;
        throw new RigportError('protocol', toRigportError(error).message);
      }
    };
    this.run(poll).catch(() => {
      this.pollWaits = false;
      this.schedulePoll();
    });
  }
}

function isLoss(error: unknown): boolean {
  return ['timeout', 'port'].includes(toRigportError(error).code);
}
