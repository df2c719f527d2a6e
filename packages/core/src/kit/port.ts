import { EventEmitter } from 'eventemitter3';
import { sleep, type Clock } from '../contract/clock.js';
import { isRigportError, RigportError } from '../contract/errors.js';
import type { Log } from '../contract/log.js';
import type { OpenContext } from '../contract/plugin.js';
import type { Transport } from '../transport/transport.js';
import { Replies } from './replies.js';

export type PortContext = Pick<OpenContext, 'clock' | 'log'>;

/** A plugin's end of the line. Every wait is bounded, and ends when the port closes. */
export abstract class BasePort<Events extends object = object> extends EventEmitter<Events> {
  readonly clock: Clock;
  readonly log: Log;
  lastHeardAtMs = -Infinity;

  private readonly closing = new AbortController();
  private readonly arrivals: Replies<void>;

  constructor(
    protected readonly transport: Transport,
    { clock, log }: PortContext,
  ) {
    super();
    this.clock = clock;
    this.log = log;
    this.arrivals = this.newReplies();
    transport.on('data', (bytes) => {
      if (this.closed.aborted) return;
      this.lastHeardAtMs = clock.nowMs();
      this.receive(bytes);
      this.wake();
    });
    transport.on('close', (error) =>
      this.closing.abort(error ?? new RigportError('port', 'the port was closed')),
    );
  }

  /** Aborts, with the reason, when the port is closed or lost. */
  get closed(): AbortSignal {
    return this.closing.signal;
  }

  /** @param bytes as a string, one character for each byte */
  write(bytes: Iterable<number> | string): Promise<void> {
    return this.transport.write(
      typeof bytes === 'string' ? Buffer.from(bytes, 'latin1') : Uint8Array.from(bytes),
    );
  }

  pause(durationMs: number): Promise<void> {
    return sleep(this.clock, durationMs, this.closed);
  }

  /** Waits for something to arrive after which `enough` holds, and returns whether it did in time. */
  async hears(limitMs: number, enough?: () => boolean): Promise<boolean> {
    try {
      await this.arrivals.expect('answer', limitMs, enough);
      return true;
    } catch (error) {
      if (this.closed.aborted || !isRigportError(error, 'timeout')) throw error;
      return false;
    }
  }

  /** As `hears`, for a condition that may hold already. */
  async until(done: () => boolean, limitMs: number): Promise<boolean> {
    return done() || (await this.hears(limitMs, done)) || done();
  }

  /** Has those who wait in `hears` look again. */
  wake(): void {
    while (this.arrivals.offer());
  }

  close(reason: RigportError): Promise<void> {
    this.closing.abort(reason);
    return this.transport.close();
  }

  protected abstract receive(bytes: Uint8Array): void;

  /** For replies that the port has decoded. */
  protected newReplies<Reply>(): Replies<Reply> {
    return new Replies(this.clock, this.closed);
  }

  /** Rejects those who wait in `hears`. */
  protected interruptListeners(reason: RigportError): void {
    this.arrivals.interrupt(reason);
  }
}
