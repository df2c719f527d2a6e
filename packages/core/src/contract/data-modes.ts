import { entryOf } from './names.js';

/**
 * The names that the `dataMode` setting has in every plugin, and what each mode carries: `text` to whoever
 * listens, data on an ARQ `link`, `morse`, AX.25 `packet` frames, or `audio` that never passes the serial port.
 */
export const DATA_MODES = {
  baudot: 'text',
  ascii: 'text',
  psk31: 'text',
  qpsk31: 'text',
  amtor: 'link',
  'amtor-fec': 'text',
  pactor: 'link',
  'pactor-fec': 'text',
  clover: 'link',
  'clover-fec': 'text',
  cw: 'morse',
  packet300: 'packet',
  packet1200: 'packet',
  packet9600: 'packet',
  fax: 'audio',
  voice: 'audio',
  demodulator: 'audio',
} as const;

export type DataMode = keyof typeof DATA_MODES;
export type DataKind = (typeof DATA_MODES)[DataMode];

export function dataKind(mode: unknown): DataKind | undefined {
  return entryOf<DataKind>(DATA_MODES, String(mode));
}
