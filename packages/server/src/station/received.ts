export const MAX_UNREAD_BYTES = 256 * 1024;

/** The newest bytes that a modem has received, kept once for any number of readers. */
export class ReceivedLog {
  /** How many bytes have ever come: the position of a reader that starts now. */
  end = 0;
  private ring?: Buffer;

  append(bytes: Uint8Array): void {
    this.ring ??= Buffer.alloc(MAX_UNREAD_BYTES);
    for (const byte of bytes) this.ring[this.end++ % MAX_UNREAD_BYTES] = byte;
  }

  /** All from that position on that is still kept. */
  since(position: number): Buffer {
    const length = Math.min(this.end - position, MAX_UNREAD_BYTES);
    const start = (this.end - length) % MAX_UNREAD_BYTES;
    return this.ring ? Buffer.concat([this.ring.subarray(start), this.ring], length) : Buffer.alloc(0);
  }
}
