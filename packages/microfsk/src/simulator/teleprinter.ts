export interface KeyerParameters {
  bits: number;
  reversed: boolean;
  stopBits: number;
  unshiftOnSpace: boolean;
  baud: number;
}

/** What the manual leaves open about Baudot. The first choice of each is the default. */
export interface TeleprinterOptions {
  /** Whether it has the figures that American machines add to ITA2. */
  readonly usFigures?: 'sent' | 'lacking';
  /** What becomes of a byte that it has no code for: a blank takes a character's time, and prints nothing. */
  readonly foreignBytes?: 'skipped' | 'blank';
  /** Whether, with unshift on space, a letter after a space still gets its shift. */
  readonly shiftAfterSpace?: boolean;
}

const LETTER = /[A-Za-z]/;
const ITA2_FIGURE = /[0-9\-?:().,'=/+]/;
const US_FIGURE = /[$!&#";]/;
const IN_BOTH_SHIFTS = /[ \r\n]/;

/** Turns the host's bytes into what goes on the air, and keeps the Baudot shift. */
export class Teleprinter {
  /** Unknown at the start of a transmission, so the first letter or figure brings its shift. */
  private inFigures?: boolean;

  constructor(private readonly options: TeleprinterOptions) {}

  restart(): void {
    this.inFigures = undefined;
  }

  /** What a receiver prints, and how long that takes; `undefined` for a byte that the code lacks. */
  encode(byte: number, parameters: KeyerParameters): { printed: string; durationMs: number } | undefined {
    const { bits, stopBits, baud, unshiftOnSpace } = parameters;
    const { usFigures, foreignBytes, shiftAfterSpace } = this.options;
    const frameMs = ((1 + bits + stopBits) * 1000) / baud;
    if (bits > 5) return { printed: String.fromCharCode(byte % 2 ** bits), durationMs: frameMs };

    const character = String.fromCharCode(byte);
    if (IN_BOTH_SHIFTS.test(character)) {
      if (character === ' ' && unshiftOnSpace)
        this.inFigures = shiftAfterSpace ? undefined : this.inFigures && false;
      return { printed: character, durationMs: frameMs };
    }
    const isFigure = ITA2_FIGURE.test(character) || (usFigures !== 'lacking' && US_FIGURE.test(character));
    if (!isFigure && !LETTER.test(character))
      return foreignBytes === 'blank' ? { printed: '', durationMs: frameMs } : undefined;
    const frames = this.inFigures === isFigure ? 1 : 2;
    this.inFigures = isFigure;
    return { printed: character.toUpperCase(), durationMs: frames * frameMs };
  }
}
