import { CAN, EOT, KEY, SOH, STX } from '../protocol/commands.js';
import { failed, tolerate, type PortError } from '../port/errors.js';
import type { Port } from '../port/port.js';

const RESET_MS = 3000;
const GREETINGS = 4;
/** A reset takes "approximately" its three seconds. */
const SLOWEST_RESET_MS = 10_000;

/** Makes contact as §5.2.7 prescribes, or as much of that as a fault calls for. */
export class Contact {
  private state: 'unknown' | 'doubtful' | 'started' = 'unknown';
  private resetAtMs?: number;

  /** @param giveUp is called when the radio does not even answer that */
  constructor(
    private readonly port: Port,
    private entryMayBeOpen: boolean,
    private readonly giveUp: (error: PortError) => Promise<never>,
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
    this.resetAtMs = this.port.clock.nowMs();
  }

  /**
   * Returns whether it has unkeyed the radio.
   * @param transmitting leaves SOH out, so that a radio which has been reset unannounced is not taken to be on the air
   */
  async restore(transmitting: boolean): Promise<boolean> {
    if (this.started) return false;
    if (!transmitting) await this.greet(SOH);
    await this.greet(STX);

    const unkeys = this.state === 'unknown';
    if (unkeys) {
      // The ENTERs below would accept half an entry.
      if (this.entryMayBeOpen) await this.discardOpenEntry().catch(tolerate('resetting'));
      if (this.port.resetting) return this.restore(false);
      // Here a NAK is the manual's sign of an unfinished entry on the panel.
      await this.port.press(CAN + KEY.enter.repeat(3), { busyLimitMs: 0 });
      await this.port.confirm(KEY.unkey);
    }
    this.state = 'started';
    return unkeys;
  }

  private async greet(character: string): Promise<void> {
    const { port, resetAtMs } = this;
    let deafUntilMs = -Infinity;
    if (resetAtMs !== undefined) {
      await port.pause(resetAtMs + RESET_MS - port.clock.nowMs());
      deafUntilMs = resetAtMs + port.patienceMs(SLOWEST_RESET_MS);
      this.resetAtMs = undefined;
      port.resetting = false;
    }
    for (let tried = 1; ; tried++) {
      try {
        return await port.press(character);
      } catch (error) {
        if (!failed(error, 'unanswered', 'silent')) throw error;
        const isHopeless = error.fault === 'silent' || tried >= GREETINGS;
        if (isHopeless && port.clock.nowMs() - port.overdueMs >= deafUntilMs) await this.giveUp(error);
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
