import { EventEmitter } from 'eventemitter3';
import { sleep, type Clock } from '../contract/clock.js';
import { isRigportError, RigportError } from '../contract/errors.js';
import { hex, type Log } from '../contract/log.js';
import type { OpenContext } from '../contract/plugin.js';
import type { SettingSpec } from '../contract/settings.js';
import type { Transport } from '../transport/transport.js';
import { Replies } from './replies.js';

const QUOTED_BYTES = 24;

/** Every plugin's table has this as `extraWaitMs`, and its writer sets the port's. */
export const EXTRA_WAIT_MS = {
  type: 'integer',
  minimum: 0,
  maximum: 10_000,
  unit: 'ms',
  default: 0,
  help: 'Added to every wait for an answer, for a slow device or network',
} as const satisfies SettingSpec;

export type PortContext = Pick<OpenContext, 'clock' | 'log'> & Partial<Pick<OpenContext, 'settings'>>;

/** A plugin's end of the line. Every wait is bounded, and ends when the port closes. */
export abstract class BasePort<Events extends object = object> extends EventEmitter<Events> {
  readonly clock: Clock;
  readonly log: Log;
  lastHeardAtMs = -Infinity;
  extraWaitMs: number;
  /** A session raises it for an attempt that follows a miss. */
  waitFactor = 1;

  private readonly closing = new AbortController();
  private readonly arrivals: Replies<void>;
  private lastBytes: number[] = [];

  constructor(
    protected readonly transport: Transport,
    { clock, log, settings }: PortContext,
  ) {
    super();
    this.clock = clock;
    this.log = log;
    this.extraWaitMs = Number(settings?.extraWaitMs ?? 0);
    this.arrivals = this.newReplies();
    transport.on('data', (bytes) => {
      if (this.closed.aborted) return;
      this.lastHeardAtMs = clock.nowMs();
      this.lastBytes = [...this.lastBytes, ...bytes.subarray(-QUOTED_BYTES)].slice(-QUOTED_BYTES);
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

  /** How long to wait for an answer that usually takes no longer than this. */
  patienceMs(usualMs: number): number {
    return usualMs * this.waitFactor + this.extraWaitMs;
  }

  /** The last bytes that came, for a message, if any have come since then. */
  quoteSince(sinceMs: number): string | undefined {
    if (this.lastHeardAtMs <= sinceMs) return undefined;
    const text = String.fromCharCode(...this.lastBytes);
    return /^[ -~\r\n]+$/.test(text) ? JSON.stringify(text) : hex(this.lastBytes);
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
