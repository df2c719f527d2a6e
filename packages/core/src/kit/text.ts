import type { Alphabet } from '../contract/capabilities.js';
import { RigportError } from '../contract/errors.js';

export const LETTERS_AND_DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789';
export const PRINTABLE_ASCII = String.fromCharCode(
  ...Array.from({ length: 0x7f - 0x20 }, (_, index) => 0x20 + index),
);

/** What to write for a character that stripping accents does not reach, in order of preference. */
const STAND_INS = new Map(
  (
    [
      ['‘’‚′´`', "'"],
      ['“”„«»″"', '"', "'"],
      ['‐‑‒–—−', '-'],
      ['\t', ' '],
      ['×', 'x'],
      ['ß', 'ss'],
      ['æ', 'ae'],
      ['œ', 'oe'],
      ['þ', 'th'],
      ['ø', 'o'],
      ['đð', 'd'],
      ['ł', 'l'],
    ] as const
  ).flatMap(([characters, ...standIns]) =>
    Array.from(characters, (character) => [character, standIns] as const),
  ),
);
const LINE_END = /^[\r\n\u0085\u2028\u2029]$/;
/** Accents on their own, byte-order marks, soft hyphens and the like. */
const SILENT = /[\p{M}\p{Cf}]/gu;

function carries({ characters }: Alphabet, text: string): boolean {
  return Array.from(text).every((character) => characters.includes(character));
}

function standIns(character: string): readonly string[] {
  const lower = character.toLowerCase();
  const listed = STAND_INS.get(lower) ?? [];
  return lower === character ? listed : listed.map((standIn) => standIn.toUpperCase());
}

function fold(character: string, alphabet: Alphabet): string | undefined {
  if (alphabet.characters.includes(character)) return character;
  const parts = Array.from(character.normalize('NFKD').replace(SILENT, ''));
  // NFKD writes ½ as 1⁄2, which after a digit would read as another number.
  const plain = parts.includes('⁄') ? [] : [parts.map((part) => standIns(part)[0] ?? part).join('')];
  return [...standIns(character), ...plain]
    .flatMap((text) => [text, text.toUpperCase()])
    .find((text) => carries(alphabet, text));
}

/** Writes text in a device's alphabet. It may come in pieces, even between the CR and LF of one line end. */
export class TextFolder {
  private afterCarriageReturn = false;

  /** `refused` has each character, once, that was left out because nothing can stand for it. */
  fold(text: string, alphabet: Alphabet): { bytes: Uint8Array; refused: string[] } {
    const refused = new Set<string>();
    let folded = '';
    for (const character of text) {
      const endsSameLine = character === '\n' && this.afterCarriageReturn;
      this.afterCarriageReturn = character === '\r';
      if (endsSameLine) continue;
      const written = LINE_END.test(character) ? alphabet.newline : fold(character, alphabet);
      if (written === undefined) refused.add(character);
      else folded += written;
    }
    return { bytes: Buffer.from(folded, 'latin1'), refused: [...refused] };
  }
}

export function cannotCarry(alphabet: Alphabet, character: string): RigportError {
  const codePoint = (character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0');
  return new RigportError(
    'invalid-argument',
    `${alphabet.name} has no ${JSON.stringify(character)} (U+${codePoint})`,
  );
}

/** Writes a whole text in a device's alphabet, or without one as UTF-8. Throws, naming it, if a character can't be. */
export function encodeText(text: string, alphabet: Alphabet | undefined): Uint8Array {
  if (!alphabet) return Buffer.from(text);
  const { bytes, refused } = new TextFolder().fold(text, alphabet);
  if (refused[0] !== undefined) throw cannotCarry(alphabet, refused[0]);
  return bytes;
}

/** The last check before a device: a byte outside the alphabet might be a command to it. */
export function requireCarried(bytes: Uint8Array, alphabet: Alphabet): void {
  const allowed = new Set(Buffer.from(alphabet.characters + alphabet.newline, 'latin1'));
  const stranger = bytes.find((byte) => !allowed.has(byte));
  if (stranger !== undefined) throw cannotCarry(alphabet, String.fromCharCode(stranger));
}
