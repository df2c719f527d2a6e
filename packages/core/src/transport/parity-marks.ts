import { stty } from './stty.js';

const MARK = 0xff;

/**
 * serialport has the kernel deliver a character with bad parity as if it were good. This asks Linux to mark it
 * instead: FF 00 comes before it, and a true FF is doubled.
 */
export async function enableParityMarks(descriptor: number): Promise<void> {
  await stty(descriptor, ['inpck', '-ignpar', 'parmrk']);
}

/** Splits marked input into runs of good bytes and the errors between them. */
export class ParityMarkDecoder {
  private state: 'plain' | 'after-mark' | 'bad-byte-next' = 'plain';

  decode(bytes: Uint8Array): (number[] | 'garbled')[] {
    const pieces: (number[] | 'garbled')[] = [];
    for (const byte of bytes) {
      if (this.state === 'bad-byte-next') {
        pieces.push('garbled');
        this.state = 'plain';
      } else if (this.state === 'after-mark' && byte === 0) {
        this.state = 'bad-byte-next';
      } else if (this.state === 'plain' && byte === MARK) {
        this.state = 'after-mark';
      } else {
        const run = pieces.at(-1);
        if (Array.isArray(run)) run.push(byte);
        else pieces.push([byte]);
        this.state = 'plain';
      }
    }
    return pieces;
  }
}
