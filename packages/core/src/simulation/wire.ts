import type { Clock, Timer } from '../contract/clock.js';
import { MAX_UNSENT_BYTES } from '../transport/transport.js';

export interface Character {
  readonly byte: number;
  /** The speed at which it was sent. */
  readonly baudRate: number;
  readonly durationMs: number;
}

/** One direction of a serial line: characters arrive one after the other, each when its stop bit has passed. */
export class Wire {
  private readonly waiting: Character[] = [];
  private crossing?: Timer;
  private held = false;

  constructor(
    private readonly clock: Clock,
    private readonly deliver: (character: Character) => void,
  ) {}

  get length(): number {
    return this.waiting.length;
  }

  /** What goes past the limit is lost, as in an overrun. */
  push(character: Character): void {
    if (this.waiting.length < MAX_UNSENT_BYTES) this.waiting.push(character);
    this.start(this.clock.nowMs());
  }

  /** Flow control. The character that has begun still arrives. */
  hold(held: boolean): void {
    this.held = held;
    this.start(this.clock.nowMs());
  }

  clear(): void {
    this.waiting.length = 0;
  }

  private start(startMs: number): void {
    if (this.crossing || this.held) return;
    const first = this.waiting.shift();
    if (!first) return;
    const dueMs = startMs + first.durationMs;
    this.crossing = this.clock.after(dueMs - this.clock.nowMs(), () => this.arrive(first, dueMs));
  }

  /** A real timer fires late and at most once a millisecond, so this delivers all that are due by now. */
  private arrive(first: Character, firstDueMs: number): void {
    let dueMs = firstDueMs;
    this.deliver(first);
    for (let next = this.waiting[0]; next && !this.held; next = this.waiting[0]) {
      if (dueMs + next.durationMs > this.clock.nowMs()) break;
      dueMs += next.durationMs;
      this.waiting.shift();
      this.deliver(next);
    }
    this.crossing = undefined;
    this.start(dueMs);
  }
}
