import { deferred, type Deferred } from './deferred.js';
import { RigportError } from '../contract/errors.js';

export const MAX_PENDING_BYTES = 2 * 1024 * 1024;
const MAX_PIECES = 65_536;

interface Piece {
  readonly bytes: Uint8Array;
  readonly left: Deferred<void>;
  taken: number;
  confirmed: number;
  doubt?: RigportError;
  next?: Piece;
}

/** Bytes on their way to the air: first unsent, then in flight inside the device, then confirmed and forgotten. */
export class Outbox {
  unsentBytes = 0;
  inFlightBytes = 0;

  private pieces = 0;
  private oldest?: Piece;
  private firstUnsent?: Piece;
  private newest?: Piece;

  get pendingBytes(): number {
    return this.unsentBytes + this.inFlightBytes;
  }

  get inFlight(): Uint8Array {
    const parts: Uint8Array[] = [];
    for (let piece = this.oldest; piece?.taken; piece = piece.next) {
      parts.push(piece.bytes.subarray(piece.confirmed, piece.taken));
    }
    return Buffer.concat(parts);
  }

  /** Resolves when the last of the bytes is confirmed. Throws at once if they don't fit. */
  add(bytes: Uint8Array): Promise<void> {
    if (bytes.length === 0) return Promise.resolve();
    if (this.pendingBytes + bytes.length > MAX_PENDING_BYTES || this.pieces >= MAX_PIECES) {
      throw new RigportError(
        'limit',
        `the transmit queue is full (${MAX_PENDING_BYTES} bytes or ${MAX_PIECES} pieces)`,
      );
    }
    const piece: Piece = { bytes: Uint8Array.from(bytes), left: deferred(), taken: 0, confirmed: 0 };
    if (this.newest) this.newest.next = piece;
    this.newest = piece;
    this.oldest ??= piece;
    this.firstUnsent ??= piece;
    this.pieces++;
    this.unsentBytes += bytes.length;
    return piece.left.promise;
  }

  take(maxBytes: number): Uint8Array {
    const parts: Uint8Array[] = [];
    for (let room = maxBytes; this.firstUnsent && room > 0;) {
      const piece = this.firstUnsent;
      const part = piece.bytes.subarray(piece.taken, piece.taken + room);
      parts.push(part);
      room -= part.length;
      piece.taken += part.length;
      if (piece.taken === piece.bytes.length) this.firstUnsent = piece.next;
    }
    const taken = Buffer.concat(parts);
    this.unsentBytes -= taken.length;
    this.inFlightBytes += taken.length;
    return taken;
  }

  /** Returns the bytes confirmed, which are never more than were in flight. */
  confirm(count: number): Uint8Array {
    const parts: Uint8Array[] = [];
    for (let rest = Math.min(count, this.inFlightBytes); this.oldest && rest > 0;) {
      const piece = this.oldest;
      const part = piece.bytes.subarray(piece.confirmed, piece.confirmed + rest);
      parts.push(part);
      rest -= part.length;
      this.inFlightBytes -= part.length;
      piece.confirmed += part.length;
      if (piece.confirmed < piece.bytes.length) break;
      if (piece.doubt) piece.left.reject(piece.doubt);
      else piece.left.resolve();
      this.pieces--;
      this.oldest = piece.next;
    }
    if (!this.oldest) this.newest = undefined;
    return Buffer.concat(parts);
  }

  /** The pieces that are in flight go on, and are rejected once they have left. */
  doubt(reason: RigportError): void {
    for (let piece = this.oldest; piece?.taken; piece = piece.next) piece.doubt ??= reason;
  }

  /** Rejects every piece that has not wholly left. */
  discard(reason: RigportError): void {
    const error = new RigportError(
      reason.code,
      `${this.pendingBytes} bytes were not sent: ${reason.message}`,
    );
    for (let piece = this.oldest; piece; piece = piece.next) piece.left.reject(error);
    this.oldest = this.firstUnsent = this.newest = undefined;
    this.pieces = this.unsentBytes = this.inFlightBytes = 0;
  }
}
