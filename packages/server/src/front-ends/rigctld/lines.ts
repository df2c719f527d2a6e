import { isUtf8 } from 'node:buffer';

export const MAX_LINE_BYTES = 64 * 1024;
const LINE_END = /[\r\n]/g;
const NOT_ASCII = /[\x80-\xff]/;

export const TOO_LONG = Symbol('too long');

/** UTF-8 where it is valid, and otherwise Latin-1, which an old terminal sends. */
function decode(bytes: string): string {
  if (!NOT_ASCII.test(bytes)) return bytes;
  const buffer = Buffer.from(bytes, 'latin1');
  return isUtf8(buffer) ? buffer.toString() : bytes;
}

/** Cuts a byte stream into lines at CR or LF. */
export class LineBuffer {
  /** One character for each byte. */
  private bytes = '';
  private skipping = false;

  get length(): number {
    return this.bytes.length;
  }

  /** What has come of a line that has not ended. */
  get unfinished(): string {
    return this.skipping ? '' : this.bytes;
  }

  push(bytes: string): void {
    this.bytes += bytes;
  }

  /** A line over the limit is reported once, as soon as that is known, and none of it is ever returned. */
  next(): string | typeof TOO_LONG | undefined {
    for (;;) {
      LINE_END.lastIndex = 0;
      const end = LINE_END.exec(this.bytes)?.index;
      const line = this.bytes.slice(0, end);
      const wasSkipping = this.skipping;
      const tooLong = line.length > MAX_LINE_BYTES;
      if (end === undefined && !tooLong && !wasSkipping) return undefined;

      this.bytes = end === undefined ? '' : this.bytes.slice(end + 1);
      this.skipping = end === undefined;
      if (!wasSkipping) return tooLong ? TOO_LONG : decode(line);
      if (this.skipping) return undefined;
    }
  }
}
