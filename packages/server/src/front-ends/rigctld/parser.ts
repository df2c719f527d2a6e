import { RigportError, unknownName } from '@rigport/core';
import { isVfoName } from './arguments.js';
import type { Command } from './command.js';
import { COMMANDS } from './commands/index.js';

const BY_WORD = new Map(
  COMMANDS.flatMap((command) =>
    [`\\${command.name}`, ...(command.short?.split('') ?? [])].map((word) => [word, command] as const),
  ),
);
const LONG_WORDS = COMMANDS.map(({ name }) => `\\${name}`);

/** `+` asks for the extended form, and other punctuation for the same on one line, with itself between the records. */
const PREFIX = /^[!"$%&'+,\-./:;<=>@[\]^`{|}~]/;
/** Polls that clients run together, as in `fm`. Limited to these, so that no ordinary word reads as commands. */
const RUN_OF_POLLS = /^[fmtvs]{2,5}$/;
/** Telnet sends NUL after CR, and a script saved on Windows begins with a byte-order mark. */
const WORD = /[ \t\0\ufeff]*([^ \t\0\ufeff]*)/y;

export interface Request {
  /** Unset for a word that is no command. */
  readonly command?: Command;
  /** Between the records of the extended form; unset for the default form. */
  readonly separator?: string;
  readonly vfoName?: string;
  readonly words: readonly string[];
  /** Why it can't be run. */
  readonly error?: RigportError;
}

const withoutPrefix = (word: string) => word.replace(PREFIX, '');

function beginsCommand(word: string): boolean {
  const bare = withoutPrefix(word);
  return BY_WORD.has(bare) || bare.startsWith('\\') || RUN_OF_POLLS.test(bare);
}

/** Whether an unfinished line is a short poll, which rigctld answers without waiting for the line's end. */
export function isLonePoll(text: string): boolean {
  const command = withoutPrefix(text).length === 1 ? BY_WORD.get(withoutPrefix(text)) : undefined;
  return command?.labels !== undefined && !command.arguments;
}

/** Reads the commands of one line, one at a time, since a command can change how the next is read. */
export class LineParser {
  private position = 0;

  constructor(private readonly line: string) {}

  next(vfoMode: boolean): Request | undefined {
    const word = this.take();
    if (!word) return undefined;
    const prefix = PREFIX.exec(word)?.[0];
    const separator = prefix === '+' ? '\n' : prefix;
    const command = this.commandFor(prefix ? word.slice(1) || this.take() : word);
    if (command) return { command, separator, ...this.argumentsOf(command, vfoMode) };
    return { words: [], error: new RigportError('unsupported', unknownName('command', word, LONG_WORDS)) };
  }

  discardRest(): void {
    this.position = this.line.length;
  }

  private commandFor(word: string): Command | undefined {
    if (!RUN_OF_POLLS.test(word)) return BY_WORD.get(word);
    this.position -= word.length - 1;
    return BY_WORD.get(word.charAt(0));
  }

  private argumentsOf(command: Command, vfoMode: boolean): Omit<Request, 'command' | 'separator'> {
    const names = command.arguments ?? [];
    const vfoName = vfoMode && !command.noVfo && this.namesVfo(command) ? this.take() : undefined;
    const words: string[] = [];
    const wrong = (problem: string) => {
      const form = [`\\${command.name}`, ...names].join(' ');
      return {
        vfoName,
        words,
        error: new RigportError('invalid-argument', `${problem}; the form is: ${form}`),
      };
    };

    for (const [index, name] of names.entries()) {
      const isRest = command.restOfLine && index === names.length - 1;
      const word = isRest ? this.takeRest() : this.take();
      if (!word && !(isRest && command.restOfLine === 'optional')) return wrong(`${name} is missing`);
      words.push(word);
      if (word === '?' && index === 0 && command.choices) break;
    }
    const next = this.peek();
    return next && !beginsCommand(next)
      ? wrong(`${JSON.stringify(next)} is one word too many`)
      : { vfoName, words };
  }

  /** libhamlib 4.5 in VFO mode sends `V` with two names, and later versions with one. */
  private namesVfo(command: Command): boolean {
    const start = this.position;
    const names = [this.take(), ...(command.arguments?.[0] === 'VFO' ? [this.take()] : [])];
    this.position = start;
    return names.every(isVfoName);
  }

  private peek(): string {
    const start = this.position;
    const word = this.take();
    this.position = start;
    return word;
  }

  /** The next word; empty at the end of the line or at a comment. */
  private take(): string {
    WORD.lastIndex = this.position;
    const word = WORD.exec(this.line)?.[1] ?? '';
    if (word.startsWith('#')) {
      this.discardRest();
      return '';
    }
    this.position = WORD.lastIndex;
    return word;
  }

  /** All after the one blank that ends the word before. */
  private takeRest(): string {
    const rest = this.line.slice(this.position + 1);
    this.discardRest();
    return rest;
  }
}
