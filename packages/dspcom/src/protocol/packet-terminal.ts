import { CAN, CR, ESC } from './bytes.js';

/** A value or an error, as in `* 30 *`. */
export const FIRMWARE_ANSWER = /\* [ -~]+ \*.? *[\r\n]/;

export const PACKET_SPEEDS = { packet300: 300, packet1200: 1200, packet9600: 9600 } as const;
export type PacketMode = keyof typeof PACKET_SPEEDS;

/** A line that does not begin with ESC is transmitted, so CAN first erases whatever has been typed. */
export const firmwareCommand = (text: string): string => CAN + ESC + text + CR;

export const speedCommand = (mode: PacketMode): string => `@E${Object.keys(PACKET_SPEEDS).indexOf(mode) + 1}`;
