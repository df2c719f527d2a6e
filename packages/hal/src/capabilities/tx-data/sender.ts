import { ignore, TextSender, type Deferred, type RigportError } from '@rigport/core';

interface Piece {
  /** Its place among all bytes that were ever accepted. */
  readonly start: number;
  doubt?: RigportError;
}

/** A sender that a link can watch, and that remembers what may not have arrived. */
export class Sender extends TextSender {
  onWake = ignore;
  onLink = () => false;
  /** Why data of the last link may not have arrived. */
  loss?: RigportError;
  /** The CW ID that is on the air. */
  cwId?: Deferred<void>;

  private readonly pieces = new Set<Piece>();
  private acceptedBytes = 0;

  override async send(bytes: Uint8Array): Promise<void> {
    const piece: Piece = { start: this.acceptedBytes };
    const { pendingBytes } = this;
    const left = super.send(bytes);
    this.acceptedBytes += this.pendingBytes - pendingBytes;
    this.pieces.add(piece);
    await left.finally(() => this.pieces.delete(piece));
    if (piece.doubt) throw piece.doubt;
  }

  /** What is in flight goes on, and its senders get this in place of success. */
  doubt(reason: RigportError): void {
    const writtenBytes = this.acceptedBytes - this.pendingBytes + this.inFlight.length;
    const begun = [...this.pieces].filter(({ start }) => start < writtenBytes);
    for (const piece of begun) piece.doubt = reason;
    // Without text of ours under way, it is stray bytes that the other station gets.
    if (begun.length === 0 && this.onLink()) this.loss = reason;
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
