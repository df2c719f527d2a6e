import { RigportError, type ErrorCode } from '@rigport/core';
import { UNIT_MODES, type UnitMode } from '../description/modes.js';
import { character, CR, ESC, NUL } from './bytes.js';

/** What follows the ACK: nothing, a string, or this many bytes, which may hold CR, NUL or ESC. */
export type Shape = 'ack' | 'string' | number;
/** What is `doubtful` holds only if nothing follows it. */
export type HostReply =
  { readonly body: string; readonly refused?: true; readonly mayGoOn?: true } | 'garbled';

const MAX_STRING_BYTES = 512;
/** The end of the last reply, which may come late, and lines that nobody asked for. */
const UNASKED_LINES = /^(?:[\r\n]*[ -~\xa0-\xff]{2,}(?=[\r\n]))*[\r\n]*/;
/** The same before an ACK, where what is left of a line can't be taken for a refusal. */
const BEFORE_ACK = /^[ -~\xa0-\xff\r\n]*[\r\n](?=\0)/;

export const hostCommand = (name: string, argument = ''): string => `${ESC}${name}:${argument}${CR}`;
export const hostString = (text: string): string => text + NUL;
export const encodeCount = (count: number): string => character(count >> 8) + character(count & 0xff);
export const decodeCount = (body: string): number => body.charCodeAt(0) * 256 + body.charCodeAt(1);

/** `undefined` while the reply is incomplete. */
export function parseHostReply(heard: string, shape: Shape): HostReply | undefined {
  const reply = heard.replace(BEFORE_ACK.test(heard) ? BEFORE_ACK : UNASKED_LINES, '');
  if (reply === '') return undefined;
  if (!reply.startsWith(NUL)) {
    if (/^.(\r\n?)?$/s.test(reply)) return { body: reply.charAt(0), refused: true, mayGoOn: true };
    return /^[ -~\xa0-\xff]+$/.test(reply) ? undefined : 'garbled';
  }
  if (shape === 'ack') return { body: '' };
  if (shape !== 'string') {
    if (reply.length < shape + 2) return undefined;
    const ends = /^\r[ -~\r\n]*$/.test(reply.slice(shape + 1));
    return ends ? { body: reply.slice(1, shape + 1) } : 'garbled';
  }
  if (reply.length > MAX_STRING_BYTES) return 'garbled';
  const [body = '', rest] = reply.slice(1).split(NUL, 2);
  // A string may hold line breaks, so without its NUL it has ended only if nothing follows.
  if (rest === undefined) return /\r\n?$/.test(body) ? { body: body.trimEnd(), mayGoOn: true } : undefined;
  if (rest === '') return undefined;
  return rest.startsWith(CR) ? { body } : 'garbled';
}

/** What it takes to send, receive and link. The unit is of use without any other command. */
export const ESSENTIAL_COMMANDS = 'bc bf bi bo br c ec er et ma mm mp ms sc sl ss zc zd zk'.split(' ');

/** The numbers that `eef` takes. */
export const FLAGS = {
  lowerSideband: '00',
  reverse: '01',
  scan: '02',
  sendConnectText: '03',
  diddle: '04',
  squelch: '05',
  packetEqualizer: '06',
  usos: '07',
  answerWru: '08',
  automaticStatus: '09',
  cwDecode: '10',
  amtorLowerCase: '11',
  mailbox: '12',
  autoLineFeed: '13',
} as const;

/** Small numbers travel as one character, counted from $30. */
export const encodeDigit = (value: number): string => character(0x30 + value);
export const decodeDigit = (body: string, index = 0): number => body.charCodeAt(index) - 0x30;
export const decodeMode = (body: string): UnitMode | undefined => UNIT_MODES[decodeDigit(body)];
export const modeCode = (mode: UnitMode): string => encodeDigit(UNIT_MODES.indexOf(mode));

/** The manual gives 10 and 20 to 26 without a base. Read as hex they collide with nothing, so both are taken. */
const statusNumber = (byte: number): number => (byte === 0x10 ? 10 : byte >= 0x20 ? byte - 12 : byte);

/** Status byte 4. `link` faults end a call or a link; `transceiver` faults answer a change of frequency. */
const FAULTS = new Map<number, readonly [Fault['topic'], ErrorCode, string]>([
  [1, ['notice', 'rejected', 'the unit got a command that it does not know']],
  [4, ['notice', 'rejected', 'another station called while the link was rephasing']],
  [5, ['link', 'rejected', 'the other station did not answer']],
  [6, ['link', 'rejected', 'the other station is busy']],
  [7, ['link', 'cancelled', 'the other station ended the link']],
  [8, ['link', 'rejected', 'the link was lost']],
  [9, ['notice', 'rejected', 'the link is rephasing']],
  [10, ['link', 'rejected', 'the link failed while it was being ended']],
  [20, ['transceiver', 'invalid-argument', 'the unit refused the dwell time']],
  [21, ['transceiver', 'invalid-argument', 'the unit refused the first frequency']],
  [22, ['transceiver', 'invalid-argument', 'the unit refused one of the frequencies']],
  [23, ['transceiver', 'invalid-argument', 'the transceiver does not accept the frequency']],
  [24, ['transceiver', 'rejected', 'the transceiver reports an error']],
  [25, ['transceiver', 'rejected', 'the transceiver does not answer: check its cable, type and jumper J3']],
  [26, ['transceiver', 'unsupported', 'the unit has no second serial port']],
]);
export const NO_LINK_FAULTS: readonly number[] = [5, 6];
export const ENDED_BY_OTHER_STATION = 7;
export const REPHASING = 9;

