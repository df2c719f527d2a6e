import { entryOf } from '@rigport/core';
import { parseConfiguration, type Configuration } from '../../common/protocol/configuration.js';
import type { Agc, Emission, Filter } from '../../common/description/modes.js';
import type { Power } from '../../common/description/specs.js';

export type Warnings = {
  /** Above 4. */
  readonly swrHigh: boolean;
  readonly powerReduced: boolean;
  /** The tuner did not respond when last told to tune. */
  readonly tunerFailed: boolean;
};

export type Message =
  | { readonly kind: 'prompt' | 'xon' | 'xoff' | 'syntax-error' | 'illegal' }
  | { readonly kind: 'warning'; readonly warning: Partial<Warnings> }
  | { readonly kind: 'text'; readonly text: string };

export const MAX_LINE_LENGTH = 128;
/** No command has this character, so it turns half a command, which a bare CR would run, into a syntax error. */
export const SPOILER = '/';

const LINES: Readonly<Record<string, Message>> = {
  'SWR?': { kind: 'warning', warning: { swrHigh: true } },
  'SWR!': { kind: 'warning', warning: { swrHigh: false } },
  'PWR?': { kind: 'warning', warning: { powerReduced: true } },
  'PWR!': { kind: 'warning', warning: { powerReduced: false } },
};

const capital = (letter: string) => letter.toUpperCase();

function classify(text: string): Message {
  if (/^ATU\W?$/.test(text)) return { kind: 'warning', warning: { tunerFailed: true } };
  if (text.startsWith('?')) return { kind: 'syntax-error' };
  // The manual's sign for an illegal command is illegible, so the word or any lone sign but an echo is taken for it.
  if (text !== SPOILER && /^\W$|ILLEGAL/.test(text)) return { kind: 'illegal' };
  return entryOf(LINES, text) ?? { kind: 'text', text };
}

/** Splits what the unit says into messages. A line ends at CR, LF or the prompt, and is cut at its limit. */
export class MessageDecoder {
  private line = '';

  decode(bytes: Uint8Array): Message[] {
    return Array.from(bytes).flatMap((byte) => this.take(String.fromCharCode(byte)));
  }

  /** Ends the line that has begun. */
  flush(): Message[] {
    const text = this.line.trim();
    this.line = '';
    return text ? [classify(text)] : [];
  }

  private take(character: string): Message[] {
    if (character === '\x11') return [{ kind: 'xon' }];
    if (character === '\x13') return [{ kind: 'xoff' }];
    if (character === '>') return [...this.flush(), { kind: 'prompt' }];
    if (character === '\r' || character === '\n') return this.flush();
    if (character >= ' ' && this.line.length < MAX_LINE_LENGTH)
      this.line += character.replace(/[a-z]/, capital);
    // These come unasked, so no prompt need follow to end their line.
    return /^[SP]WR[?!]$/.test(this.line.trim()) ? this.flush() : [];
  }
}

export interface Query<Answer> {
  readonly command: string;
  /** `undefined` for a damaged answer. */
  readonly parse: (lines: readonly string[]) => Answer | undefined;
}

const EMISSIONS: Readonly<Record<string, Emission>> = {
  J3E: 'usb',
  R3E: 'r3e',
  H3E: 'am',
  A1A: 'cw',
  A2A: 'mcw',
  F1B: 'telex',
  LSB: 'lsb',
  USB: 'usb',
  AM: 'am',
  CW: 'cw',
  MCW: 'mcw',
  TELEX: 'telex',
};

/** The manual shows one value of most fields. The others are recognised by the words of their commands. */
const FILTER_WORDS = { wide: /^W/, intermediate: /^I/, narrow: /^N/, veryNarrow: /^[VU]/ };
const POWER_WORDS = {
  full: /^(MAX|FULL)$/,
  'medium-full': /^FMED/,
  medium: /^MED(IUM)?$/,
  'medium-low': /^MLOW/,
  low: /^(MIN|LOW)$/,
};
const AGC_WORDS = { slow: /AGCSLOW/, fast: /AGCFAST/, off: /AGCOFF/ };

