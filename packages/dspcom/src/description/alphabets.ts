import { LETTERS_AND_DIGITS, PRINTABLE_ASCII, type Alphabet } from '@rigport/core';

/** The manual has no code tables. These are ITA2's printing characters, all of which Morse has too. */
const ITA2 = `${LETTERS_AND_DIGITS} '(),-./:?=+`;

export const BAUDOT: Alphabet = { name: 'Baudot', characters: ITA2, newline: '\r\n' };
export const AMTOR: Alphabet = { ...BAUDOT, name: 'AMTOR' };
export const AMTOR_WITH_LOWER_CASE: Alphabet = { ...AMTOR, characters: `${ITA2}abcdefghijklmnopqrstuvwxyz` };
export const ASCII: Alphabet = { name: 'ASCII', characters: PRINTABLE_ASCII, newline: '\r\n' };
export const MORSE: Alphabet = { name: 'Morse', characters: ITA2, newline: ' ' };
