import { LETTERS_AND_DIGITS, PRINTABLE_ASCII, type Alphabet } from '@rigport/core';
import type { KnownSettings } from './settings.js';

const [WHO_ARE_YOU, BELL] = ['\x05', '\x07'];
const bytesUpTo = (last: number) => String.fromCharCode(...Array(last + 1).keys());

/** Appendix D.2, without `<` and `>`, which are the shifts, and `$`, which it sends as "who are you". */
const TELEPRINTER = `${LETTERS_AND_DIGITS} !#&'(),-./:?${BELL}`;
const ITA2 = `${TELEPRINTER}+=${WHO_ARE_YOU}`;
const US_BAUDOT = `${TELEPRINTER}$;"`;
/** §3.3 promises more punctuation with lower case, and does not list it. */
const APLINK = PRINTABLE_ASCII.replace(/[$<>]/g, '') + BELL + WHO_ARE_YOU;

const alphabet = (name: string, characters: string) => ({ name, characters, newline: '\r\n' });
const ASCII = alphabet('ASCII', bytesUpTo(0x7f));
const ALL_BUT_NULL = alphabet('CLOVER with fiveCharacterBlocks off', bytesUpTo(0xff).slice(1));

/** `undefined` where every byte value passes. */
export function alphabetOf(mode: KnownSettings['dataMode'], settings: KnownSettings): Alphabet | undefined {
  if (mode === 'baudot') return alphabet('Baudot', settings.ita2 ? ITA2 : US_BAUDOT);
  if (mode.startsWith('amtor')) return alphabet('AMTOR', settings.amtorLowerCase ? APLINK : ITA2);
  if (mode === 'ascii' || (mode.endsWith('-fec') && !settings.binaryFec)) return ASCII;
  return mode.startsWith('clover') && !settings.fiveCharacterBlocks ? ALL_BUT_NULL : undefined;
}
