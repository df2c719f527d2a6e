import type { Clock } from '@rigport/core';

const TIMELY_ON_A_PACED_LINE = 4;
/** More than the longest entry, so that an ENTER which is always slow stays in mind. */
const REMEMBERED_LAGS = 16;
/** A longer delay is a stall, and says nothing of the next. */
const MAX_LAG_MS = 600;

/**
 * The account of ACKs and NAKs. They carry no number, so only their count and their timing tell which character each
 * is for, and a late one must never be taken for the verdict on the next.
 */
export class Verdicts {
  /** Since the exchange began. */
  heard: string[] = [];
  /** Signs that verdicts may be running one ahead of our characters, and proofs that they were. */
  doubts = 0;
  surplus = 0;

  /** For each verdict that is owed, when it counts as lost. */
  private deadlinesMs: number[] = [];
  private lagsMs: number[] = [];
  private timelyInARow = 0;

  constructor(
    private readonly clock: Clock,
    private readonly characterMs: number,
  ) {}

  /** What the line has lately added to a round trip. */
  get lagMs(): number {
    return Math.min(MAX_LAG_MS, Math.max(0, ...this.lagsMs));
  }

  get owed(): boolean {
    return this.clock.nowMs() < this.owedUntilMs;
  }

  get owedUntilMs(): number {
    return this.deadlinesMs.at(-1) ?? -Infinity;
  }

  expect(limitMs: number): void {
    this.dropLost();
    this.deadlinesMs.push(this.clock.nowMs() + limitMs);
  }

  take(verdict: string): void {
    this.dropLost();
    if (this.deadlinesMs.shift() === undefined) this.surplus++;
    else this.heard.push(verdict);
  }

  forgive(): void {
    this.deadlinesMs = [];
  }

  /** On a paced line the round trip takes two characters' time, so a quicker verdict was meant for an earlier character. */
  time(delayMs: number): void {
    this.lagsMs = [...this.lagsMs, Math.round(delayMs - 2 * this.characterMs)].slice(-REMEMBERED_LAGS);
    if (delayMs >= 1.5 * this.characterMs) {
      this.timelyInARow++;
      return;
    }
    this.doubts++;
    if (this.timelyInARow >= TIMELY_ON_A_PACED_LINE) this.surplus++;
    this.timelyInARow = 0;
  }

  private dropLost(): void {
    this.deadlinesMs = this.deadlinesMs.filter((deadlineMs) => deadlineMs > this.clock.nowMs());
  }
}
