import { KISS_DELIMITER, type CapabilityName } from '@rigport/core';
import type { FrontEnd } from '../front-ends/front-end.js';

export interface FrontEndEntry {
  readonly help: string;
  /** The station's modem must have one of these. */
  readonly needs?: readonly CapabilityName[];
  readonly udp?: true;
  readonly takesNextPort?: true;
  /** A client whose first byte is this gets this front end on rigctld's port too. */
  readonly firstByte?: number;
  load(): Promise<{ serve: FrontEnd }>;
}

export const FRONT_END_NAMES = ['rigctld', 'flrig', 'text', 'kiss', 'ardop', 'cwdaemon'] as const;
export type FrontEndName = (typeof FRONT_END_NAMES)[number];

/** Each is loaded only when a station listens with it. */
export const FRONT_ENDS: Readonly<Record<FrontEndName, FrontEndEntry>> = {
  rigctld: { help: "rigctld's protocol, usually 4532", load: () => import('../front-ends/rigctld/index.js') },
  flrig: { help: "flrig's XML-RPC, usually 12345", load: () => import('../front-ends/flrig/index.js') },
  text: {
    help: 'plain text, both ways',
    needs: ['txData', 'rxData'],
    load: () => import('../front-ends/text/index.js'),
  },
  kiss: {
    help: 'KISS, usually 8001',
    needs: ['packet', 'txData'],
    firstByte: KISS_DELIMITER,
    load: () => import('../front-ends/kiss/index.js'),
  },
  ardop: {
    help: "ARDOP's host protocol, usually 8515, with data on the next port",
    needs: ['link'],
    takesNextPort: true,
    load: () => import('../front-ends/ardop/index.js'),
  },
  cwdaemon: {
    help: "cwdaemon's protocol on UDP, usually 6789",
    needs: ['txData'],
    udp: true,
    load: () => import('../front-ends/cwdaemon/index.js'),
  },
};
