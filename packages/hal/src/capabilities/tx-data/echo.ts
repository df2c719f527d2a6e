import { ignore, RigportError, type Timer } from '@rigport/core';
import { isRtty, type HalMode } from '../../description/modes.js';
import { DECODERS } from '../../protocol/readings.js';
import type { Session } from '../../session/session.js';
import { onAir } from '../../session/stop.js';
import type { LinkTraffic } from '../link/traffic.js';
import type { Sender } from './sender.js';

/** A character is echoed as it starts, and a shift may go before it. */
const RTTY_TAIL_BITS = 15;
/** How far ahead to look for an echo that is not the next. Falling behind is safe, and running ahead cuts text off. */
const MAX_SKIPPED_BYTES = 4;
const MISMATCH = "the modem's echo differs from the text";

interface Transmission {
  readonly sender: Sender;
  readonly traffic?: LinkTraffic;
  readonly mode: HalMode;
  readonly maxTextDelayMs: number;
  readonly stopping: boolean;
  stopAll(reason: RigportError): Promise<void>;
}

/**
 * Follows text through the modem by its echo. An echo that differs may be the modem's way, or the only sign of a byte
 * that the line has lost or changed, so the text goes on and its sender is told.
 */
export class Echo {
  /** Set while the last character of a text has been echoed and is still on the air. */
  tail?: Timer;

  private overdueTimer?: Timer;
  private lastByte?: number;
  private strangersInARow = 0;
  /** Changes whenever the text has moved on or was dropped. */
  private progress = 0;

  constructor(
    private readonly session: Session,
    private readonly transmission: Transmission,
  ) {
    session.port.on('echoed', (bytes) => this.take(bytes));
    session.port.expectsEcho = (byte) => this.awaited.subarray(0, 2).includes(byte);
  }

  /** What has been written, and may still wait in the input buffer. */
  get awaited(): Uint8Array {
    const { sender, traffic } = this.transmission;
    return sender.inFlight.subarray(this.tail ? 1 : (traffic?.delivery.unprovenBytes ?? 0));
  }

  /** To be called when text has been written. A link keeps its own watch. */
  watch(): void {
    const { port } = this.session;
    const { traffic, maxTextDelayMs } = this.transmission;
    if (traffic || this.awaited.length === 0) return;
    this.overdueTimer ??= port.clock.after(maxTextDelayMs + port.extraWaitMs, () => this.settleOverdue());
  }

  /** Commands wait behind text (§2.4), so an answer shows that the text has left although its echo has not come. */
  settleOverdue(then?: () => void): void {
    const { session, transmission, progress } = this;
    const count = this.awaited.length;
    const settle = async () => {
      const leds = DECODERS.leds(await session.exchange.catchUp('behind its text'));
      if (progress !== this.progress) return;
      if (!onAir(leds)) return void transmission.stopAll(backInStandby()).catch(ignore);
      this.differs(true);
      this.advance(count);
      then?.();
    };
    session.run(settle, { once: true, signal: session.untilStopped }).catch(ignore);
  }

  /** The text is gone. */
  forget(): void {
    this.moved();
    this.endTail();
    this.lastByte = undefined;
    this.strangersInARow = 0;
  }

  private take(bytes: Uint8Array): void {
    const { session, transmission, awaited } = this;
    if (transmission.stopping || session.state !== 'ready') return;
    // The modem may echo its own answer to "who are you".
    if (awaited.length === 0 && transmission.traffic && session.settings.wanted.wru) return;
    let count = 0;
    for (const byte of bytes) {
      const isRepeat = byte === this.lastByte;
      const reach = isRepeat ? 0 : Math.min(1 + this.strangersInARow, MAX_SKIPPED_BYTES);
      const skipped = awaited.subarray(count, count + 1 + reach).indexOf(byte);
      // The line can double a byte, or make text of a command. It invents nothing else.
      if (skipped !== 0) this.differs(skipped > 0 || isRepeat || session.port.wordsSent.has(byte));
      this.strangersInARow = skipped < 0 ? this.strangersInARow + 1 : 0;
      this.lastByte = byte;
      count += skipped + 1;
    }
    if (count > 0) this.advance(count);
  }

  private differs(mayBeDamage: boolean): void {
    this.session.surprise(MISMATCH);
    if (mayBeDamage && this.session.settings.wanted.checkEcho) this.transmission.sender.doubt(MISMATCH);
  }

  private advance(count: number): void {
    const { sender, traffic, mode } = this.transmission;
    this.moved();
    if (traffic) return traffic.echoed(count);
    if (this.endTail()) sender.confirm(1);
    // Text counts as sent only when its last character has left, since a stop or a fault until then cuts it off.
    const isLast = isRtty(mode) && count >= sender.pendingBytes;
    const tailMs = (RTTY_TAIL_BITS * 1000) / this.session.settings.wanted.baud;
    if (isLast) this.tail = this.session.port.clock.after(tailMs, () => this.endTail() && sender.confirm(1));
    sender.confirm(isLast ? count - 1 : count);
    this.watch();
  }

  private moved(): void {
    this.progress++;
    this.overdueTimer?.cancel();
    this.overdueTimer = undefined;
  }

  /** Returns whether there was one. */
  private endTail(): boolean {
    const { tail } = this;
    tail?.cancel();
    this.tail = undefined;
    return tail !== undefined;
  }
}

export const backInStandby = () => new RigportError('rejected', 'the modem has gone back to standby');
