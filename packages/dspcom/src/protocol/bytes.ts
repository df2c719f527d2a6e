/** The encoders and parsers work on strings with one character for each byte. */
export const toText = (bytes: Uint8Array): string => Buffer.from(bytes).toString('latin1');
export const toBytes = (text: string): Uint8Array => Buffer.from(text, 'latin1');
export const character = (code: number): string => String.fromCharCode(code);

/** A reply in words, whatever its padding, line ends and letter case. */
export const plain = (reply: string): string => reply.trim().replace(/\s+/g, ' ').toUpperCase();

export const NUL = '\x00';
export const CR = '\r';
export const CAN = '\x18';
export const ESC = '\x1b';
