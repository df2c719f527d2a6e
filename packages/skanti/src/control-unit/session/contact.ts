import type { RigportError } from '@rigport/core';
import { CAN, EOT, KEY, SOH, STX } from '../protocol/commands.js';
import { failed, tolerate, type Port } from '../port.js';

const RESET_MS = 3000;
const SOH_TRIES = 4;
/** A reset takes "approximately" its three seconds, and one by the power switch is not announced. */
const DEAFNESS_MS = 4000;

/** Makes contact as §5.2.7 prescribes, or as much of that as a fault calls for. */
export class Contact {
  private state: 'unknown' | 'doubtful' | 'started' = 'unknown';
  private resetEndsAtMs?: number;
  private hasAnswered = false;

  /** @param giveUp is called when the radio does not even answer SOH */
  constructor(
    private readonly port: Port,
    private entryMayBeOpen: boolean,
    private readonly giveUp: (error: RigportError) => Promise<never>,
  ) {
    port.on('reset', () => (this.entryMayBeOpen = false));
  }

  get started(): boolean {
    return this.state === 'started';
  }

  noteFault(): void {
    if (this.state === 'started') this.state = 'doubtful';
  }

  /** An entry was broken off, and the radio may hold any part of it. */
  noteAbandonedEntry(): void {
    this.state = 'unknown';
    this.entryMayBeOpen = true;
  }

  noteReset(): void {
    this.port.resetting = true;
    this.state = 'unknown';
    this.resetEndsAtMs = this.port.clock.nowMs() + RESET_MS;
  }

  /**
   * Returns whether it has unkeyed the radio.
   * @param transmitting rules out waiting for a radio that may only be resetting
   */
  async restore(transmitting: boolean): Promise<boolean> {
    if (this.started) return false;
    const resetSuspected = await this.greet(this.hasAnswered && !transmitting ? DEAFNESS_MS : 0);
    await this.port.press(STX);

    if (this.state === 'unknown') {
      // The ENTERs below would accept half an entry.
      if (this.entryMayBeOpen) await this.discardOpenEntry().catch(tolerate('resetting'));
      if (this.port.resetting) return this.restore(false);
      // Here a NAK is the manual's sign of an unfinished entry on the panel.
      await this.port.press(CAN + KEY.enter.repeat(3), { busyLimitMs: 0 });
    }
    const unkeys = this.state === 'unknown' || resetSuspected;
    if (unkeys) await this.port.confirm(KEY.unkey);
    this.state = 'started';
    return unkeys;
  }

  /** Returns whether the radio was deaf for a while, as it is after a reset. */
  private async greet(patienceMs: number): Promise<boolean> {
    if (this.resetEndsAtMs !== undefined) {
      await this.port.pause(this.resetEndsAtMs - this.port.clock.nowMs());
      this.resetEndsAtMs = undefined;
      this.port.resetting = false;
    }
    const deadlineMs = this.port.clock.nowMs() + patienceMs;
    for (let tried = 1; ; tried++) {
      try {
        await this.port.press(SOH);
        this.hasAnswered = true;
        return tried > 1;
      } catch (error) {
        if (!failed(error, 'unanswered')) throw error;
        if (tried >= SOH_TRIES && this.port.clock.nowMs() >= deadlineMs) await this.giveUp(error);
      }
    }
  }

  /** Losing priority in the middle of an entry makes the radio reset; otherwise it does nothing (§5.1.3). */
  private async discardOpenEntry(): Promise<void> {
    await this.port.confirm(KEY.unkey + EOT);
    await this.port.awaitMessage();
    await this.port.press(SOH + STX);
    this.entryMayBeOpen = false;
  }
}
