import { hex, isRigportError, RigportError, type ErrorCode } from '@rigport/core';
import { commandNamed, COMMANDS, REPORTS, type CommandName, type Length } from '../description/opcodes.js';

const WORD = 0x80;
const LITERAL = 0x81;
const TOGGLE_ON = 0x10;
/** The serial number is the longest string, and the EEPROM's the longest counted reply. */
const MAX_STRING_WORDS = 22;
const MAX_COUNTED_WORDS = 32;

export type Words = readonly number[];
export type MessageName = CommandName | keyof typeof REPORTS;

/** An echo, a reply or a report. Its words are without the null or the count that frames them. */
export interface Message {
  readonly name: MessageName;
  readonly code: number;
  readonly words: Words;
}

export type Decoded =
  | { readonly kind: 'data'; readonly bytes: number[] }
  | { readonly kind: 'message'; readonly message: Message }
  | { readonly kind: 'noise'; readonly words: Words };

const SHAPES = new Map<number, { name: MessageName; length: Length }>();
for (const name of Object.keys(COMMANDS) as CommandName[]) {
  const { code, form, reply = 0 } = commandNamed(name);
  SHAPES.set(code, { name, length: reply });
  if (form === 'toggle') SHAPES.set(code + TOGGLE_ON, { name, length: 0 });
}
for (const [name, [code, length]] of Object.entries(REPORTS)) {
  SHAPES.set(code, { name: name as MessageName, length });
}

export const textWords = (text: string): number[] => [...Buffer.from(text, 'latin1')];
export const wordsText = (words: Words): string => Buffer.from(words).toString('latin1');
export const highThenLow = (value: number): number[] => [value >> 8, value & 0xff];

/** The code that a command goes out as, and is echoed with. */
export function codeOf(name: CommandName, words: Words): number {
  const { code, form } = commandNamed(name);
  return form === 'toggle' && words[0] ? code + TOGGLE_ON : code;
}

/** Every argument gets the prefix, $80, $81 and $00 among them. */
export function encodeCommand(name: CommandName, words: Words = []): Uint8Array {
  const { form } = commandNamed(name);
  const tail = form === 'toggle' ? [] : form === 'string' ? [...words, 0] : words;
  return Uint8Array.from([codeOf(name, words), ...tail].flatMap((word) => [WORD, word]));
}

export function encodeData(bytes: Uint8Array): Uint8Array {
  return Uint8Array.from([...bytes].flatMap((byte) => (isPrefix(byte) ? [LITERAL, byte] : [byte])));
}

const isPrefix = (byte: number) => byte === WORD || byte === LITERAL;

/** Splits what the modem sends into data and messages. It holds one unfinished message at most. */
export class Decoder {
  private prefix?: number;
  private unfinished?: { name: MessageName; code: number; length: Length; words: number[] };

  decode(bytes: Uint8Array): Decoded[] {
    const found: Decoded[] = [];
    for (const byte of bytes) {
      const { prefix } = this;
      this.prefix = prefix === undefined && isPrefix(byte) ? byte : undefined;
      if (this.prefix !== undefined) continue;
      const last = found.at(-1);
      if (prefix === WORD) found.push(...this.takeWord(byte));
      else if (last?.kind === 'data') last.bytes.push(byte);
      else found.push({ kind: 'data', bytes: [byte] });
    }
    return found;
  }

  private takeWord(word: number): Decoded[] {
    const { unfinished } = this;
    if (!unfinished) {
      const shape = SHAPES.get(word);
      if (!shape) return [{ kind: 'noise', words: [word] }];
      this.unfinished = { ...shape, code: word, words: [] };
    } else if (canFollow(unfinished.length, unfinished.words.length, word)) {
      unfinished.words.push(word);
    } else {
      // The end of that message was lost, so this word may begin the next.
      this.unfinished = undefined;
      return [{ kind: 'noise', words: [unfinished.code, ...unfinished.words] }, ...this.takeWord(word)];
    }
    const words = this.unfinished && payload(this.unfinished.length, this.unfinished.words);
    if (!this.unfinished || !words) return [];
    const { name, code } = this.unfinished;
    this.unfinished = undefined;
    return [{ kind: 'message', message: { name, code, words } }];
  }
}

function canFollow(length: Length, position: number, word: number): boolean {
  if (length === 'string') return word === 0 || (position < MAX_STRING_WORDS && word >= 0x20 && word <= 0x7a);
  return length !== 'counted' || position > 0 || word <= MAX_COUNTED_WORDS;
}

/** `undefined` while words are missing. */
function payload(length: Length, words: number[]): number[] | undefined {
  if (length === 'string') return words.at(-1) === 0 ? words.slice(0, -1) : undefined;
  if (length === 'counted') return words[0] === words.length - 1 ? words.slice(1) : undefined;
  return words.length === length ? words : undefined;
}

/** Outside the loader 00 and 01 do nothing (§3.1), and 20 to 32 are the codes of reports. */
const isNoCommand = (word: number) => word <= 0x01 || (word >= 0x20 && word <= 0x32);

/** Whether nothing happens if the modem misses the command, and takes its arguments for commands. */
export const hasHarmlessArguments = (name: CommandName, words: Words): boolean =>
  commandNamed(name).form === 'toggle' || words.every(isNoCommand);

export const UNKNOWN_COMMAND = 0x30;
export const WRONG_MODE = 0x34;
const REFUSALS = new Map<number, readonly [ErrorCode, string]>([
  [UNKNOWN_COMMAND, ['unsupported', 'its firmware has no such command']],
  [0x31, ['invalid-argument', 'the value is out of its range']],
  [0x32, ['rejected', 'not while it is linked']],
  [0x33, ['rejected', 'not without a link']],
  [WRONG_MODE, ['rejected', 'not in this mode; set dataMode first']],
  [0x35, ['rejected', 'not in this code; set dataMode first']],
  [0x36, ['rejected', 'its EEPROM could not be written']],
]);

/** The error for the words of $807F. */
export function refusal(name: CommandName, [code = 0, type = 0]: Words): RigportError {
  const [errorCode, reason] = REFUSALS.get(type) ?? ['rejected', `error $${hex([type])}`];
  return new RigportError(
    errorCode,
    `the modem refused ${name} ($80${hex([code]).toUpperCase()}): ${reason}`,
  );
}

/** Throws if the answer to a command is its refusal. */
export function replyWords(name: CommandName, answer: Message): Words {
  if (answer.name === 'error') throw refusal(name, answer.words);
  return answer.words;
}

export const isRefusal = (error: unknown): error is RigportError =>
  [...REFUSALS.values()].some(([code]) => isRigportError(error, code));
