import type { Clock, Timer } from '@rigport/core';
import { ONE_SHOT_MS } from '../../station/client.js';

/** fldigi reconnects in the middle of a transmission when a reply is late. */
const RECONNECT_MS = 1000;
/** Connections further apart than this are not one program's polls. */
const MAX_POLL_GAP_MS = 5000;
const MIN_POLLS = 3;
/** Enough to span a round of polls that come in a burst. */
const REMEMBERED_GAPS = 32;

export interface Line {
  readonly sinceMs: number;
  /** It has done more than set things, which is all that a script does. */
  polled: boolean;
}

/** The run of short connections of a program that opens one for each call. */
class Polls {
  lastMs = -Infinity;
  private firstMs = 0;
  private gapsMs: number[] = [];

  /** How long its silence may last: one poll may be missed. */
  get patienceMs(): number {
    return Math.min(MAX_POLL_GAP_MS, 2 * Math.max(0, ...this.gapsMs));
  }

  note(nowMs: number): void {
    const gapMs = nowMs - this.lastMs;
    if (gapMs > MAX_POLL_GAP_MS) [this.firstMs, this.gapsMs] = [nowMs, []];
    else this.gapsMs = [...this.gapsMs, gapMs].slice(-REMEMBERED_GAPS);
    this.lastMs = nowMs;
  }

  outlastOneShot(nowMs: number): boolean {
    const running = nowMs - this.lastMs <= MAX_POLL_GAP_MS && this.gapsMs.length + 1 >= MIN_POLLS;
    return running && nowMs - this.firstMs >= ONE_SHOT_MS;
  }
}

/** What shows that the program which keyed last still lives. */
interface Hold {
  readonly line: Line;
  readonly witnesses: Set<Line>;
  lastSeenMs: number;
  /** It is more than a one-shot. */
  lasted: boolean;
  /** It keeps its connection, and short ones came beside that, so those are another program's. */
  othersPoll: boolean;
}

/**
 * Notices the death of the program that keyed, among callers that look alike. Without a `clientid` they may be
 * several programs, so only the keying connection speaks for it, and those that begin after that one has closed.
 */
export class Presence {
  private readonly lines = new Set<Line>();
  private readonly polls = new Polls();
  private hold?: Hold;
  private timer?: Timer;

  /**
   * @param named the callers share a `clientid`, so they are one program
   * @param gone returns whether to be told again
   */
  constructor(
    private readonly clock: Clock,
    private readonly named: boolean,
    private readonly gone: (oneShot: boolean) => boolean,
  ) {}

  get connected(): boolean {
    return this.lines.size > 0;
  }

  /** How long after its last connection the program may still come back. */
  get memoryMs(): number {
    return this.hold || this.polls.lastMs > -Infinity ? MAX_POLL_GAP_MS : RECONNECT_MS;
  }

  opened(): Line {
    const line = { sinceMs: this.clock.nowMs(), polled: false };
    const { hold } = this;
    this.lines.add(line);
    if (hold && (this.named || !this.lines.has(hold.line))) {
      hold.witnesses.add(line);
      this.timer?.cancel();
    }
    return line;
  }

  keyed(line: Line): void {
    const lasted = this.hold?.lasted === true && this.named;
    const witnesses = new Set([line, ...(this.named ? this.lines : [])]);
    this.timer?.cancel();
    this.hold = { line, witnesses, lastSeenMs: this.clock.nowMs(), lasted, othersPoll: false };
    // A request can be read after its connection has closed.
    if (!this.lines.has(line)) this.closed(line);
  }

  closed(line: Line): void {
    const { hold, polls } = this;
    const nowMs = this.clock.nowMs();
    const kept = nowMs - line.sinceMs >= ONE_SHOT_MS;
    this.lines.delete(line);
    if (!kept && line.polled) polls.note(nowMs);
    if (!hold) return;

    // What looked like a one-shot may have come from the program that polled here, and nobody is left to unkey.
    const orphaned = !hold.lasted && kept && !this.connected;
    if (!hold.witnesses.delete(line) && !orphaned) return;
    if (line === hold.line) hold.othersPoll = kept && !this.named && polls.lastMs > line.sinceMs;
    if (kept || !hold.othersPoll) hold.lastSeenMs = nowMs;
    hold.lasted ||= kept || polls.outlastOneShot(nowMs);
    if (hold.witnesses.size > 0) return;
    const patienceMs = Math.max(RECONNECT_MS, kept || hold.othersPoll ? 0 : polls.patienceMs);
    this.giveUp(hold, hold.lastSeenMs + patienceMs - nowMs);
  }

  private giveUp(hold: Hold, afterMs: number): void {
    this.timer?.cancel();
    this.timer = this.clock.after(Math.max(0, afterMs), () => {
      if (this.gone(!hold.lasted)) this.giveUp(hold, RECONNECT_MS);
    });
  }
}
