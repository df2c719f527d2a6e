import { EventEmitter } from 'eventemitter3';
import { isRigportError, onAbort, RigportError } from '../contract/errors.js';
import type { BasePort } from './port.js';
import { RequestQueue } from './queue.js';
import { retrying } from './retry.js';
import type { StatusReporter } from './status.js';

const KEPT_SURPRISES = 5;
/** Each is logged once, so that one which comes with every poll does not fill the log. */
const REMEMBERED_SURPRISES = 100;
const MAX_SURPRISE_LENGTH = 300;
/** For each attempt at what is essential: a try, a retry, and a longer wait. */
const WAIT_FACTORS = [1, 1, 8];

/** No answer, or one that makes no sense. */
export const isSurprise = (error: unknown): error is RigportError =>
  isRigportError(error, 'timeout') || isRigportError(error, 'protocol');

/** An open device: the order of its tasks, the key-ups that a stop cancels, what a surprise leads to, and its one end. */
export class BaseSession<
  Port extends Pick<BasePort, 'clock' | 'log' | 'closed' | 'close' | 'waitFactor' | 'quoteSince'>,
  Events extends object = object,
> extends EventEmitter<Events> {
  protected readonly queue: RequestQueue;

  private keyUps = new AbortController();
  private readonly closedInOrder: RigportError;
  private readonly surprises = new Set<string>();

  /** @param name is how messages call the device: "the keyer" */
  constructor(
    readonly port: Port,
    readonly status: StatusReporter,
    private readonly name: string,
  ) {
    super();
    this.closedInOrder = new RigportError('port', `${name} is closed`);
    this.queue = new RequestQueue(port.clock, port.closed);
    onAbort(port.closed, (reason) => {
      this.cancelKeyUps(reason);
      this.ended?.(reason);
      status.reportClosed(reason === this.closedInOrder ? undefined : reason);
    });
  }

  /** Aborts at the next stop. Whatever may transmit takes it when it is asked for. */
  get untilStopped(): AbortSignal {
    return this.keyUps.signal;
  }

  /** Notes that the device differs from its manual: once in the log, and in its status. */
  surprise(message: string): void {
    const words = message.slice(0, MAX_SURPRISE_LENGTH);
    if (!this.surprises.delete(words)) this.port.log('warn', words);
    this.surprises.add(words);
    for (const oldest of this.surprises)
      if (this.surprises.size > REMEMBERED_SURPRISES) this.surprises.delete(oldest);
    this.status.report({ surprises: [...this.surprises].slice(-KEPT_SURPRISES) });
  }

  /**
   * Within a task, for what the device is useless without. The exchange must be safe to repeat.
   * @param what completes "the keyer does not answer …"
   */
  async essential<Result>(what: string, exchange: (attempt: number) => Promise<Result>): Promise<Result> {
    const { port } = this;
    const [startMs, waitFactor] = [port.clock.nowMs(), port.waitFactor];
    const attempt = (count: number) => {
      port.waitFactor = Math.max(waitFactor, WAIT_FACTORS[count - 1] ?? 1);
      return exchange(count);
    };
    try {
      return await retrying(WAIT_FACTORS.length, attempt, (error, isLast) => {
        if (!isSurprise(error) || port.closed.aborted) throw error;
        if (isLast) throw this.noAnswer(what, startMs, error);
        port.log('debug', `trying again: ${error.message}`);
      });
    } finally {
      port.waitFactor = waitFactor;
    }
  }

  /**
   * Within a task, for what the device can do without: a refusal, silence or nonsense gives `undefined`.
   * @param consequence begins the warning: "the version is unknown"
   */
  async optional<Result>(consequence: string, exchange: () => Promise<Result>): Promise<Result | undefined> {
    try {
      return await exchange();
    } catch (error) {
      const isRefusal = isRigportError(error, 'rejected') || isRigportError(error, 'unsupported');
      if (this.port.closed.aborted || !(isRefusal || isSurprise(error))) throw error;
      this.surprise(`${consequence}: ${error.message}`);
      return undefined;
    }
  }

  /** Quotes what has come back since then. Only if nothing has does it blame power and cable. */
  noAnswer(what: string, sinceMs: number, cause?: RigportError): RigportError {
    const quote = this.port.quoteSince(sinceMs);
    const message = quote
      ? `${this.name} does not answer ${what} as its manual says; the last that it sent was ${quote}`
      : `${this.name} does not answer ${what}; check its power, the cable and the speed`;
    return new RigportError(cause?.code ?? 'timeout', message, { cause });
  }

  /** Lets go of the device without another word to it. With an error, it counts as lost. */
  end(error?: RigportError): Promise<void> {
    return this.port.close(error ?? this.closedInOrder);
  }

  protected cancelKeyUps(reason: RigportError): void {
    this.keyUps.abort(reason);
    this.keyUps = new AbortController();
  }

  protected async giveUp(error: RigportError): Promise<never> {
    await this.end(error);
    throw error;
  }

  /** Once, before the status reports it: the place to reject whatever else is pending. */
  protected ended?(reason: RigportError): void;
}
