import type { Clock, Timer } from '@rigport/core';

/** For a modem that does not report an idle link: three P-MODE cycles without data. */
const QUIET_MS = 4000;
/** How long data waits for a station that goes on sending. */
const PATIENCE_MS = 60_000;
const ASK_AGAIN_MS = 10_000;

export interface ChangeoverLink {
  wantsTurn(): boolean;
  /** Text has been echoed that is not known to have arrived. */
  inDoubt(): boolean;
  /** The modem has given the turn away as it was asked to, which it does after the last acknowledgement. */
  handedOver(): void;
  ask(command: 'over' | 'breakIn'): void;
}

/**
 * Turns an AMTOR or P-MODE link round. The sending station keeps the turn while it has data, and offers it once when it
 * has finished. The receiving station takes it when the link is idle, or when it has waited long.
 */
export class Changeover {
  private idle = false;
  private hasSent = false;
  private asked?: Timer;
  private quiet?: Timer;
  private patience?: Timer;

  constructor(
    private readonly clock: Clock,
    private readonly link: ChangeoverLink,
    public sending: boolean,
  ) {}

  /** Text given to a receiving station would block the command that breaks in. */
  get maySend(): boolean {
    return this.sending && !this.asked;
  }

  turned(sending: boolean): void {
    if (sending === this.sending) return;
    const handedOver = !sending && this.asked !== undefined;
    this.cancel();
    this.sending = sending;
    this.idle = this.hasSent = false;
    if (handedOver) this.link.handedOver();
    this.review();
  }

  dataMoved(): void {
    this.idle = false;
    this.hasSent = this.sending;
    this.quiet?.cancel();
    this.quiet = undefined;
    this.review();
  }

  wentIdle(): void {
    this.idle = true;
    this.review();
  }

  review(): void {
    if (this.asked) return;
    const [wantsTurn, inDoubt] = [this.link.wantsTurn(), this.link.inDoubt()];
    const turns = this.sending ? !wantsTurn && (this.hasSent || inDoubt) : wantsTurn || inDoubt;
    if (!turns) return this.cancel();
    if (this.idle) return this.ask();
    this.quiet ??= this.clock.after(QUIET_MS, () => this.ask());
    this.patience ??= this.clock.after(PATIENCE_MS, () => this.ask());
  }

  cancel(): void {
    for (const timer of [this.asked, this.quiet, this.patience]) timer?.cancel();
    this.asked = this.quiet = this.patience = undefined;
  }

  /** The modem is about to be told to turn the link round. */
  expectTurn(): void {
    this.cancel();
    this.asked = this.clock.after(ASK_AGAIN_MS, () => {
      this.asked = undefined;
      this.review();
    });
  }

  private ask(): void {
    this.expectTurn();
    this.link.ask(this.sending ? 'over' : 'breakIn');
  }
}
