import type { Layout, ServerMessage, State, StationMessage } from '../src/index.js';
import { formatFrame, visible } from './text.js';

const MAX_SCROLLBACK_CHARACTERS = 50_000;

export interface Passage {
  readonly kind: 'received' | 'sent' | 'frame';
  readonly text: string;
}

export interface StationData {
  readonly name: string;
  readonly layout?: Layout;
  readonly state?: State;
  readonly passages: readonly Passage[];
  /** What this page has typed ahead and has not left yet. */
  readonly queued: string;
}

export interface PanelData {
  readonly live: boolean;
  readonly stations: readonly StationData[];
  readonly notice?: string;
}

export type Change =
  | ServerMessage
  | { readonly type: 'offline' }
  | { readonly type: 'notice'; readonly text?: string }
  | { readonly type: 'queued'; readonly station: string; readonly text: string };

function append(passages: readonly Passage[], kind: Passage['kind'], text: string): Passage[] {
  const last = passages.at(-1);
  const grown =
    last?.kind === kind
      ? [...passages.slice(0, -1), { kind, text: last.text + text }]
      : [...passages, { kind, text }];
  let room = MAX_SCROLLBACK_CHARACTERS;
  return grown
    .toReversed()
    .flatMap((passage) => {
      const kept = room > 0 ? [{ ...passage, text: passage.text.slice(-room) }] : [];
      room -= passage.text.length;
      return kept;
    })
    .toReversed();
}

const tail = (text: string, length: number) => text.slice(Math.max(0, text.length - length));

function changeStation(
  station: StationData,
  change: StationMessage | (Change & { type: 'queued' }),
): StationData {
  const { passages, queued } = station;
  switch (change.type) {
    case 'layout':
      return { ...station, layout: change.layout };
    case 'state':
      return { ...station, state: change.state, queued: tail(queued, change.state.txPending) };
    case 'queued':
      return { ...station, queued: tail(queued + change.text, MAX_SCROLLBACK_CHARACTERS) };
    case 'sent':
      return {
        ...station,
        passages: append(passages, 'sent', visible(change.text)),
        queued: tail(queued, change.txPending),
      };
    case 'received':
      return { ...station, passages: append(passages, 'received', visible(change.text)) };
    case 'frame':
      return { ...station, passages: append(passages, 'frame', `${visible(formatFrame(change.text))}\n`) };
    case 'failure':
      return station;
  }
}

export function reduce(data: PanelData, change: Change): PanelData {
  switch (change.type) {
    case 'hello': {
      const known = (name: string) => data.stations.find((station) => station.name === name);
      return {
        live: true,
        stations: change.stations.map((name) => known(name) ?? { name, passages: [], queued: '' }),
      };
    }
    case 'offline':
      // The state goes, so that nothing stale can pass for live. What was said stays.
      return {
        live: false,
        stations: data.stations.map((station) => ({ ...station, state: undefined, queued: '' })),
      };
    case 'notice':
      return { ...data, notice: change.text };
    case 'failure':
      return { ...data, notice: `${change.station}: ${change.text}` };
    case 'heartbeat':
    case 'reply':
      return data;
    default:
      return {
        ...data,
        stations: data.stations.map((station) =>
          station.name === change.station ? changeStation(station, change) : station,
        ),
      };
  }
}