export interface Fault {
  readonly number: number;
  readonly topic: 'notice' | 'link' | 'transceiver';
  readonly error: RigportError;
}

function decodeFault(number: number): Fault | undefined {
  if (number === 0) return undefined;
  const [topic, code, message] = FAULTS.get(number) ?? ['notice', 'rejected', 'the unit reports a fault'];
  return { number, topic, error: new RigportError(code, `${message} (DSPCOM error ${number})`) };
}

const OPERATING_MODES = new Map([
  [0, 'ready'],
  [2, 'rtty'],
  [3, 'fec'],
  [4, 'amtor'],
  [5, 'pactor-ascii'],
  [6, 'pactor-huffman'],
  [7, 'pactor-binary'],
  [8, 'dual-standby'],
  [9, 'pactor'],
  [20, 'cw-paddle'],
  [21, 'cw'],
  [22, 'cw-listen'],
]);

export const STATUS_BYTES = 6;
export type UnitStatus = ReturnType<typeof decodeStatus>;

/** The answer to `ss`. */
export function decodeStatus(body: string) {
  const bit = (byte: number, index: number) => ((body.charCodeAt(byte - 1) >> index) & 1) === 1;
  return {
    standby: bit(1, 0),
    slave: bit(1, 1),
    listen: bit(1, 2),
    fec: bit(1, 3),
    linked: bit(1, 4) || bit(1, 5),
    sending: bit(1, 6),
    channelBusy: bit(2, 0),
    callHeard: bit(2, 1),
    scannerStepped: bit(2, 2),
    figuresShift: bit(2, 3),
    fault: decodeFault(statusNumber(body.charCodeAt(3))),
    mode: OPERATING_MODES.get(statusNumber(body.charCodeAt(4))) ?? 'unknown',
    modulation: ['fsk', 'psk', 'dpsk'][body.charCodeAt(5) - 1] ?? 'unknown',
  };
}

const LINK_ACTIVITIES = [
  'none',
  'traffic',
  'idle',
  'standby',
  'error',
  'request',
  'over',
  'memory-arq',
  'rephasing',
  'ending',
  'calling',
] as const;

export const LINK_STATUS_BYTES = 4;
export type LinkActivity = ReturnType<typeof decodeLinkStatus>['activity'];

/** The answer to `sl`. */
export function decodeLinkStatus(body: string) {
  const activity = LINK_ACTIVITIES[statusNumber(body.charCodeAt(0))] ?? ('unknown' as const);
  return { activity, trafficQuality: body.charCodeAt(2), signalQuality: body.charCodeAt(3) };
}

const SELF_TEST_BITS = [
  'DSP data RAM',
  'DSP program RAM',
  'DSP EPROM',
  'reserved',
  'processor RAM',
  'processor EPROM',
  'processor RAM and EPROM',
];

/** The answer to `sh`. */
export function decodeSelfTest(body: string) {
  const byte = body.charCodeAt(0);
  return { faults: SELF_TEST_BITS.filter((_, bit) => (byte >> bit) & 1), secondPort: byte >= 0x80 };
}

export const CONTROL_CHARACTERS = ['command', 'changeover', 'wru', 'qrt', 'break', 'clear'] as const;
export type ControlCharacters = Record<(typeof CONTROL_CHARACTERS)[number], string>;

/** The answer to `eecz`. Without one, the characters as delivered. */
export function decodeControlCharacters(body = '\x1b\x19$\x04\x14\x18'): ControlCharacters {
  const entries = CONTROL_CHARACTERS.map((name, index) => [name, body.charAt(index)]);
  return Object.fromEntries(entries) as ControlCharacters;
}

export interface Tones {
  readonly markHz: number;
  readonly spaceHz: number;
}

export function encodeTones({ markHz, spaceHz }: Tones): string {
  return [markHz, spaceHz].map((toneHz) => String(toneHz).padStart(4, '0')).join('/');
}

export function decodeTones(body: string): Tones | undefined {
  const match = /^\s*(\d{3,4}) *\/ *(\d{3,4})(?![!-~])/.exec(body);
  return match ? { markHz: Number(match[1]), spaceHz: Number(match[2]) } : undefined;
}

/** The answer to `ftg`, and to terminal mode's `FRQ`. Modes from 2 on depend on the transceiver. */
export function decodeTransceiver(body: string) {
  const match = /^\s*(\d) *, *(\d{1,9})(?![!-+\--~])/.exec(body);
  if (!match) return undefined;
  return { mode: ['USB', 'LSB'][Number(match[1])] ?? 'other', frequencyHz: Number(match[2]) };
}
