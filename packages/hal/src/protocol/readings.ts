import { hex } from '@rigport/core';
import { wordsText, type Message, type Words } from './codec.js';
import {
  CODE_BLOCK_BYTES,
  EFFICIENCIES_PERCENT,
  FIRST_MODULATION_CODE,
  MODULATIONS,
} from '../description/settings.js';

type Waveform = {
  modulation: string;
  codeBlockBytes?: number;
  efficiencyPercent?: number;
  powerPercent: number;
};

export const SELF_TEST_PASSED = 0x0a;
const SELF_TEST_FAULTS = ['boot block damaged', 'LOD file damaged', 'S28 file damaged', 'DSP does not run'];
const SUB_CHANNEL_HZ = 500;
const SPECTRUM_STEP_HZ = 62.5;
const OVERLOAD = 0xff;

export const CLOVER_BLOCK_SENT = 0x8a;
export const CLOVER_TX_IDLE = 0x8e;
export const CLOVER_RETRIES = [0x78, 0x79, 0x8c, 0x8d];
export const CLOVER_FAILURES = new Map([
  [0x9c, 'a control block was never acknowledged'],
  [0x9d, 'no control block was received'],
  [0x9e, 'protocol error'],
]);
const CLOVER_STATES = new Map([
  [0x00, 'idle'],
  [0x01, 'channel busy with another signal'],
  [0x42, 'monitoring a link'],
  [0x64, 'normal call'],
  [0x65, 'robust call'],
  [0x66, 'calling CQ'],
  [0x78, 'repeating a control block'],
  [0x79, 'asking again for a control block'],
  [0x7d, 'control block received'],
  [CLOVER_BLOCK_SENT, 'data block sent'],
  [0x8b, 'data block received'],
  [0x8c, 'data block repeated'],
  [0x8d, 'data block damaged'],
  [CLOVER_TX_IDLE, 'nothing to send'],
  [0x8f, 'nothing to receive'],
  [0xa0, 'synchronising to FEC'],
  ...[...CLOVER_FAILURES].map(([code, reason]) => [code, `link failed: ${reason}`] as const),
]);

/** In the order of the argument of $807A. */
// prettier-ignore
export const FSK_STATES = [
  'idle', 'traffic', 'repeat request', 'error', 'phasing', 'over', 'RTTY transmit', 'RTTY receive',
  'P-MODE 100', 'P-MODE 200', 'Huffman on', 'Huffman off', 'P-MODE monitor', 'P-MODE standby',
  'sending station', 'receiving station', 'AMTOR monitor', 'AMTOR standby', 'AMTOR FEC transmit',
  'AMTOR FEC receive', 'P-MODE FEC transmit', 'free signal', 'free signal timed out',
] as const;

const signed = (byte: number) => (byte << 24) >> 24;
const hasBit = (byte: number, bit: number) => (byte & (1 << bit)) !== 0;
const version = ([major = 0, minor = 0]: Words) => `${major}.${minor}`;
const sixteenBits = ([high = 0, low = 0]: Words) => (high << 8) | low;
const build = ([waveform, type = 0]: Words) => ({
  waveform: waveform === 0x48 ? 'CLOVER-2000' : 'CLOVER-II',
  build: type,
});

function statistics([power = 0, snr = 0, excess = 0, offset = 0, rate = 0, phase = 0, ecc = 0]: Words) {
  return {
    powerDb: power / 2,
    snrDb: snr / 2,
    excessPowerDb: excess / 2,
    offsetHz: signed(offset),
    throughputBytesPerSecond: rate,
    phaseDispersion: phase,
    errorCorrectionPercent: Math.min(ecc, 100),
    decodeFailed: ecc > 100,
  };
}

function waveform([format = 0, powerPercent = 0]: Words): Waveform {
  return {
    modulation: MODULATIONS[((format >> 2) & 0x0f) - FIRST_MODULATION_CODE] ?? 'unknown',
    codeBlockBytes: CODE_BLOCK_BYTES[format >> 6],
    efficiencyPercent: EFFICIENCIES_PERCENT[format & 3],
    powerPercent,
  };
}

function spectrum(words: Words, { dataMode, subChannel }: { dataMode: string; subChannel: number }) {
  const centreHz = (index: number) => subChannel * SUB_CHANNEL_HZ + index * SPECTRUM_STEP_HZ;
  return {
    levelsDb: words.map((word) => word / 2),
    // The manual gives no frequencies for the outer tuning bars of FSK.
    ...(dataMode.startsWith('clover') && { frequenciesHz: words.map((_, index) => centreHz(index)) }),
    overload: words.includes(OVERLOAD),
  };
}

/** Each turns the reply to the command of its name into units. */
export const DECODERS = {
  spectrum,
  tuningOffset: ([offset = 0]: Words) => signed(offset),
  channelStatistics: (words: Words) => ({ local: statistics(words), remote: statistics(words.slice(7)) }),
  waveform: (words: Words) => ({ local: waveform(words), remote: waveform(words.slice(2)) }),
  cloverState: ([code = 0]: Words) => CLOVER_STATES.get(code) ?? `unknown ($${hex([code])})`,
  passband: ([channel = 0]: Words) => ({
    lowHz: channel * SUB_CHANNEL_HZ,
    highHz: (channel + 1) * SUB_CHANNEL_HZ,
  }),
  leds: ([bits = 0]: Words) => ({
    standby: hasBit(bits, 5),
    call: hasBit(bits, 4),
    link: hasBit(bits, 3),
    error: hasBit(bits, 2),
    tx: hasBit(bits, 1),
    rx: hasBit(bits, 0),
  }),
  selcalOutput: ([active]: Words) => active === 1,
  inputBuffer: sixteenBits,
  selfTest: ([status = 0]: Words) => ({
    faults: SELF_TEST_FAULTS.filter((_, bit) => status !== SELF_TEST_PASSED && hasBit(status, bit)),
  }),
  productId: (words: Words) => hex(words).replace(' ', '').toUpperCase(),
  serialNumber: (words: Words) => wordsText(words).trim(),
  hardware: ([high = 0, low = 0]: Words) => ({ clover2000Board: hasBit(high, 7), revision: low & 0x0f }),
  firmwareVersion: version,
  dspVersion: version,
  bootVersion: version,
  bootChecksum: sixteenBits,
  firmwareBuild: build,
  dspBuild: build,
  secondaryInputs: ([bits = 0]: Words) => ({
    break: hasBit(bits, 7),
    rts: hasBit(bits, 5),
    control: hasBit(bits, 3),
  }),
};

export type HalReadings = { [Name in keyof typeof DECODERS]: ReturnType<(typeof DECODERS)[Name]> } & {
  fskState: string | null;
  carrierDetect: boolean;
  heard: { what: string; call?: string; secondsAgo: number }[];
};
export type Leds = HalReadings['leds'];

/** Unasked, this means that a command lost its prefix: the rest is text, and text keys RTTY. */
export function reportsRttyKeyUp({ name, words: [state = 0] }: Message): boolean {
  return name === 'fskState' && FSK_STATES[state] === 'RTTY transmit';
}
