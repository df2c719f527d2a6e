import { character, NUL, plain } from './bytes.js';

/** WA8DED host mode: one reply to each frame, nothing unasked, no checksum. */

export const UNCONNECTED_CHANNEL = 0;
export const POLL_CHANNEL = 255;
export const MAX_FRAME_BYTES = 256;

const KINDS = [
  'done',
  'text',
  'failure',
  'status',
  'header',
  'header-with-data',
  'monitored',
  'data',
] as const;
const MAX_TEXT_BYTES = 512;

export interface TncReply {
  readonly channel: number;
  readonly kind: (typeof KINDS)[number];
  readonly body: string;
}

function frame(channel: number, isCommand: boolean, body: string): string {
  return character(channel) + character(Number(isCommand)) + character(body.length - 1) + body;
}

export const commandFrame = (channel: number, text: string): string => frame(channel, true, text);
export const dataFrame = (channel: number, data: string): string => frame(channel, false, data);

/** `undefined` while the reply is incomplete. */
export function parseTncReply(heard: string): TncReply | 'garbled' | undefined {
  if (heard.length < 2) return undefined;
  const [channel, kind] = [heard.charCodeAt(0), KINDS[heard.charCodeAt(1)]];
  if (!kind) return 'garbled';
  const ending = (length: number, body: string) =>
    heard.length === length ? { channel, kind, body } : 'garbled';
  if (kind === 'done') return ending(2, '');
  if (kind === 'monitored' || kind === 'data') {
    const length = heard.length < 3 ? Infinity : heard.charCodeAt(2) + 4;
    return heard.length < length ? undefined : ending(length, heard.slice(3));
  }
  const end = heard.indexOf(NUL, 2);
  if (end >= 0) return ending(end + 1, heard.slice(2, end));
  return heard.length > MAX_TEXT_BYTES ? 'garbled' : undefined;
}

/** The answer to `G` on the poll channel holds each waiting channel's number plus one. */
export const waitingChannels = (body: string): number[] => Array.from(body, (one) => one.charCodeAt(0) - 1);

const FIRST_CONNECTED_STATE = 4;

/**
 * The answer to `L`: how many frames are not acknowledged yet. `undefined` without a link, and while a link status
 * waits to be fetched: after a reset, or on the next caller's link, the counts say nothing of our frames.
 */
export function outstandingFrames(body: string): number | undefined {
  const [statuses, , unsent = 0, unacknowledged = 0] = counts(body);
  return statuses === 0 && channelPhase(body) === 'linked' ? unsent + unacknowledged : undefined;
}

/** By the answer to `L`. */
export function channelPhase(body: string): 'idle' | 'changing' | 'linked' | undefined {
  const state = counts(body)[5];
  if (state === undefined) return undefined;
  return state === 0 ? 'idle' : state < FIRST_CONNECTED_STATE ? 'changing' : 'linked';
}

const counts = (body: string): number[] =>
  /^\d+( \d+){5}(?!\S)/.exec(plain(body))?.[0].split(' ').map(Number) ?? [];

/** The argument of `I` or `C`. The firmware takes a first digipeater of these names for the word "via". */
export function callList([call = '', ...path]: readonly string[]): string {
  const looksLikeVia = /^V(IA?)?(-|$)/.test(path[0] ?? '');
  return [call, ...(looksLikeVia ? ['via'] : []), ...path].join(' ');
}

/** The answer to `I` or `C`. */
export const parseCallList = (body: string): string[] =>
  plain(body)
    .replace(/^(\S+) VIA /, '$1 ')
    .split(' ');

const LINK_EVENTS = {
  CONNECTED: 'connected',
  DISCONNECTED: 'disconnected',
  BUSY: 'busy',
  'LINK FAILURE': 'failed',
  'LINK RESET': 'reset',
  'FRAME REJECT': 'reset',
} as const;
export type LinkEvent = (typeof LINK_EVENTS)[keyof typeof LINK_EVENTS];

export function parseLinkStatus(body: string): { event: LinkEvent; call: string } | undefined {
  const [, words, call = ''] = /^(?:\(\d+\) ?)?([A-Z ]+?) (?:TO|FM|WITH) (\S+)/.exec(plain(body)) ?? [];
  const event = Object.entries(LINK_EVENTS).find(([name]) => name === words)?.[1];
  return event && { event, call };
}
