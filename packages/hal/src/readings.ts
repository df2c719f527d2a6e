import { hex, type ReadingTable } from '@rigport/core';
import { wordsText, type Message } from './codec.js';
import type { CommandName } from './commands.js';
import {
  CODE_BLOCK_BYTES,
  EFFICIENCIES_PERCENT,
  FIRST_MODULATION_CODE,
  MODULATIONS,
  type KnownSettings,
} from './settings.js';

type Words = readonly number[];

export type HalReadings = {
  spectrum: { levelsDb: number[]; frequenciesHz?: number[]; overload: boolean };
  tuningOffset: number;
  channelStatistics: Record<
    'local' | 'remote',
    {
      powerDb: number;
      snrDb: number;
      excessPowerDb: number;
      offsetHz: number;
      throughputBytesPerSecond: number;
      phaseDispersion: number;
      errorCorrectionPercent: number;
      decodeFailed: boolean;
    }
  >;
  waveform: Record<
    'local' | 'remote',
    { modulation: string; codeBlockBytes?: number; efficiencyPercent?: number; powerPercent: number }
  >;
  cloverState: string;
  fskState: string | null;
  heard: { what: string; call?: string; secondsAgo: number }[];
  passband: { lowHz: number; highHz: number };
  leds: Record<'standby' | 'call' | 'link' | 'error' | 'tx' | 'rx', boolean>;
  selcalOutput: boolean;
  inputBuffer: number;
  selfTest: { faults: string[] };
  productId: string;
  serialNumber: string;
  hardware: { clover2000Board: boolean; revision: number };
  firmwareVersion: string;
  dspVersion: string;
  bootVersion: string;
  bootChecksum: number;
  firmwareBuild: { waveform: string; build: number };
  dspBuild: { waveform: string; build: number };
  secondaryInputs: Record<'break' | 'rts' | 'control', boolean>;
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

function waveform([format = 0, powerPercent = 0]: Words) {
  return {
    modulation: MODULATIONS[((format >> 2) & 0x0f) - FIRST_MODULATION_CODE] ?? 'unknown',
    codeBlockBytes: CODE_BLOCK_BYTES[format >> 6],
    efficiencyPercent: EFFICIENCIES_PERCENT[format & 3],
    powerPercent,
  };
}

function spectrum(words: Words, { dataMode, subChannel }: KnownSettings) {
  const centreHz = (index: number) => subChannel * SUB_CHANNEL_HZ + index * SPECTRUM_STEP_HZ;
  return {
    levelsDb: words.map((word) => word / 2),
    // The manual gives no frequencies for the outer tuning bars of FSK.
    frequenciesHz: dataMode.startsWith('clover') ? words.map((_, index) => centreHz(index)) : undefined,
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
  serialNumber: wordsText,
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
} satisfies {
  [Name in keyof HalReadings & CommandName]: (words: Words, settings: KnownSettings) => HalReadings[Name];
};

export type Leds = HalReadings['leds'];

export const COMMON_READINGS = {
  spectrum: {
    help: 'Eight levels across the signal, for tuning',
    unit: 'dB',
    plots: [{ label: 'Tuning', kind: 'bars', field: 'levelsDb', unit: 'dB', range: [0, 80] }],
  },
  tuningOffset: {
    help: 'How far a received FSK signal is off tune',
    unit: 'Hz',
    plots: [{ label: 'FSK offset', kind: 'trend', unit: 'Hz', range: [-128, 128] }],
  },
  channelStatistics: {
    help: 'Signal-to-noise ratio, throughput and more at both ends of a CLOVER link',
    plots: [
      { label: 'CLOVER signal to noise', kind: 'trend', field: 'local.snrDb', unit: 'dB', range: [0, 50] },
      {
        label: 'CLOVER throughput',
        kind: 'trend',
        field: 'local.throughputBytesPerSecond',
        unit: 'B/s',
        range: [0, 100],
      },
    ],
  },
  waveform: { help: 'CLOVER modulation and power at both ends' },
  cloverState: { help: 'What CLOVER is doing' },
  fskState: { help: 'What the FSK modes last reported' },
  heard: { help: 'The latest calls, CQs and stations heard, newest first' },
  passband: { help: 'The audio frequencies that CLOVER uses', unit: 'Hz' },
  leds: { help: 'The lights on the front panel' },
  selcalOutput: { help: 'Whether the SELCAL output is active' },
  inputBuffer: { help: 'Characters and commands that wait inside the modem' },
  selfTest: { help: 'Faults found at power-on' },
  productId: { help: "HAL's number for the model" },
  serialNumber: { help: "The unit's serial number" },
  hardware: { help: 'Type and revision of the board' },
  firmwareVersion: { help: 'Version of the S28 file' },
  dspVersion: { help: 'Version of the LOD file' },
  bootVersion: { help: 'Version of the boot block' },
  bootChecksum: { help: 'Checksum of the boot block; 0 is good' },
  firmwareBuild: { help: 'Waveform and build of the S28 file' },
  dspBuild: { help: 'Waveform and build of the LOD file' },
} as const;

export const READINGS = {
  ...COMMON_READINGS,
  secondaryInputs: { help: 'Break, RTS and the control input of the secondary port' },
} as const satisfies ReadingTable & Record<keyof HalReadings, unknown>;

/** Unasked, this means that a command lost its prefix: the rest is text, and text keys RTTY. */
export function reportsRttyKeyUp({ name, words: [state = 0] }: Message): boolean {
  return name === 'fskState' && FSK_STATES[state] === 'RTTY transmit';
}
