/** Starts every command and every status block. There is no escape, so it can never be text. */
const ANNOUNCER = 0x01;
const UNUSED = 0xff;
const STATUS_BYTES = 12;

const OPCODE = { module: 0xf0, bits: 0xf1, reverse: 0xf2, stopBits: 0xf3, usos: 0xf4, baud: 0xf5, key: 0xff };
const CODE_BITS = [5, 7, 8] as const;
/** Numbered from 1 in the status. For the command the manual says that too, and also from 0. */
const STOP_BITS = [1, 1.5, 2] as const;
const FLAG = [false, true];

/** How characters go on the air. */
export type Format = Readonly<{
  bits: (typeof CODE_BITS)[number];
  reverse: boolean;
  stopBits: (typeof STOP_BITS)[number];
  usos: boolean;
  baud: number;
}>;
export type Setup = Format & Readonly<{ echo: boolean }>;
export type KeyerStatus = Setup & Readonly<{ open: boolean; transmitting: boolean }>;

/** As the keyer powers up and opens. */
export const DEFAULT_SETUP: Setup = {
  bits: 5,
  reverse: false,
  stopBits: 1.5,
  usos: true,
  baud: 45,
  echo: true,
};

export type Bytes = readonly number[];

const command = (opcode: number, first: number, second = UNUSED): Bytes => [ANNOUNCER, opcode, first, second];

/** The keyer ignores an unused parameter. After 01 the usual FF would leave the start of TX, were the announcer lost. */
const setting = (opcode: number, value: number) => command(opcode, value, value === ANNOUNCER ? 0 : UNUSED);

export const GET_STATUS = command(OPCODE.module, UNUSED);
export const CLOSE = command(OPCODE.module, 0);
export const TX = command(OPCODE.key, 1);
export const RX = command(OPCODE.key, 0);
export const openCommand = (echo: boolean): Bytes => command(OPCODE.module, 1, Number(echo));

export const NUL = 0x00;
/** Completes a command that was cut short anywhere. `01 FF` becomes RX, where the next announcer would make it TX. */
export const FILLER: Bytes = [NUL, NUL, NUL];

const ENCODERS: Record<keyof Format, (format: Format, stopBitsFromZero: boolean) => Bytes> = {
  bits: ({ bits }) => setting(OPCODE.bits, bits),
  reverse: ({ reverse }) => setting(OPCODE.reverse, Number(reverse)),
  stopBits: ({ stopBits }, fromZero) =>
    setting(OPCODE.stopBits, STOP_BITS.indexOf(stopBits) + (fromZero ? 0 : 1)),
  usos: ({ usos }) => setting(OPCODE.usos, Number(usos)),
  baud: ({ baud }) => command(OPCODE.baud, baud >> 8, baud & 0xff),
};

export function differences(held: Setup, wanted: Setup): (keyof Setup)[] {
  return (Object.keys(DEFAULT_SETUP) as (keyof Setup)[]).filter((name) => held[name] !== wanted[name]);
}

/** The commands that take the keyer from one format to another. The echo is set by Open. */
export function setupCommands(held: Setup, wanted: Setup, stopBitsFromZero = false): Bytes {
  return differences(held, wanted).flatMap((name) =>
    name === 'echo' ? [] : ENCODERS[name](wanted, stopBitsFromZero),
  );
}

function parseStatus(block: Buffer): KeyerStatus | undefined {
  const bits = CODE_BITS.find((known) => known === block.readUInt8(1));
  const reverse = FLAG[block.readUInt8(2)];
  const stopBits = STOP_BITS[block.readUInt8(3) - 1];
  const usos = FLAG[block.readUInt8(4)];
  const baud = block.readUInt16BE(5);
  const module = (['closed', 'open', 'echoing'] as const)[block.readUInt8(7)];
  const transmitting = FLAG[block.readUInt8(8)];
  if (!bits || !stopBits || !module) return undefined;
  if (reverse === undefined || usos === undefined || transmitting === undefined) return undefined;
  return {
    bits,
    reverse,
    stopBits,
    usos,
    baud,
    open: module !== 'closed',
    echo: module === 'echoing',
    transmitting,
  };
}

export type Message =
  /** An echo, or part of a banner. */
  | { readonly kind: 'text'; readonly byte: number }
  | { readonly kind: 'status'; readonly status: KeyerStatus }
  /** Bytes that began like a status block, and led to a value that the manual does not list. */
  | { readonly kind: 'noise'; readonly bytes: Bytes };

/** Separates status blocks from the text around them. It holds at most one unfinished block. */
export class Decoder {
  private block: number[] = [];

  get inBlock(): boolean {
    return this.block.length > 0;
  }

  push(byte: number): Message[] {
    // A stray announcer must not swallow the echoes that follow it.
    if (this.block.length === 1 && !CODE_BITS.some((bits) => bits === byte))
      return [{ kind: 'noise', bytes: this.abandon() }, ...this.push(byte)];
    if (!this.inBlock && byte !== ANNOUNCER) return [{ kind: 'text', byte }];
    if (this.block.push(byte) < STATUS_BYTES) return [];
    const bytes = this.abandon();
    const status = parseStatus(Buffer.from(bytes));
    return [status ? { kind: 'status', status } : { kind: 'noise', bytes }];
  }

  /** Gives up the unfinished block, and returns it. */
  abandon(): Bytes {
    return this.block.splice(0);
  }
}
