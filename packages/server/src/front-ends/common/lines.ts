import { decodeText } from '../../station/text-stream.js';

export const MAX_LINE_BYTES = 64 * 1024;
const LINE_END = /[\r\n]/g;

export const TOO_LONG = Symbol('too long');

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
      if (!wasSkipping) return tooLong ? TOO_LONG : decodeText(line);
      if (this.skipping) return undefined;
    }
  }
}
