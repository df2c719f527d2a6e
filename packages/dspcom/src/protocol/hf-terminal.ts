import type { Alphabet } from '@rigport/core';
import { ASCII } from '../description/alphabets.js';
import { CR, ESC } from './bytes.js';
import type { ControlCharacters } from './hf-host.js';

export const MENU_PROMPT = /[KRAPT]>|(?<=^ *|[\r\n] *)[krapt]>/;
/** The manual's screen shots, as scanned, have `end:`. A line that nobody asked for may follow. */
export const MAILBOX_PROMPT = /(cmd|end): *([\r\n]+[ -~]+[\r\n]+)?$/i;
/** A guess, since the manual does not say what ends a message. These are the two customary marks. */
export const MESSAGE_ENDS = ['NNNN', '\x1a'] as const;

export const terminalCommand = (text: string): string => ESC + text + CR;

/** Terminal output without the echo of what was typed, if there is one, and with plain line ends. */
export function withoutEcho(heard: string, typed: string): string {
  const answer = heard.trimStart();
  const isEchoed =
    /^[\r\n]/.test(answer.slice(typed.length)) && answer.toUpperCase().startsWith(typed.toUpperCase());
  const rest = isEchoed ? answer.slice(typed.length) : answer;
  return rest.replace(/\r\n?/g, '\n').trim();
}

/**
 * What follows a menu's prompt, with received text perhaps before it; or, if nothing follows, what leads up to it.
 * `undefined` without a prompt.
 */
export function terminalAnswer(heard: string, command: string): string | undefined {
  const prompt = MENU_PROMPT.exec(heard);
  if (!prompt) return undefined;
  const rest = heard.slice(prompt.index + prompt[0].length);
  if (rest.trim() === '') return withoutEcho(heard.slice(0, prompt.index), command);
  return withoutEcho(rest, command).replace(/\s*[KRAPT]>$/i, '');
}

/** The manual shows no answer's wording, so this looks for the value as a word of its own. */
export function showsValue(answer: string, value: string): boolean {
  const plain = (word: string) =>
    word
      .toUpperCase()
      .replace(/^(ON|EIN)$/, '1')
      .replace(/^(OFF|AUS)$/, '0')
      .replace(/^\$?0*(?=.)/, '');
  return answer.split(/[\s:=]+/).some((word) => plain(word) === plain(value));
}

export const hasNumber = (answer: string): boolean => /\d/.test(answer);

export function firstNumber(answer: string): number | undefined {
  const match = /\d+/.exec(answer);
  return match ? Number(match[0]) : undefined;
}

const DIRECTORY_LINE = /^ *(\S+) +(\S+) +(\d+) +(\d\d\.\d\d\.\d\d +\d\d:\d\d:\d\d)/gm;

/** The layout of the screen shot in §2.1.2. */
export function parseDirectory(answer: string) {
  const messages = Array.from(answer.matchAll(DIRECTORY_LINE), ([, name, from, bytes, time]) => ({
    name: name?.toUpperCase(),
    from: from?.toUpperCase(),
    bytes: Number(bytes),
    time: time?.replace(/ +/, ' '),
  }));
  const free = /(?<!\d)(\d+) ?bytes of free/i.exec(answer);
  return { messages, freeBytes: free ? Number(free[1]) : null };
}

/** Terminal mode acts on its control characters wherever they occur, and the K menu can make any key one of them. */
export function terminalAlphabet(name: string, controls: ControlCharacters): Alphabet {
  // "Who are you" means something in AMTOR only.
  const active = Object.values({ ...controls, wru: '' });
  const isText = (character: string) => !active.includes(character);
  return {
    name,
    characters: Array.from(ASCII.characters).filter(isText).join(''),
    newline: Array.from(ASCII.newline).filter(isText).join(''),
  };
}
