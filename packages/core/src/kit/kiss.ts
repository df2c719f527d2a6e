const FEND = 0xc0;
const FESC = 0xdb;
const ESCAPED = new Map([
  [FEND, 0xdc],
  [FESC, 0xdd],
]);
const UNESCAPED = new Map([...ESCAPED].map(([byte, code]) => [code, byte]));

export const KISS_DELIMITER = FEND;
export const MAX_KISS_FRAME_BYTES = 4096;

/** The low half of a frame's type byte; the high half is the port. */
export const KISS_COMMANDS = {
  data: 0,
  txDelay: 1,
  persistence: 2,
  slotTime: 3,
  txTail: 4,
  fullDuplex: 5,
} as const;

export interface KissFrame {
  readonly type: number;
  readonly payload: Uint8Array;
}

/** With a delimiter of its own at each end, since some clients lose a frame that shares one. */
export function kissFrame(type: number, payload: Uint8Array): Uint8Array {
  const body = [type, ...payload].flatMap((byte) => {
    const code = ESCAPED.get(byte);
    return code === undefined ? [byte] : [FESC, code];
  });
  return Uint8Array.from([FEND, ...body, FEND]);
}

/** Takes any fragmentation, and delimiters shared or repeated. A damaged frame is dropped whole. */
export class KissDecoder {
  private frame: number[] = [];
  private escaping = false;
  /** Until the next delimiter. At the start, since what precedes the first is no frame. */
  private skipping = true;

  constructor(private readonly dropped?: (reason: string) => void) {}

  push(bytes: Uint8Array): KissFrame[] {
    const frames: KissFrame[] = [];
    for (const byte of bytes) {
      if (byte !== FEND) {
        if (!this.skipping) this.add(byte);
        continue;
      }
      if (this.escaping) this.drop('it ends in the middle of an escape');
      const [type, ...payload] = this.frame;
      if (type !== undefined) frames.push({ type, payload: Uint8Array.from(payload) });
      this.frame = [];
      this.skipping = false;
    }
    return frames;
  }

  private add(byte: number): void {
    const value = this.escaping ? UNESCAPED.get(byte) : byte;
    if (value === undefined) return this.drop('it has a wrong escape');
    this.escaping = byte === FESC;
    if (this.escaping) return;
    if (this.frame.length > MAX_KISS_FRAME_BYTES)
      return this.drop(`it is over ${MAX_KISS_FRAME_BYTES} bytes`);
    this.frame.push(value);
  }

  private drop(reason: string): void {
    this.frame = [];
    this.escaping = false;
    this.skipping = true;
    this.dropped?.(reason);
  }
}
