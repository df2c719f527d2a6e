import { dataKind, LETTERS_AND_DIGITS, PRINTABLE_ASCII, type Alphabet, type DataMode } from '@rigport/core';
import type { CommandName, Engine } from './opcodes.js';

interface ModeFacts {
  readonly engine: Engine;
  /** Selects it among the FSK codes, without transmitting. */
  readonly select?: CommandName;
  /** What §3.4 recommends. */
  readonly filterBandwidthHz?: number;
  /** Unechoed text to allow. One block keeps the air busy; more would wait in the input buffer, ahead of commands. */
  readonly windowBytes: number;
  /** The longest that the modem may take to send more, besides the delays that are settings. */
  readonly stallMs: number;
}

/** Longer than a link survives a fade, with the factory's retry counts. */
export const LINK_STALL_MS = 180_000;
/** Longer than a CLOVER frame, the longest that a modem with text to send has nothing to say. */
export const CLOVER_FRAME_MS = 25_000;
/** Longer than a CLOVER frame and the factory's retries of its control block, after which the link has failed. */
export const CLOVER_RETRIES_MS = 60_000;
export const PACTOR_BLOCK_BYTES = { 100: 8, 200: 20 } as const;

const rtty = { engine: 'fsk', windowBytes: 2, stallMs: 3000 } as const;
const amtor = { engine: 'fsk', select: 'selectAmtor', filterBandwidthHz: 75, windowBytes: 3 } as const;
const pactor = {
  engine: 'fsk',
  select: 'selectPactor',
  filterBandwidthHz: 100,
  windowBytes: PACTOR_BLOCK_BYTES[200],
} as const;
const clover = { engine: 'clover', windowBytes: 600 } as const;

export type HalMode = Extract<
  DataMode,
  'baudot' | 'ascii' | `${'amtor' | 'pactor' | 'clover'}${'' | '-fec'}`
>;

export const MODES: Readonly<Record<HalMode, ModeFacts>> = {
  baudot: { ...rtty, select: 'selectBaudot', filterBandwidthHz: 55 },
  ascii: { ...rtty, select: 'selectAscii', filterBandwidthHz: 100 },
  amtor: { ...amtor, stallMs: LINK_STALL_MS },
  'amtor-fec': { ...amtor, stallMs: 20_000 },
  pactor: { ...pactor, stallMs: LINK_STALL_MS },
  'pactor-fec': { ...pactor, stallMs: 10_000 },
  clover: { ...clover, stallMs: LINK_STALL_MS },
  'clover-fec': { ...clover, stallMs: 60_000 },
};

export const isLinkMode = (mode: HalMode): boolean => dataKind(mode) === 'link';
export const isRtty = (mode: HalMode): boolean => mode === 'baudot' || mode === 'ascii';

/** Appendix D.2, without `<` and `>`, which are the shifts, and `$`, which asks the other end who it is. */
const TELEPRINTER = `${LETTERS_AND_DIGITS} !#&'(),-./:?`;
const ITA2 = `${TELEPRINTER}+=`;
const US_BAUDOT = `${TELEPRINTER}$`;
const ALL_BUT_NULL = String.fromCharCode(...Array.from({ length: 255 }, (_, index) => index + 1));

interface AlphabetSettings {
  readonly ita2: boolean;
  readonly amtorLowerCase: boolean;
  readonly fiveCharacterBlocks: boolean;
}

/** `undefined` where every byte value passes. */
export function alphabetOf(mode: HalMode, settings: AlphabetSettings): Alphabet | undefined {
  const alphabet = (name: string, characters: string) => ({ name, characters, newline: '\r\n' });
  switch (mode) {
    case 'baudot':
      return alphabet('Baudot', settings.ita2 ? ITA2 : US_BAUDOT);
    case 'amtor':
    case 'amtor-fec':
      return alphabet('AMTOR', ITA2 + (settings.amtorLowerCase ? 'abcdefghijklmnopqrstuvwxyz' : ''));
    case 'pactor':
      return undefined;
    case 'clover':
      return settings.fiveCharacterBlocks
        ? undefined
        : alphabet('CLOVER with fiveCharacterBlocks off', ALL_BUT_NULL);
    default:
      return alphabet('ASCII', PRINTABLE_ASCII);
  }
}