/** The value after `NAME =`, without spaces. */
function field(lines: readonly string[], name: string): string {
  return new RegExp(`${name}=(.*)`).exec(lines.join('\n').replaceAll(' ', ''))?.[1] ?? '';
}

function meaningOf<Meaning extends string>(text: string, words: Record<Meaning, RegExp>) {
  return (Object.keys(words) as Meaning[]).find((meaning) => words[meaning].test(text));
}

function parseKhz(text: string, shape: RegExp): number | undefined {
  return shape.test(text) ? Math.round(parseFloat(text) * 1000) + 0 : undefined;
}

export type SideStatus = {
  readonly frequencyHz: number;
  readonly emission: Emission;
  readonly duplex: boolean;
};
/** Here and for the transmitter, `undefined` stands for a word that is not recognised. */
export type ReceiverStatus = SideStatus & {
  readonly filter: Filter | undefined;
  readonly agc: Agc | undefined;
  readonly preamp: boolean | undefined;
  readonly attenuator: boolean | undefined;
};
export type TransmitterStatus = SideStatus & {
  readonly power: Power | undefined;
  readonly on: boolean | undefined;
};

function parseSide(lines: readonly string[], frequencyField: string): SideStatus | undefined {
  const frequencyHz = parseKhz(field(lines, frequencyField), /^\d{1,5}\.\d\d?(KHZ|$)/);
  const [operation = '', emissionName = ''] = field(lines, 'MODE').split(',');
  const emission = entryOf(EMISSIONS, emissionName);
  if (frequencyHz === undefined || !emission || !field(lines, 'STATUS')) return undefined;
  return { frequencyHz, emission, duplex: operation.startsWith('D') };
}

export const RECEIVER: Query<ReceiverStatus> = {
  command: 'Z?',
  parse(lines) {
    const side = parseSide(lines, 'RXFRQ');
    const filter = meaningOf(field(lines, 'BANDW'), FILTER_WORDS);
    const status = field(lines, 'STATUS');
    const isOn = (name: string) => (status.includes(name) ? !status.includes(`${name}OFF`) : undefined);
    const switches = { agc: meaningOf(status, AGC_WORDS), preamp: isOn('RFAMP'), attenuator: isOn('ATT') };
    return side && { ...side, filter, ...switches };
  },
};

export const TRANSMITTER: Query<TransmitterStatus> = {
  command: 'T?',
  parse(lines) {
    const side = parseSide(lines, 'TXFRQ');
    const power = meaningOf(field(lines, 'POWER'), POWER_WORDS);
    const state = meaningOf(field(lines, 'STATUS'), { on: /^ON/, off: /^OFF/ });
    return side && { ...side, power, on: state && state === 'on' };
  },
};

/** From the start of the answer to `T?`, as soon as that has got to the hundreds of hertz. */
export function earlyTransmitHz(text: string): number | undefined {
  return parseKhz(/TXFRQ=(\d+\.\d)/.exec(text.toUpperCase().replaceAll(' ', ''))?.[1] ?? '', /./);
}

export const BFO: Query<number> = {
  command: 'B?',
  parse: (lines) => parseKhz(field(lines, 'BF[O0]FRQ'), /^[+-]?\d\.\d\d?(KHZ|$)/),
};

export const CONFIGURATION: Query<Configuration> = {
  command: 'C',
  parse: (lines) => lines.map(parseConfiguration).find(Boolean),
};

export const VERSION: Query<string> = {
  command: 'VS',
  parse: (lines) => /VERSION +(\S.*)/.exec(lines.join('\n'))?.[1],
};

export const MENU: Query<readonly string[]> = {
  command: 'HL',
  parse: (lines) => (lines.length > 0 ? lines : undefined),
};

export type SkantiTuReadings = {
  warnings: Warnings;
  receiverStatus: ReceiverStatus;
  transmitterStatus: TransmitterStatus;
  bfo: number;
  configuration: Configuration;
  version: string;
  menu: readonly string[];
};

export function selfCheckErrors(lines: readonly string[]): number[] {
  return Array.from(lines.join('\n').matchAll(/#(\d\d)/g), ([, code]) => Number(code));
}
