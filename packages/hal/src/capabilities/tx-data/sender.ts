import { ignore, RigportError, TextSender, type Deferred } from '@rigport/core';

/** A sender that a link can watch, and that remembers what may not have arrived. */
export class Sender extends TextSender {
  onWake = ignore;
  onLink = () => false;
  /** Why data of the last link may not have arrived. */
  loss?: RigportError;
  /** The CW ID that is on the air. */
  cwId?: Deferred<void>;

  override doubt(why: string): void {
    super.doubt(why);
    if (this.onLink() && this.inFlight.length === 0)
      this.loss = new RigportError('protocol', `the other station may have been sent stray bytes: ${why}`);
  }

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
    await Promise.all([this.cwId?.promise, super.drain()]);
    if (this.loss) throw this.loss;
  }
}
