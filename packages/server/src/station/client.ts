import { ignore, toRigportError, within, type Clock, type RigportError } from '@rigport/core';
import type { Owner } from './guard.js';

/** fldigi gives up on a reply after 200 ms. */
export const ANSWER_WITHIN_MS = 150;
/** A connection shorter than this is a script that sent its command and left. */
const ONE_SHOT_MS = 2000;

export interface ClientContext {
  readonly clock: Clock;
  /** Whether a device is at work on earlier commands. */
  readonly busy: () => boolean;
  readonly left: (oneShot: boolean) => void;
}

/** One connection's dealings with a station: what it keyed, and which of its commands are still on their way. */
export class Client implements Owner {
  private readonly startMs: number;
  private endMs?: number;
  private readonly unfinished = new Set<Promise<void>>();
  private lateFailure?: RigportError;

  constructor(
    readonly name: string,
    private readonly context: ClientContext,
  ) {
    this.startMs = context.clock.nowMs();
  }

  /**
   * Starts a write and settles with its verdict, or resolves before the client loses patience: at once if the
   * device is busy. A failure after that is kept for `sync`.
   */
  async answer(start: () => Promise<unknown>): Promise<void> {
    const wasBusy = this.context.busy();
    const verdict = start();
    if (wasBusy) this.follow(verdict);
    else await within(this.context.clock, ANSWER_WITHIN_MS, verdict, () => this.follow(verdict));
  }

  /** Waits for all that `answer` did not, and rejects with the first failure since the last call. */
  async sync(): Promise<void> {
    await Promise.all(this.unfinished);
    const failure = this.lateFailure;
    this.lateFailure = undefined;
    if (failure) throw failure;
  }

  /** The peer has stopped sending. Its commands may still be running, but that does not count as its lifetime. */
  inputEnded(): void {
    this.endMs ??= this.context.clock.nowMs();
  }

  /** May be repeated, and should be if a command ran since. */
  leave({ saidGoodbye = false } = {}): void {
    const livedMs = (this.endMs ?? this.context.clock.nowMs()) - this.startMs;
    this.context.left(saidGoodbye || livedMs < ONE_SHOT_MS);
  }

  private follow(verdict: Promise<unknown>): void {
    const finished: Promise<void> = verdict
      .then(ignore, (error: unknown) => void (this.lateFailure ??= toRigportError(error)))
      .finally(() => this.unfinished.delete(finished));
    this.unfinished.add(finished);
  }
}
