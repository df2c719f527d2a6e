import type { Clock } from '@rigport/core';
import { BAUDOT_FIGURES, BAUDOT_LETTERS } from '../protocol/alphabets.js';
import { FILLER, type Format } from '../protocol/codec.js';

/** A character is written this long before the air falls free, which covers a USB adapter and a busy host. */
const LEAD_MS = 100;
/** What a byte may take to reach the keyer. */
const LATENCY_MS = 20;
/** The manual calls 1% close enough. Reckoning with a keyer that slow keeps text from piling up in it. */
const SLOW_CLOCK = 1.01;
/** Timers may fire a little early. */
const TIMER_SLACK_MS = 1;
/** What one long search for a silent keyer writes. Several must not add up to a long carrier. */
const MAX_FILLER_BYTES = 16;

/**
 * Reckons when each written character leaves the keyer. The echo alone can't tell, since it may come on receipt or be
 * off; the clock alone would miss a keyer that falls behind. So a character has left when both say so,
 * and the keyer has been heard from since: it may lose its power between the echo and the end.
 */
export class Pacer {
  /** `hasRoom` and the poll keep it to a few seconds' worth. */
  private written: { readonly byte: number; readonly durationMs: number; endMs: number }[] = [];
  private echoed = 0;
  /** Filler may wait in the keyer, and in ASCII would delay the next transmission. */
  private fillerBytes = 0;
  private aliveAtMs = -Infinity;
  private shift?: 'letters' | 'figures';
  private freeAtMs = -Infinity;
  /** When the air falls free if no character starts before its echo. */
  private freeByEchoMs = -Infinity;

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

  get fillerMs(): number {
    return this.format().bits === 5 ? 0 : this.fillerBytes * this.frameMs;
  }

  /** Until the keyer gets to a command. Only the first filler can hold one up, since an RX follows it. */
  get busyMs(): number {
    return this.backlogMs + Math.min(this.fillerMs, FILLER.length * this.frameMs);
  }

  get hasRoom(): boolean {
    return this.backlogMs <= LEAD_MS + TIMER_SLACK_MS && this.unechoed < this.maxUnechoed;
  }

  /** All that was written should have left, and no echo is to come that would prove it. */
  get needsProof(): boolean {
    return this.length > 0 && this.unechoed === 0 && this.backlogMs <= TIMER_SLACK_MS;
  }

  /** Until time alone makes room or finishes the last character; `undefined` if it will do neither. */
  get nextChangeMs(): number | undefined {
    const waitMs = Math.min(
      ...[this.backlogMs - LEAD_MS, this.backlogMs].filter((ms) => ms > TIMER_SLACK_MS),
    );
    return Number.isFinite(waitMs) ? waitMs : undefined;
  }

  /** Until the keyer's buffer is empty, because the last character has begun. */
  get untilBegunMs(): number {
    return this.freeAtMs - this.frameMs + LATENCY_MS - this.clock.nowMs();
  }

  /** Until the last character has surely left, though the keyer be slow or add a shift of its own. */
  get untilSilentMs(): number {
    const endMs = Math.max(this.freeAtMs, this.freeByEchoMs) + this.frameMs;
    return endMs + LATENCY_MS - this.clock.nowMs();
  }

  /** The lead's worth, the one on the air, and one whose echo is on its way. */
  private get maxUnechoed(): number {
    return Math.ceil(LEAD_MS / this.frameMs) + 2;
  }

  add(byte: number): void {
    const durationMs = this.frameMs * (this.needsShift(String.fromCharCode(byte)) ? 2 : 1);
    this.freeAtMs = Math.max(this.freeAtMs, this.clock.nowMs()) + durationMs;
    this.written.push({ byte, durationMs, endMs: this.freeAtMs });
  }

  /** Takes the echo of the oldest unechoed character like it, if there is one, and counts those that it passes over. */
  echo(byte: number): number | undefined {
    const skipped = this.written.slice(this.echoed).findIndex((character) => character.byte === byte);
    const character = this.written[this.echoed + skipped];
    if (skipped < 0 || !character) return undefined;
    const nowMs = this.clock.nowMs();
    // Late by any reading of the echo, so it was held up, and may only be starting now.
    if (nowMs > character.endMs + LEAD_MS) this.postpone(nowMs + character.durationMs - character.endMs);
    this.freeByEchoMs = Math.max(this.freeByEchoMs, nowMs) + character.durationMs;
    this.echoed += skipped + 1;
    this.noteAlive(nowMs);
    return skipped;
  }

  noteAlive(atMs: number): void {
    this.aliveAtMs = Math.max(this.aliveAtMs, atMs);
  }

  noteFiller(length: number): void {
    this.fillerBytes = Math.min(this.fillerBytes + length, MAX_FILLER_BYTES);
  }

  /** The key has been down for long enough to send it. */
  forgetFiller(): void {
    this.fillerBytes = 0;
  }

  expectNoEcho(): void {
    this.echoed = this.written.length;
  }

  /** Forgets the characters that have left, and counts them. */
  takeFinished(): number {
    const provenMs = this.aliveAtMs + TIMER_SLACK_MS;
    const count = this.written.slice(0, this.echoed).filter(({ endMs }) => endMs <= provenMs).length;
    this.written.splice(0, count);
    this.echoed -= count;
    return count;
  }

  /** The key is up. The next transmission may start in either shift. */
  reset(): void {
    this.written = [];
    this.echoed = 0;
    this.shift = undefined;
    this.freeAtMs = this.freeByEchoMs = -Infinity;
  }

  private postpone(delayMs: number): void {
    for (const character of this.written.slice(this.echoed)) character.endMs += delayMs;
    this.freeAtMs += delayMs;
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
