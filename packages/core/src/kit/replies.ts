import type { Clock } from '../contract/clock.js';
import { deferred, ignore } from './deferred.js';
import { onAbort, RigportError } from '../contract/errors.js';

interface Waiter<Reply> {
  matches(reply: Reply): boolean;
  resolve(reply: Reply): void;
  reject(error: RigportError): void;
}

/** Hands what a device says to whoever waits for it. */
export class Replies<Reply> {
  private readonly waiters = new Set<Waiter<Reply>>();
  private closedBy?: RigportError;

  /** @param closed closes it when it aborts */
  constructor(
    private readonly clock: Clock,
    closed?: AbortSignal,
  ) {
    onAbort(closed, (reason) => this.close(reason));
  }

  /**
   * Call it just before sending the request, so that a quick reply is not missed.
   * @param what completes "no … within 500 ms"
   */
  expect(what: string, timeoutMs: number, matches: (reply: Reply) => boolean = () => true): Promise<Reply> {
    const result = deferred<Reply>();
    // When the write fails first, the caller never gets to await this.
    result.promise.catch(ignore);
    if (this.closedBy) {
      result.reject(this.closedBy);
      return result.promise;
    }

    const timer = this.clock.after(timeoutMs, () => {
      waiter.reject(new RigportError('timeout', `no ${what} within ${Math.round(timeoutMs)} ms`));
    });
    const settling =
      <T>(settle: (outcome: T) => void) =>
      (outcome: T) => {
        timer.cancel();
        this.waiters.delete(waiter);
        settle(outcome);
      };
    const waiter: Waiter<Reply> = {
      matches,
      resolve: settling(result.resolve),
      reject: settling(result.reject),
    };
    this.waiters.add(waiter);
    return result.promise;
  }

  /** Gives the reply to the oldest waiter that wants it. False when nobody does. */
  offer(reply: Reply): boolean {
    const waiter = [...this.waiters].find((candidate) => candidate.matches(reply));
    waiter?.resolve(reply);
    return waiter !== undefined;
  }

  /** Rejects those who wait now. */
  interrupt(error: RigportError): void {
    for (const waiter of [...this.waiters]) waiter.reject(error);
  }

  /** Rejects those who wait now or later. */
  close(error: RigportError): void {
    this.closedBy ??= error;
    this.interrupt(error);
  }
}
