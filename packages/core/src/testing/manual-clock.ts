import { setImmediate as settle } from 'node:timers/promises';
import type { Clock, Timer } from '../contract/clock.js';

const DEFAULT_LIMIT_MS = 600_000;

/** A clock that moves only when told to. Promises settle between one timer and the next, as they do in real time. */
export class ManualClock implements Clock {
  private currentMs = 0;
  private readonly timers: { dueMs: number; callback: () => void }[] = [];

  get pendingTimers(): number {
    return this.timers.length;
  }

  nowMs(): number {
    return this.currentMs;
  }

  after(delayMs: number, callback: () => void): Timer {
    const timer = { dueMs: this.currentMs + Math.max(0, delayMs), callback };
    this.timers.splice(this.timers.findLastIndex((other) => other.dueMs <= timer.dueMs) + 1, 0, timer);
    return {
      cancel: () => {
        const index = this.timers.indexOf(timer);
        if (index >= 0) this.timers.splice(index, 1);
      },
    };
  }

  async advance(durationMs: number): Promise<void> {
    await this.runTimers(() => false, durationMs);
  }

  /** Advances until the condition holds, and throws if it does not within the limit. */
  async until(condition: () => boolean, limitMs = DEFAULT_LIMIT_MS): Promise<void> {
    if (!(await this.runTimers(condition, limitMs))) {
      throw new Error(`still waiting after ${limitMs} ms for ${condition.toString()}`);
    }
  }

  /** Advances until the promise settles, and settles likewise. */
  async run<T>(work: Promise<T>, limitMs = DEFAULT_LIMIT_MS): Promise<T> {
    let promiseSettled = false;
    const note = () => (promiseSettled = true);
    work.then(note, note);
    await this.until(() => promiseSettled, limitMs);
    return work;
  }

  private async runTimers(done: () => boolean, limitMs: number): Promise<boolean> {
    const endMs = this.currentMs + limitMs;
    for (await settle(); !done(); await settle()) {
      const next = this.timers[0];
      if (!next || next.dueMs > endMs) {
        this.currentMs = endMs;
        return false;
      }
      this.timers.shift();
      this.currentMs = next.dueMs;
      next.callback();
    }
    return true;
  }
}
