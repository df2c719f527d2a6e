import { PRINTABLE_ASCII, type Alphabet } from '@rigport/core';
import type { Format } from './codec.js';

export const BAUDOT_LETTERS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ';
/** The manual prints no table. These are the figures that ITA2 defines, and those that American machines add. */
const ITA2_FIGURES = "0123456789-?:().,'=/+";
export const US_FIGURES = '!"#$&;';
export const BAUDOT_FIGURES = ITA2_FIGURES + US_FIGURES;

const LATIN_1 = String.fromCharCode(...Array.from({ length: 0x100 - 0xa0 }, (_, index) => 0xa0 + index));
const newline = '\r\n';

/** None has a control character but the line end, so none has the keyer's announcer. */
export const ALPHABETS: Record<Format['bits'], Alphabet> = {
  5: { name: 'Baudot', characters: `${BAUDOT_LETTERS} ${BAUDOT_FIGURES}`, newline },
  7: { name: '7-bit ASCII', characters: PRINTABLE_ASCII, newline },
  8: { name: '8-bit ASCII', characters: PRINTABLE_ASCII + LATIN_1, newline },
};

export const hasBaudotCode = (byte: number): boolean =>
  (ALPHABETS[5].characters + newline).includes(String.fromCharCode(byte).toUpperCase());

export const ITA2: Alphabet = { ...ALPHABETS[5], characters: `${BAUDOT_LETTERS} ${ITA2_FIGURES}` };
