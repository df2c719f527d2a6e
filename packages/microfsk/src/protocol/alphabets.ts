import { PRINTABLE_ASCII, type Alphabet } from '@rigport/core';
import type { Format } from './codec.js';

export const BAUDOT_LETTERS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ';
/** The manual prints no table. These are the figures that ITA2 defines. */
export const BAUDOT_FIGURES = "0123456789-?:().,'=/+";

const LATIN_1 = String.fromCharCode(...Array.from({ length: 0x100 - 0xa0 }, (_, index) => 0xa0 + index));
const newline = '\r\n';

/** None has a control character but the line end, so none has the keyer's announcer. */
export const ALPHABETS: Record<Format['bits'], Alphabet> = {
  5: { name: 'Baudot', characters: `${BAUDOT_LETTERS} ${BAUDOT_FIGURES}`, newline },
  7: { name: '7-bit ASCII', characters: PRINTABLE_ASCII, newline },
  8: { name: '8-bit ASCII', characters: PRINTABLE_ASCII + LATIN_1, newline },
};
