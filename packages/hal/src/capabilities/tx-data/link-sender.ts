import { ignore, TextSender, type RigportError } from '@rigport/core';

/** A sender that a link can watch, and that remembers what the link has lost. */
export class LinkSender extends TextSender {
  onWake = ignore;
  onLink = () => false;
  /** Why data of the last link may not have arrived. */
  loss?: RigportError;

  override wake(): void {
    super.wake();
    this.onWake();
  }

  override discard(reason: RigportError): void {
    // Whoever cancels knows what that costs.
    if (this.onLink() && this.pendingBytes > 0 && reason.code !== 'cancelled') this.loss = reason;
    super.discard(reason);
  }

  override async drain(): Promise<void> {
    await super.drain();
    if (this.loss) throw this.loss;
  }
}
