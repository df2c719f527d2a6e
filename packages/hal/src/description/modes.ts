import { dataKind, type DataMode } from '@rigport/core';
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

/** The two pairs of §3.4. P-MODE has a shift of 200 Hz. */
export const USUAL_TONES = { markHz: 2125, spaceHz: 2295 };
export const PACTOR_TONES = { markHz: 2100, spaceHz: 2300 };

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
