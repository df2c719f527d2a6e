export interface KeyerParameters {
  bits: number;
  reversed: boolean;
  stopBits: number;
  unshiftOnSpace: boolean;
  baud: number;
}

const LETTER = /[A-Za-z]/;
/** ITA2's, and those of American machines. */
const FIGURE = /[0-9\-?:().,'=/+$!&#";]/;
const IN_BOTH_SHIFTS = /[ \r\n]/;

/** Turns the host's bytes into what goes on the air, and keeps the Baudot shift. */
export class Teleprinter {
  /** Unknown at the start of a transmission, so the first letter or figure brings its shift. */
  private inFigures?: boolean;

  restart(): void {
    this.inFigures = undefined;
  }

  /** What a receiver prints, and how long that takes; `undefined` for a byte that the code lacks. */
  encode(byte: number, parameters: KeyerParameters): { printed: number; durationMs: number } | undefined {
    const { bits, stopBits, baud, unshiftOnSpace } = parameters;
    const frameMs = ((1 + bits + stopBits) * 1000) / baud;
    if (bits > 5) return { printed: byte % 2 ** bits, durationMs: frameMs };

    const character = String.fromCharCode(byte);
    if (IN_BOTH_SHIFTS.test(character)) {
      if (character === ' ' && unshiftOnSpace) this.inFigures &&= false;
      return { printed: byte, durationMs: frameMs };
    }
    const isFigure = FIGURE.test(character);
    if (!isFigure && !LETTER.test(character)) return undefined;
    const frames = this.inFigures === isFigure ? 1 : 2;
    this.inFigures = isFigure;
    return { printed: character.toUpperCase().charCodeAt(0), durationMs: frames * frameMs };
  }
}
