import type { Clock, TextSender, Timer } from '@rigport/core';
import type { Message } from '../../protocol/codec.js';
import { CLOVER_RETRIES_MS, MODES, type HalMode } from '../../description/modes.js';
import { CLOVER_BLOCK_SENT, CLOVER_RETRIES, FSK_STATES } from '../../protocol/readings.js';

/** The block on the air, and the one that is prepared meanwhile. */
const BLOCKS_IN_DOUBT = 2;
const FSK_TROUBLE: readonly unknown[] = [
  'error',
  'repeat request',
  'phasing',
] satisfies (typeof FSK_STATES)[number][];

/**
 * What the other station has. The modem reports no acknowledgement, and echoes a block as it prepares it (§3.3), so the
 * latest blocks stay pending until something shows that none is left to repeat.
 */
export class Delivery {
  /** Echoed, and not known to have arrived. */
  unprovenBytes = 0;
  /** The modem's last word was that blocks do not get through. It reports only a change (§3.5). */
  fading = false;

  private quietTimer?: Timer;

  constructor(
    private readonly mode: HalMode,
    private readonly clock: Clock,
    private readonly sender: TextSender,
  ) {}

  echoed(count: number): void {
    this.unprovenBytes += count;
    this.awaitQuiet();
    const pastDoubt = this.unprovenBytes - BLOCKS_IN_DOUBT * MODES[this.mode].windowBytes;
    if (pastDoubt > 0) this.confirm(pastDoubt);
    // A time limit on the key counts from the last progress, and this is progress.
    else this.sender.emit('sent', new Uint8Array());
  }

  allArrived(): void {
    this.confirm(this.unprovenBytes);
  }

  follow({ name, words: [code = 0] }: Message): void {
    const wasFading = this.fading;
    if (name === 'fskState') this.fading = FSK_TROUBLE.includes(FSK_STATES[code]);
    else this.fading = name === 'signalLost' || CLOVER_RETRIES.includes(code);
    if (this.fading || wasFading || code === CLOVER_BLOCK_SENT) this.awaitQuiet();
  }

  cancel(): void {
    this.quietTimer?.cancel();
  }

  private confirm(count: number): void {
    this.unprovenBytes -= count;
    this.sender.confirm(count);
  }

  /** For a CLOVER link that does not report being idle: it has neither sent a block nor failed, for so long. */
  private awaitQuiet(): void {
    this.cancel();
    if (this.mode !== 'clover' || this.fading || this.unprovenBytes === 0) return;
    this.quietTimer = this.clock.after(CLOVER_RETRIES_MS, () => this.allArrived());
  }
}
