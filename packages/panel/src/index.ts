/** What passes over the panel's WebSocket. Page and daemon are built together, so none of it is a public format. */
import type {
  ActionSpec,
  DeviceStatus,
  FrequencySpec,
  Json,
  ModeSpec,
  ReadingSpec,
  SettingTable,
  StationStatus,
  Value,
} from '@rigport/core';

/** What a station offers. It changes when a device turns out to have more or less than its model. */
export interface Layout {
  readonly simulated: boolean;
  readonly frequency: FrequencySpec;
  readonly modes: Readonly<Record<string, ModeSpec>>;
  readonly has: Readonly<Record<'ptt' | 'txData' | 'rxData' | 'link', boolean>>;
  readonly settings: SettingTable;
  /** Taking a reading that `disturbs` locks the radio's own controls meanwhile. */
  readonly readings: Readonly<Record<string, ReadingSpec & { readonly disturbs: boolean }>>;
  readonly actions: Readonly<Record<string, ActionSpec & { readonly locked: boolean }>>;
  readonly macros: Readonly<Record<string, string>>;
}

export type DeviceView = DeviceStatus & { readonly title: string };

export interface State extends StationStatus {
  readonly secondsLeft: number | null;
  readonly devices: readonly DeviceView[];
  readonly clients: readonly string[];
  readonly values: Readonly<Record<string, Value | undefined>>;
}

/** Text and frames hold one character for each byte. */
export type StationMessage =
  | { readonly type: 'layout'; readonly layout: Layout }
  | { readonly type: 'state'; readonly state: State }
  | { readonly type: 'received' | 'frame' | 'failure'; readonly text: string }
  | { readonly type: 'sent'; readonly text: string; readonly txPending: number };

export type ServerMessage =
  | (StationMessage & { readonly station: string })
  | { readonly type: 'hello'; readonly stations: readonly string[] }
  | { readonly type: 'heartbeat' }
  | { readonly type: 'reply'; readonly id: number; readonly result?: Json; readonly error?: string };

export type Verb =
  | 'frequency'
  | 'transmitFrequency'
  | 'split'
  | 'mode'
  | 'key'
  | 'stop'
  | 'text'
  | 'macro'
  | 'connect'
  | 'disconnect'
  | 'set'
  | 'read'
  | 'action';

export interface Request {
  readonly id: number;
  readonly station: string;
  readonly verb: Verb;
  /** As typed: the daemon checks them as it does any client's. */
  readonly words: readonly string[];
}

export const HEARTBEAT_MS = 1000;
/** What the page's script sends for each heartbeat, to show that it still runs. */
export const HEARTBEAT_ANSWER = 'alive';
/** After this many heartbeats' silence, each end takes the other for gone. */
export const MISSED_HEARTBEATS = 3;
