import { maskToDataBits, type LineSettings } from './transport.js';

const EIGHTH_BIT = 0x80;
/** One parity bit may be noise, so characters are refused for their parity only after this many. */
const PROOFS_TO_CHECK = 2;
const MAX_PROOFS = 4;

/**
 * Makes the parity of a seven-bit line whose far end runs at 8N1, as a serial server does by default. The frames are
 * equally long, so the parity bit arrives as an eighth data bit. That shows such a line, and the same bit is sent back.
 */
export class SoftParity {
  private proofs = 0;

  constructor(private readonly line: Pick<LineSettings, 'dataBits' | 'parity'>) {}

  encode(bytes: Uint8Array): Uint8Array {
    return this.proofs > 0 ? bytes.map((byte) => this.withParity(byte)) : bytes;
  }

  /** Splits what has arrived into runs of good characters and the errors between them. */
  decode(bytes: Uint8Array): (Uint8Array | 'garbled')[] {
    if (this.line.dataBits === 8 || this.line.parity === 'none') return [maskToDataBits(bytes, this.line)];
    const pieces: (Uint8Array | 'garbled')[] = [];
    let start = 0;
    bytes.forEach((byte, index) => {
      if (this.accepts(byte)) return;
      pieces.push(bytes.subarray(start, index), 'garbled');
      start = index + 1;
    });
    return [...pieces, bytes.subarray(start)]
      .filter((piece) => piece.length > 0)
      .map((piece) => (piece === 'garbled' ? piece : maskToDataBits(piece, this.line)));
  }

  private accepts(byte: number): boolean {
    const expected = this.withParity(byte);
    const isAccepted = byte === expected || this.proofs < PROOFS_TO_CHECK;
    if (expected & EIGHTH_BIT)
      this.proofs = Math.max(0, Math.min(MAX_PROOFS, this.proofs + (byte === expected ? 1 : -1)));
    return isAccepted;
  }

  private withParity(byte: number): number {
    const character = byte & ~EIGHTH_BIT;
    const hasOddOnes = character.toString(2).replaceAll('0', '').length % 2 === 1;
    return hasOddOnes === (this.line.parity === 'odd') ? character : character | EIGHTH_BIT;
  }
}
