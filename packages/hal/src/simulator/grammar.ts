/** What the manual says of each command's form, kept apart from the driver's table so that each checks the other. */

const span = (first: number, last: number) =>
  Array.from({ length: last - first + 1 }, (_, step) => first + step);
const offAndOn = (codes: number[]) => codes.flatMap((code) => [code, code + 0x10]);

/** The codes for off. */
export const SWITCHES = [...span(0x40, 0x4e), ...span(0xc0, 0xc7), ...span(0xc9, 0xcd)];
export const SWITCHES_ON = [
  0x40, 0x42, 0x44, 0x47, 0x4a, 0x4b, 0x4c, 0xc0, 0xc3, 0xc4, 0xc6, 0xc7, 0xc9, 0xca, 0xcb, 0xcc,
];
export const WITHDRAWN = offAndOn([0x43, 0x45, 0x48]);
export const NOT_ON_DXP38 = [0x1e, 0x1f, 0x33, 0x34, 0x69, 0x6b, 0x6d, 0xa3, 0xe6];

/** Without these, no Baudot or P-MODE could be sent on known tones and safely stopped. */
export const INDISPENSABLE = [
  ...[0x06, 0x07, 0x09, 0x0c, 0x0d, 0x0e, 0x13, 0x19, 0x7d, 0x80, 0x83, 0x84, 0x85, 0x87, 0xec],
  ...offAndOn([0x42, 0x49]),
];

export const CLOVER_ONLY = [
  ...[0x04, 0x10, 0x11, 0x12, 0x14, 0x15, 0x1e, 0x1f, 0x68, 0xfe],
  ...offAndOn([0x40, 0x41, 0x44, 0x46, 0x4e]),
  ...span(0x60, 0x66),
  ...span(0x72, 0x75),
];
export const FSK_ONLY = [
  ...[0x03, 0x0c, 0x0d, 0x0e, 0x7e, 0x81, 0x82, 0x83, 0xff],
  ...offAndOn([0x4c, 0x4d]),
  ...span(0x16, 0x1d),
  ...span(0x85, 0x97),
  ...span(0xc0, 0xf8),
];

/** For the commands with one option: lowest, highest, and the value after a reset. */
// prettier-ignore
export const OPTIONS: Readonly<Record<number, readonly [number, number, number]>> = {
  0x60: [0, 255, 2], 0x61: [0, 255, 9], 0x62: [0, 255, 9], 0x63: [1, 5, 4], 0x64: [4, 255, 0xdd],
  0x65: [0, 3, 1], 0x66: [0, 5, 0], 0x67: [0, 3, 0], 0x68: [0, 255, 1], 0x69: [0, 7, 0], 0x6a: [1, 7, 4],
  0x6b: [0, 15, 0], 0x6c: [1, 3, 1], 0x6d: [0, 255, 0], 0x6f: [1, 1, 1],
  0xe0: [0, 255, 50], 0xe1: [0, 255, 10], 0xe2: [0, 255, 2], 0xe3: [0, 255, 20], 0xe4: [0, 5, 0],
  0xe5: [0, 5, 5], 0xe6: [0, 1, 0], 0xe7: [0, 5, 3], 0xe8: [0, 99, 68], 0xe9: [0, 128, 32], 0xeb: [0, 2, 0],
  0xed: [0, 255, 20], 0xee: [0, 7, 7],
  0xf0: [0, 2, 2], 0xf1: [0, 255, 30], 0xf2: [0, 255, 3], 0xf3: [0, 255, 2], 0xf4: [0, 255, 6],
  0xf5: [0, 255, 80], 0xf6: [0, 1, 0], 0xf7: [0, 255, 2], 0xf8: [0, 255, 30],
};
const LONGER_OPTIONS: Readonly<Record<number, number>> = { 0x96: 4, 0x97: 4, 0xec: 4, 0xfe: 2, 0xff: 2 };

const [NOTHING, CALL, CCIR_476, CCIR_625] = [
  /^$/,
  /^.{1,8}$/,
  /^([A-Z]{4}|\d{4,5})$/i,
  /^([A-Z]{7}|\d{9})$/i,
];
// prettier-ignore
const STRINGS: Readonly<Record<number, RegExp>> = {
  0x10: CALL, 0x11: CALL, 0x12: NOTHING, 0x13: CALL, 0x14: NOTHING, 0x15: NOTHING, 0x16: CCIR_476,
  0x17: CCIR_625, 0x18: CCIR_476, 0x19: CALL, 0x1a: CALL, 0x1c: NOTHING, 0x1d: NOTHING, 0x1e: CALL, 0x1f: CALL,
  0x90: CCIR_476, 0x91: CCIR_625, 0x92: CCIR_476, 0x93: CCIR_476, 0x94: /^.{0,79}$/,
};
export const MAX_STRING_WORDS = 80;
const inString = (word: number) => word >= 0x20 && word <= 0x7a && word !== 0x60;

const takesString = (code: number): boolean => code in STRINGS;
export const stringOf = (words: readonly number[]): string => String.fromCharCode(...words.slice(0, -1));

/** @param early lets a string end with any word that can't be part of one, not only with its null */
export function isComplete(code: number, words: readonly number[], early: boolean): boolean {
  if (takesString(code))
    return early ? words.length >= MAX_STRING_WORDS || !words.every(inString) : words.at(-1) === 0;
  return words.length === (code in OPTIONS ? 1 : (LONGER_OPTIONS[code] ?? 0));
}

export function isValid(code: number, words: readonly number[]): boolean {
  const [first = 0, second = 0, third = 0, fourth = 0] = words;
  const address = first * 256 + second;
  const option = OPTIONS[code];
  if (option) return first >= option[0] && first <= option[1];
  if (code === 0xec) return [address, third * 256 + fourth].every((hz) => hz >= 300 && hz <= 3000);
  if (code === 0x96) return address <= 0x1ff && fourth === 0;
  if (code === 0x97) return third >= 1 && third <= 32 && address + third <= 0x200 && fourth === 0;
  const pattern = STRINGS[code];
  return (
    !pattern || (words.at(-1) === 0 && words.slice(0, -1).every(inString) && pattern.test(stringOf(words)))
  );
}
