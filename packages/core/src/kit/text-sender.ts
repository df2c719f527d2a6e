import { EventEmitter } from 'eventemitter3';
import type { Alphabet, TxData } from '../contract/capabilities.js';
import type { Clock, Timer } from '../contract/clock.js';
import { deferred, ignore, type Deferred } from './deferred.js';
import { RigportError, toRigportError } from '../contract/errors.js';
import { Outbox } from './outbox.js';
import { requireCarried } from './text.js';

/** How long the key stays down after the last byte, so that text that comes in pieces makes one transmission. */
const HANG_MS = 750;

/** The device's side of sending. A signal aborts when the transmission is stopped; nothing may be sent after that. */
export interface TextLine {
  alphabet(): Alphabet | undefined;
  /** On a link the driver keys and turns round by itself, so `key` and `unkey` are not called. */
  linked(): boolean;
  /** Throws if the device can't send at present, as in an ARQ mode without a link. */
  requireReady(): void;
  /** How far to run ahead of `confirm`: enough to keep the air busy, and no more than a stop can get rid of. */
  windowBytes(): number;
  /** The longest wait for the next `confirm`; `undefined` where waiting is normal, as on a link. */
  stallMs(): number | undefined;
  /** Reports `transmitting` before it sends anything. */
  key(signal: AbortSignal): Promise<void>;
  write(bytes: Uint8Array, signal: AbortSignal): Promise<void>;
  /** In good order, after the last `confirm`. It waits for whatever of the last character is still on the air. */
  unkey(signal: AbortSignal): Promise<void>;
  /** At once: clears what the device has buffered, and unkeys it or breaks its link. */
  stop(): Promise<void>;
}

/** The `txData` capability, and a modem's PTT: a bounded queue on our side of the line, and the keying around it. */
export class TextSender extends EventEmitter<{ sent: [bytes: Uint8Array] }> implements TxData {
  private readonly outbox = new Outbox();
  private transmission = new AbortController();
  private keyed = false;
  private hanging = false;
  private held?: Deferred<void>;
  private drained?: Deferred<void>;
  private pumping = false;
  private stopping: Promise<void> = Promise.resolve();
  private timer?: Timer;
  private closedBy?: RigportError;

  constructor(
    private readonly line: TextLine,
    private readonly clock: Clock,
  ) {
    super();
  }

  get alphabet(): Alphabet | undefined {
    return this.line.alphabet();
  }

  get pendingBytes(): number {
    return this.outbox.pendingBytes;
  }

  /** Written to the device and not yet confirmed. */
  get inFlight(): Uint8Array {
    return this.outbox.inFlight;
  }

  /** Keyed, or with something to send: no time to change the mode. */
  get busy(): boolean {
    return this.keyed || this.pumping || this.held !== undefined || this.pendingBytes > 0;
  }

  async send(bytes: Uint8Array): Promise<void> {
    this.requireReady();
    const { alphabet } = this;
    if (alphabet) requireCarried(bytes, alphabet);
    const left = this.outbox.add(bytes);
    this.wake();
    await left;
  }

  /** Keys, and stays keyed until `finish` or `stop`. */
  async hold(): Promise<void> {
    this.requireReady();
    this.held ??= deferred();
    this.wake();
    await this.held.promise;
  }

  async drain(): Promise<void> {
    if (!this.busy) return this.stopping;
    this.drained ??= deferred();
    this.wake();
    await this.drained.promise;
  }

  finish(): Promise<void> {
    this.held?.resolve();
    this.held = undefined;
    return this.drain();
  }

  /** For the driver: the device has taken this many more bytes to the air. */
  confirm(count: number): void {
    const bytes = this.outbox.confirm(count);
    if (bytes.length === 0) return;
    this.hanging = true;
    this.cancelTimer();
    this.emit('sent', bytes);
    this.wake();
  }

  /** For the driver: what is in flight may be damaged, and nothing can tell. It goes on, and its sender is told at its end. */
  doubt(why: string): void {
    this.outbox.doubt(new RigportError('protocol', `the text was sent, but may be damaged: ${why}`));
  }

  /** For the driver: `windowBytes` has grown, as when it gets its turn on a link. */
  wake(): void {
    if (this.pumping || this.closedBy) return;
    this.pumping = true;
    void this.pump();
  }

  /** Discards what is unsent and stops the device. */
  stop(reason = new RigportError('cancelled', 'the transmission was stopped')): Promise<void> {
    this.discard(reason);
    const stopped = this.line.stop();
    this.stopping = Promise.allSettled([this.stopping, stopped]).then(ignore);
    return stopped;
  }

  /** For the driver: the device has stopped by itself, as when its link fails or it resets. */
  discard(reason: RigportError): void {
    this.transmission.abort(reason);
    this.transmission = new AbortController();
    this.cancelTimer();
    this.outbox.discard(reason);
    this.held?.reject(reason);
    this.drained?.reject(reason);
    this.held = this.drained = undefined;
    this.keyed = this.hanging = false;
  }

  close(reason: RigportError): void {
    this.closedBy ??= reason;
    this.discard(reason);
  }

  private requireReady(): void {
    if (this.closedBy) throw this.closedBy;
    this.line.requireReady();
  }

  private async pump(): Promise<void> {
    for (let busy = true; busy;) {
      const { signal } = this.transmission;
      await this.stopping;
      if (signal.aborted) continue;
      try {
        const step = this.nextStep(signal);
        busy = this.pumping = step !== undefined;
        await (step ?? this.rest());
      } catch (error) {
        if (signal === this.transmission.signal) this.stop(toRigportError(error)).catch(ignore);
      }
    }
  }

  private nextStep(signal: AbortSignal): Promise<void> | undefined {
    const { outbox, line, held } = this;
    if (!this.keyed && (held || outbox.unsentBytes > 0) && !line.linked()) {
      this.keyed = true;
      return line.key(signal);
    }
    held?.resolve();
    const room = line.windowBytes() - outbox.inFlightBytes;
    if (outbox.unsentBytes > 0 && room > 0) {
      if (outbox.inFlightBytes === 0) this.cancelTimer();
      return line.write(outbox.take(room), signal);
    }
    if (!this.keyed || held || outbox.pendingBytes > 0 || (this.hanging && !this.drained)) return undefined;
    this.cancelTimer();
    this.keyed = false;
    return line.unkey(signal);
  }

  /** There is nothing to do but wait: for the device to make progress, or for more text. */
  private rest(): void {
    if (this.outbox.pendingBytes > 0) {
      const stallMs = this.line.stallMs();
      if (stallMs === undefined) return;
      const stalled = () =>
        new RigportError('timeout', `the device has sent nothing for ${Math.round(stallMs)} ms`);
      this.timer ??= this.clock.after(stallMs, () => void this.stop(stalled()).catch(ignore));
      return;
    }
    this.drained?.resolve();
    this.drained = undefined;
    if (!this.keyed || !this.hanging) return;
    this.timer ??= this.clock.after(HANG_MS, () => {
      this.timer = undefined;
      this.hanging = false;
      this.wake();
    });
  }

  private cancelTimer(): void {
    this.timer?.cancel();
    this.timer = undefined;
  }
}
