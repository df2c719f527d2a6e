import type { Clock } from '@rigport/core';
import { BAUDOT_FIGURES, BAUDOT_LETTERS } from './alphabets.js';
import type { Format } from './codec.js';

/** A character is written this long before the air falls free, which covers a USB adapter and a busy host. */
const LEAD_MS = 100;
/** What a byte may take to reach the keyer. */
const LATENCY_MS = 20;
/** The manual calls 1% close enough. Reckoning with a keyer that slow keeps text from piling up in it. */
const SLOW_CLOCK = 1.01;
/** Timers may fire a little early. */
const TIMER_SLACK_MS = 1;

/**
 * Reckons when each written character leaves the keyer. The echo alone can't tell, since it may come on receipt or be
 * off; the clock alone would miss a keyer that falls behind. So a character has left when both say so.
 */
export class Pacer {
  /** At most `maxUnechoed` more than fit into the lead. */
  private written: { readonly byte: number; readonly endMs: number }[] = [];
  private echoed = 0;
  private shift?: 'letters' | 'figures';
  private freeAtMs = -Infinity;
  private lastEchoAtMs = -Infinity;

  constructor(
    private readonly clock: Clock,
    private readonly format: () => Format,
  ) {}

  /** One start bit, the code and the stop bits. */
  get frameMs(): number {
    const { bits, stopBits, baud } = this.format();
    return (SLOW_CLOCK * (1 + bits + stopBits) * 1000) / baud;
  }

  /** In Baudot, a shift and a character. */
  get longestCharacterMs(): number {
    return this.frameMs * (this.format().bits === 5 ? 2 : 1);
  }

  get length(): number {
    return this.written.length;
  }

  get unechoed(): number {
    return this.written.length - this.echoed;
  }

  /** The time that the written characters still need. */
  get backlogMs(): number {
    return Math.max(0, this.freeAtMs - this.clock.nowMs());
  }

  get hasRoom(): boolean {
    return this.backlogMs <= LEAD_MS + TIMER_SLACK_MS && this.unechoed < this.maxUnechoed;
  }

  /** Until time alone makes room or finishes a character; `undefined` if it will do neither. */
  get nextChangeMs(): number | undefined {
    const oldest = this.echoed > 0 ? this.written[0] : undefined;
    const untilRoomMs = this.backlogMs - LEAD_MS;
    const waitMs = Math.min(
      untilRoomMs > TIMER_SLACK_MS ? untilRoomMs : Infinity,
      oldest ? oldest.endMs - this.clock.nowMs() : Infinity,
    );
    return Number.isFinite(waitMs) ? waitMs : undefined;
  }

  /** Until the keyer's buffer is empty, because the last character has begun. */
  get untilBegunMs(): number {
    return this.freeAtMs - this.frameMs + LATENCY_MS - this.clock.nowMs();
  }

  /** Until the last character has surely left: the echo may mark its start, and the keyer may add a shift of its own. */
  get untilSilentMs(): number {
    const endMs = Math.max(this.freeAtMs + this.frameMs, this.lastEchoAtMs + this.longestCharacterMs);
    return endMs + LATENCY_MS - this.clock.nowMs();
  }

  /** The lead's worth, the one on the air, and one whose echo is on its way. */
  private get maxUnechoed(): number {
    return Math.ceil(LEAD_MS / this.frameMs) + 2;
  }

  add(byte: number): void {
    const frames = this.needsShift(String.fromCharCode(byte)) ? 2 : 1;
    this.freeAtMs = Math.max(this.freeAtMs, this.clock.nowMs()) + frames * this.frameMs;
    this.written.push({ byte, endMs: this.freeAtMs });
  }

  /** Takes the echo of the oldest unechoed character. False if it is another byte. */
  echo(byte: number): boolean {
    if (this.written[this.echoed]?.byte !== byte) return false;
    this.echoed++;
    this.lastEchoAtMs = this.clock.nowMs();
    return true;
  }

  expectNoEcho(): void {
    this.echoed = this.written.length;
  }

  /** Forgets the characters that have left, and counts them. */
  takeFinished(): number {
    const nowMs = this.clock.nowMs() + TIMER_SLACK_MS;
    const count = this.written.slice(0, this.echoed).filter(({ endMs }) => endMs <= nowMs).length;
    this.written.splice(0, count);
    this.echoed -= count;
    return count;
  }

  /** The key is up. The next transmission may start in either shift. */
  reset(): void {
    this.written = [];
    this.echoed = 0;
    this.shift = undefined;
    this.freeAtMs = this.lastEchoAtMs = -Infinity;
  }

  private needsShift(character: string): boolean {
    const { bits, usos } = this.format();
    if (bits !== 5) return false;
    if (character === ' ' && usos && this.shift) this.shift = 'letters';
    const before = this.shift;
    if (BAUDOT_LETTERS.includes(character)) this.shift = 'letters';
    if (BAUDOT_FIGURES.includes(character)) this.shift = 'figures';
    return this.shift !== before;
  }
}
