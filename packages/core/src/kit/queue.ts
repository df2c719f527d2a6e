import { within, type Clock } from '../contract/clock.js';
import { deferred } from './deferred.js';
import { onAbort, RigportError, toRigportError } from '../contract/errors.js';

const PRIORITIES = ['urgent', 'normal', 'background'] as const;
const MAX_WAITING = 1024;

export interface RequestOptions {
  /** Requests run by priority, then in order of arrival. The one that runs is never interrupted. */
  readonly priority?: (typeof PRIORITIES)[number];
  /** Counts from the request's start, not from its arrival. */
  readonly deadlineMs?: number;
  /** Withdraws the request if it is still waiting when its turn comes. */
  readonly signal?: AbortSignal;
}

interface Request {
  readonly rank: number;
  start(): Promise<void>;
  fail(error: RigportError): void;
}

/** Runs a device's exchanges one at a time. */
export class RequestQueue {
  private readonly waiting: Request[] = [];
  private running?: Request;
  private closedBy?: RigportError;

  /** @param closed closes it when it aborts */
  constructor(
    private readonly clock: Clock,
    closed?: AbortSignal,
  ) {
    onAbort(closed, (reason) => this.close(reason));
  }

  get idle(): boolean {
    return !this.running && this.waiting.length === 0;
  }

  /** The task's signal aborts when its deadline passes or the queue closes: it must then leave the line alone. */
  run<T>(task: (signal: AbortSignal) => Promise<T>, options: RequestOptions = {}): Promise<T> {
    if (this.closedBy) return Promise.reject(this.closedBy);
    const rank = PRIORITIES.indexOf(options.priority ?? 'normal');
    if (rank > 0 && this.waiting.length >= MAX_WAITING) {
      return Promise.reject(new RigportError('limit', `${MAX_WAITING} requests already wait for the device`));
    }

    const result = deferred<T>();
    const abandoned = new AbortController();
    const fail = (error: RigportError) => {
      abandoned.abort(error);
      result.reject(error);
    };
    const start = async () => {
      try {
        options.signal?.throwIfAborted();
        result.resolve(await this.limit(task(abandoned.signal), options.deadlineMs));
      } catch (error) {
        fail(toRigportError(error));
      }
    };
    this.waiting.splice(this.waiting.findLastIndex((other) => other.rank <= rank) + 1, 0, {
      rank,
      start,
      fail,
    });
    this.next();
    return result.promise;
  }

  /** Rejects the running request, the waiting ones and all that come later. */
  close(error: RigportError): void {
    this.closedBy ??= error;
    this.running?.fail(error);
    for (const request of this.waiting.splice(0)) request.fail(error);
  }

  private limit<T>(work: Promise<T>, deadlineMs?: number): Promise<T> {
    if (deadlineMs === undefined) return work;
    return within(this.clock, deadlineMs, work, () => {
      throw new RigportError('timeout', `the device did not finish within ${deadlineMs} ms`);
    });
  }

  private next(): void {
    if (this.running) return;
    this.running = this.waiting.shift();
    void this.running?.start().then(() => {
      this.running = undefined;
      this.next();
    });
  }
}
