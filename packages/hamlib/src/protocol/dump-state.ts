import {
  HAMLIB_FUNCTIONS,
  HAMLIB_LEVELS,
  HAMLIB_MODES,
  HAMLIB_PARAMETERS,
  HAMLIB_VFO_OPERATIONS,
  type HamlibBits,
} from '@rigport/core';
import type { Width } from '../description/index.js';
import { outOfStep, quote } from './codec.js';

const VFOS: HamlibBits = { VFOA: 0, VFOB: 1, Sub: 25, Main: 26 };
const MODELS_PER_BACK_END = 1000;
const KENWOOD_BACK_END = 2;
const DECIMAL = /^-?\d{1,15}(\.\d+)?$/;
const MASK = /^(0x[\da-f]{1,16}|0)$/i;

export interface Band {
  readonly lowHz: number;
  readonly highHz: number;
  readonly modes: readonly string[];
  /** Negative when not stated. */
  readonly lowMilliwatts: number;
  readonly highMilliwatts: number;
  readonly vfos: readonly string[];
}

interface Access {
  readonly get: readonly string[];
  readonly set: readonly string[];
}

/** What `dump_state` says of a radio. Masks are given as those of Hamlib's names that rigport knows. */
export interface RadioState {
  readonly model: number;
  /** It is served by Hamlib's Kenwood back end, as Elecraft's and Flex's radios are too. */
  readonly isKenwood: boolean;
  readonly receiveBands: readonly Band[];
  readonly transmitBands: readonly Band[];
  readonly steps: readonly Width[];
  readonly filters: readonly Width[];
  readonly decibels: { readonly PREAMP: readonly number[]; readonly ATT: readonly number[] };
  readonly func: Access;
  readonly level: Access;
  readonly parm: Access;
  /** This and the next two come from the tail, which protocol 0 lacks. */
  readonly vfoOperations: readonly string[];
  readonly hasPtt?: boolean;
  readonly version?: string;
}

const malformed = (what: string) => outOfStep(`a dump_state with ${what}`);

function decimal(word = ''): number {
  if (!DECIMAL.test(word)) throw malformed(`${quote(word)} in the place of a number`);
  return Number(word);
}

function mask(word = ''): bigint {
  if (!MASK.test(word)) throw malformed(`${quote(word)} in the place of a mask`);
  return BigInt(word);
}

function names(bits: HamlibBits, word?: string): string[] {
  const value = mask(word);
  return Object.entries(bits).flatMap(([name, bit]) => ((value >> BigInt(bit)) & 1n ? [name] : []));
}

function band([lowHz, highHz, modes, lowMilliwatts, highMilliwatts, vfos]: string[]): Band {
  return {
    lowHz: decimal(lowHz),
    highHz: decimal(highHz),
    modes: names(HAMLIB_MODES, modes),
    lowMilliwatts: decimal(lowMilliwatts),
    highMilliwatts: decimal(highMilliwatts),
    // As libhamlib reads an empty mask.
    vfos: mask(vfos) === 0n ? ['VFOA', 'VFOB'] : names(VFOS, vfos),
  };
}

function width([modes, hz]: string[]): Width {
  return { modes: names(HAMLIB_MODES, modes), hz: decimal(hz) };
}

/** Reads protocol 0 and 1. Throws `protocol` if the positional part is not whole. */
export function parseDumpState(lines: readonly string[]): RadioState {
  let position = 0;
  const next = (): string[] => {
    const line = lines[position++];
    if (line === undefined) throw malformed(`only ${lines.length} lines`);
    return line.split(' ').filter(Boolean);
  };
  const list = <Item>(read: (words: string[]) => Item): Item[] => {
    const items: Item[] = [];
    for (let words = next(); Number(words[0]) !== 0 || Number(words[1]) !== 0; words = next()) {
      items.push(read(words));
    }
    return items;
  };
  const numbers = (count: number) => Array.from({ length: count }, () => decimal(next()[0]));
  const decibels = () => next().map(decimal).filter(Boolean);
  const access = (bits: HamlibBits) => ({ get: names(bits, next()[0]), set: names(bits, next()[0]) });
  const tail = (key: string) =>
    lines.find((line) => line.toLowerCase().startsWith(`${key}=`))?.slice(key.length + 1);

  // The protocol's version, the model, the ITU region.
  const [, model = 0] = numbers(3);
  const lists = {
    receiveBands: list(band),
    transmitBands: list(band),
    steps: list(width),
    filters: list(width),
  };
  // The limits of RIT, XIT and IF shift, and announcements.
  numbers(4);
  const pttType = tail('ptt_type');
  return {
    model,
    isKenwood: Math.floor(model / MODELS_PER_BACK_END) === KENWOOD_BACK_END,
    ...lists,
    decibels: { PREAMP: decibels(), ATT: decibels() },
    func: access(HAMLIB_FUNCTIONS),
    level: access(HAMLIB_LEVELS),
    parm: access(HAMLIB_PARAMETERS),
    vfoOperations: names(HAMLIB_VFO_OPERATIONS, tail('vfo_ops') ?? '0'),
    hasPtt: pttType === undefined ? undefined : mask(pttType) !== 0n,
    version: tail('rigctld_version'),
  };
}
