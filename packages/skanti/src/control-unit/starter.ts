import type { Clock } from '@rigport/core';
import { CAN, EOT, KEY, SOH, STX } from './codec.js';
import { failed, type CharacterLink } from './link.js';

const RESET_MS = 3000;
const SOH_TRIES = 4;
/** A reset takes "approximately" its three seconds. */
const SOH_TRIES_AFTER_RESET = 12;

/** Starts the link as §5.2.7 prescribes, or as much of that as a fault calls for. */
export class LinkStarter {
  private state: 'unknown' | 'doubtful' | 'started' = 'unknown';
  private resetEndsAtMs?: number;

  /** @param giveUp is called when the radio does not even answer SOH */
  constructor(
    private readonly link: CharacterLink,
    private readonly clock: Clock,
    private entryMayBeOpen: boolean,
    private readonly giveUp: (error: unknown) => Promise<never>,
  ) {}

  noteFault(): void {
    if (this.state === 'started') this.state = 'doubtful';
  }

  /** An entry was broken off that nobody is going to begin again. */
  noteAbandonedEntry(): void {
    this.state = 'unknown';
    this.entryMayBeOpen = true;
  }

  noteReset(): void {
    this.link.resetting = true;
    this.state = 'unknown';
    this.resetEndsAtMs = this.clock.nowMs() + RESET_MS;
  }

  /** Returns whether it has unkeyed the radio. */
  async restore(): Promise<boolean> {
    if (this.state === 'started') return false;
    const resetSuspected = await this.enableLink();
    await this.link.press(STX);

    // The ENTERs below would accept half an entry. After a mere lost ACK the operation begins its entry again instead.
    if (this.state === 'unknown') {
      if (this.entryMayBeOpen) await this.discardOpenEntry();
      // Here a NAK is the manual's sign of an unfinished entry on the panel.
      await this.link.press(CAN + KEY.enter.repeat(3), { busyLimitMs: 0 });
    }
    const unkeys = this.state === 'unknown' || resetSuspected;
    if (unkeys) await this.link.press(KEY.unkey);
    this.state = 'started';
    return unkeys;
  }

  /** Returns whether the radio was deaf for a while, as it is after a reset. */
  private async enableLink(): Promise<boolean> {
    const tries = this.resetEndsAtMs === undefined ? SOH_TRIES : SOH_TRIES_AFTER_RESET;
    if (this.resetEndsAtMs !== undefined) {
      await this.link.pause(this.resetEndsAtMs - this.clock.nowMs());
      this.resetEndsAtMs = undefined;
      this.entryMayBeOpen = this.link.resetting = false;
    }
    for (let tried = 1; ; tried++) {
      try {
        await this.link.press(SOH);
        return tried > 1;
      } catch (error) {
        if (!failed(error, 'unanswered')) throw error;
        if (tried === tries) await this.giveUp(error);
      }
    }
  }

  /** Losing priority in the middle of an entry makes the radio reset; otherwise it does nothing (§5.1.3). */
  private async discardOpenEntry(): Promise<void> {
    await this.link.press(KEY.unkey + EOT);
    await this.link.awaitMessage();
    await this.link.press(SOH + STX);
    this.entryMayBeOpen = false;
  }
}
