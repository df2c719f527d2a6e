const MORSE = new Map(
  (
    'A.- B-... C-.-. D-.. E. F..-. G--. H.... I.. J.--- K-.- L.-.. M-- N-. O--- P.--. Q--.- R.-. S... T- U..- V...- W.-- X-..- Y-.-- Z--.. ' +
    "0----- 1.---- 2..--- 3...-- 4....- 5..... 6-.... 7--... 8---.. 9----. '.----. (-.--. )-.--.- ,--..-- --....- ..-.-.- /-..-. :---... ?..--.. =-...- +.-.-."
  )
    .split(' ')
    .map((entry) => [entry.charAt(0), entry.slice(1)]),
);
const TELEPRINTER = /^[A-Z0-9 '(),./:?=+\r\n-]$/;

export type Emission = 'baudot' | 'ascii' | 'psk31' | 'qpsk31' | 'amtor-fec' | 'pactor-fec' | 'cw';

export interface Speeds {
  readonly baud: number;
  readonly wpm: number;
  readonly unprotoRepeats: number;
}

/** How long one character takes; `undefined` if the mode has no code for it. Shifts are not counted. */
export function airTimeMs(emission: Emission, character: string, speeds: Speeds): number | undefined {
  const isTeleprinter = TELEPRINTER.test(character.toUpperCase());
  switch (emission) {
    case 'baudot':
      return isTeleprinter ? 7500 / speeds.baud : undefined;
    case 'amtor-fec':
      return isTeleprinter ? 140 : undefined;
    case 'ascii':
      return 10_000 / speeds.baud;
    case 'pactor-fec':
      return 50 * speeds.unprotoRepeats;
    case 'psk31':
    case 'qpsk31':
      return (/[a-z ]/.test(character) ? 7 : 11) * 32;
    case 'cw':
      return morseMs(character.toUpperCase(), 1200 / speeds.wpm);
  }
}

function morseMs(character: string, dotMs: number): number | undefined {
  if (character === ' ') return 4 * dotMs;
  const elements = MORSE.get(character);
  if (elements === undefined) return undefined;
  return Array.from(elements).reduce((dots, element) => dots + (element === '.' ? 2 : 4), 2) * dotMs;
}
