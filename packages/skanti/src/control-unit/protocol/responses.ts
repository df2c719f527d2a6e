import { inRanges, type SettingValues } from '@rigport/core';
import type { FrequencyPair } from '../../common/description/channels.js';
import { parseConfiguration, type Configuration } from '../../common/protocol/configuration.js';
import { ENTRY_UNIT_HZ, FREQUENCY } from '../../common/description/frequencies.js';
import type { Emission, Filter } from '../../common/description/modes.js';
import { MAX_STRENGTH, MAX_VOLUME, TUNING_STEPS, type description } from '../description/index.js';

/** Ends every response but the BFO's and the status, and alone says that tuning is done (§4.6.2). */
export const DELIMITER = '>';

export interface ResponseFormat<Meaning> {
  readonly isComplete: (text: string) => boolean;
  /** `undefined` for a damaged response. */
  readonly parse: (text: string) => Meaning | undefined;
}

function delimited<Meaning>(parse: (body: string) => Meaning | undefined): ResponseFormat<Meaning> {
  const isComplete = (text: string) => text.trimEnd().endsWith(DELIMITER);
  return { isComplete, parse: (text) => (isComplete(text) ? parse(text.trimEnd().slice(0, -1)) : undefined) };
}

export const CONFIGURATION: ResponseFormat<Configuration> = delimited((body) =>
  parseConfiguration(body.replace(/\s/g, '')),
);

/** In Hz (§4.6.1). */
export const BFO: ResponseFormat<number> = {
  isComplete: (text) => BFO.parse(text) !== undefined,
  parse(text) {
    const [units] = /[+-]\d\d(?=\s*$)/.exec(text) ?? [];
    // Adding 0 turns -0 into 0.
    return units === undefined ? undefined : Number(units) * ENTRY_UNIT_HZ + 0;
  },
};

export type Version = { readonly released: string; readonly version: number; readonly issue: number };

/** §4.6.5 and §4.6.6. The date stays as it came: YYMMDD. */
export const VERSION = delimited((body): Version | undefined => {
  const [, released, version, issue] = /\*V(\d{6})-(\d\d)(\d)$/i.exec(body) ?? [];
  return released ? { released, version: Number(version), issue: Number(issue) } : undefined;
});

export type SelfTest = readonly { readonly test: number; readonly result?: number }[];

/** §4.6.3. An automatic run has a result after its last test only. No tests means an illegal start number. */
export const SELF_TEST = delimited((body): SelfTest | undefined => {
  if (!/^(\*|(\*\d\d(\d\d)?)+)$/.test(body.trim())) return undefined;
  return Array.from(body.matchAll(/\*(\d\d)(\d\d)?/g), ([, test, result]) =>
    result === undefined ? { test: Number(test) } : { test: Number(test), result: Number(result) },
  );
});

export interface RadioState extends FrequencyPair {
  readonly emission: Emission;
  readonly filter: Filter;
  readonly settings: Partial<SettingValues<typeof description.settings>>;
}

const STATE_SHAPE = /^.{2}\d{12}[\da-f]{4}.{3}[\da-f]{5}/is;
const QUIETEST = 0xba;

/** Software 92's answer to `)`, by the offsets that are known. */
export const STATE = delimited((text): RadioState | undefined => {
  // Whatever comes before a leading star would shift every offset.
  const body = text.slice(Math.max(0, text.search(/\*.\d{12}/)));
  if (!STATE_SHAPE.test(body)) return undefined;
  const frequencyAt = (offset: number) => Number(body.slice(offset, offset + 6)) * ENTRY_UNIT_HZ;
  const at = (offset: number, length = 1) => parseInt(body.slice(offset, offset + length), 16);
  const bit = (offset: number, number: number) => (at(offset) & (1 << number)) !== 0;
  const [receiveHz, transmitHz] = [frequencyAt(2), frequencyAt(8)];
  if (![receiveHz, transmitHz].every((hz) => inRanges(hz, FREQUENCY.receiveRanges))) return undefined;
  return {
    receiveHz,
    transmitHz,
    emission: (['usb', 'r3e', 'am', 'cw', 'mcw', 'telex'] as const)[at(14)] ?? 'lsb',
    filter: (['intermediate', 'wide', 'narrow'] as const)[at(21)] ?? 'veryNarrow',
    settings: {
      volume: Math.round(MAX_VOLUME * Math.max(0, 1 - at(15, 2) / QUIETEST)),
      tuningStep: TUNING_STEPS[at(17)],
      agc: (['slow', 'fast'] as const)[at(22)] ?? 'off',
      preamp: bit(23, 0),
      attenuator: bit(23, 1),
      power: (['full', 'medium'] as const)[at(24)] ?? 'low',
      duplex: bit(25, 0),
      squelch: bit(25, 1),
    },
  };
});

export type MeterReading = {
  readonly receiveStrength: number;
  readonly transmitStrength: number;
  /** Above 4. */
  readonly swrHigh: boolean;
  readonly tunerFailed: boolean;
  readonly powerReduced: boolean;
};

const ZERO_STRENGTH = 0x60;
const FLAGS: Readonly<Record<string, Partial<MeterReading>>> = {
  u: { tunerFailed: false },
  v: { tunerFailed: true },
  w: { swrHigh: false },
  x: { swrHigh: true },
  y: { powerReduced: false },
  z: { powerReduced: true },
};

export function isStatusCharacter(character: string): boolean {
  return character >= '`' && character <= 'z';
}

/** Whether it can be told from padding, and from a status report that nobody asked for. */
export const isSubstance = (character: string) => character > ' ' && !isStatusCharacter(character);

/** Follows one status readout from its start, since only their order tells the two strengths apart (§4.5.2). */
export class StatusDecoder {
  /** The newest, once both strengths have come. Each pair of them makes a new object. */
  reading?: MeterReading;

  private flags = { swrHigh: false, tunerFailed: false, powerReduced: false };
  private receiveStrength?: number;

  take(character: string): void {
    if (!isStatusCharacter(character)) return;
    const strength = character.charCodeAt(0) - ZERO_STRENGTH;
    if (strength > MAX_STRENGTH) {
      this.flags = { ...this.flags, ...FLAGS[character] };
    } else if (this.receiveStrength === undefined) {
      this.receiveStrength = strength;
    } else {
      this.reading = { receiveStrength: this.receiveStrength, transmitStrength: strength, ...this.flags };
      this.receiveStrength = undefined;
    }
  }
}
