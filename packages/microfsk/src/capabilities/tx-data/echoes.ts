import type { Clock } from '@rigport/core';
import type { Pacer } from '../../session/pacer.js';

/** So many characters without a single echo since opening mean that the keyer has none. */
const ECHOLESS_AFTER = 3;

const DOUBTS = {
  missing: "the keyer's echo of a character was missing or wrong",
  surplus: 'the keyer echoed what it was not given, perhaps text from before',
  none: 'the keyer does not echo, so set echo to off',
};

/**
 * Judges what comes back. A byte that was lost on its way to the keyer looks just like one that was lost on its way
 * back, so a wrong echo ends nothing, but casts doubt on the text. The methods return why.
 */
export class Echoes {
  lastSurplusAtMs = -Infinity;

  private keyerEchoes?: boolean;
  private lastEcho?: number;
  private surplusBytes = 0;
  /** Since this status block, nothing has been written or echoed. */
  private quietSinceMs?: number;

  constructor(
    private readonly pacer: Pacer,
    private readonly clock: Clock,
  ) {}

  get expected(): boolean {
    return this.keyerEchoes !== false;
  }

  noteKeyUp(): void {
    this.lastEcho = undefined;
    this.surplusBytes = 0;
  }

  noteWritten(): void {
    this.quietSinceMs = undefined;
  }

  take(byte: number): string | undefined {
    const wasExpected = this.expected;
    this.keyerEchoes = true;
    this.quietSinceMs = undefined;
    const skipped = this.pacer.echo(byte);
    if (skipped !== undefined) this.lastEcho = byte;
    if (!wasExpected) return DOUBTS.missing;
    if (skipped !== undefined) return skipped > 0 ? DOUBTS.missing : undefined;
    this.lastSurplusAtMs = this.clock.nowMs();
    // One is noise, unless it is a character that may have gone out twice.
    return ++this.surplusBytes > 1 || byte === this.lastEcho ? DOUBTS.surplus : undefined;
  }

  /** The first status proves that the text has arrived. If a later one overtakes its echo, none will come. */
  takeStatus(askedAtMs: number): string | undefined {
    const { pacer } = this;
    this.quietSinceMs ??= this.clock.nowMs();
    const dueMs = this.quietSinceMs + 1.5 * pacer.longestCharacterMs + pacer.fillerMs;
    if (pacer.unechoed === 0 || askedAtMs < dueMs) return undefined;
    if (pacer.unechoed >= ECHOLESS_AFTER) this.keyerEchoes ??= false;
    pacer.expectNoEcho();
    return this.expected ? DOUBTS.missing : DOUBTS.none;
  }
}
