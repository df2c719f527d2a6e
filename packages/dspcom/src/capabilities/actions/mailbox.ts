import { encodeText, RigportError } from '@rigport/core';
import type { Patience } from '../../port/port.js';
import { CR, toText } from '../../protocol/bytes.js';
import {
  MAILBOX_PROMPT,
  MESSAGE_ENDS,
  parseDirectory,
  terminalAlphabet,
  terminalCommand,
  withoutEcho,
} from '../../protocol/hf-terminal.js';
import type { Session } from '../../session/session.js';
import type { Unit } from '../../session/unit.js';

const MAX_MESSAGE_BYTES = 2000;
/** Each line takes the time in which a prompt might follow it. */
const MAX_MESSAGE_LINES = 100;
/** An allowance for the directory entry and the end mark. */
const MESSAGE_OVERHEAD_BYTES = 64;
/** Reading a message that fills the whole memory. */
const LONGEST_ANSWER_MS = 40_000;

/** The mailbox, by a local login from terminal mode. */
export class Mailbox {
  constructor(
    private readonly unit: Unit,
    private readonly session: Session,
  ) {}

  list() {
    return this.visit(() => this.directory());
  }

  read(name: string): Promise<string> {
    return this.visit(async () => {
      await this.requireMessage(name);
      return this.command(`READ ${name}`);
    });
  }

  async write(name: string, text: string): Promise<void> {
    const { controlCharacters } = this.unit;
    const alphabet = { ...terminalAlphabet('the mailbox', controlCharacters), newline: CR };
    const body = toText(encodeText(text, alphabet));
    const lines = body.split(CR);
    const tooLong = body.length > MAX_MESSAGE_BYTES || lines.length > MAX_MESSAGE_LINES;
    if (tooLong || MESSAGE_ENDS.some((end) => body.toUpperCase().includes(end))) {
      const form = `at most ${MAX_MESSAGE_BYTES} characters in ${MAX_MESSAGE_LINES} lines, without NNNN, which would end it`;
      throw new RigportError('invalid-argument', `a message has ${form}`);
    }
    await this.visit(async () => {
      const { freeBytes } = await this.directory();
      if (freeBytes !== null && freeBytes <= body.length + MESSAGE_OVERHEAD_BYTES) {
        throw new RigportError('limit', `the mailbox has only ${freeBytes} bytes free`);
      }
      const opened = await this.type(`WRITE ${name}${CR}`, { isDue: true });
      // Back at the prompt, the text would be taken as commands.
      if (MAILBOX_PROMPT.test(opened)) throw refusal(`store ${name}`, answerTo(opened, `WRITE ${name}`));
      // Line by line, since any line may be the unit's real end mark.
      for (const [index, line] of lines.entries()) {
        if (!MAILBOX_PROMPT.test(await this.type(line + CR))) continue;
        throw new RigportError('rejected', `the mailbox ended the message at line ${index + 1}`);
      }
      for (const end of MESSAGE_ENDS) {
        if (MAILBOX_PROMPT.test(await this.type(end + CR, { isDue: true }))) return this.requireMessage(name);
      }
      throw new RigportError(
        'timeout',
        'the DSPCOM takes neither NNNN nor Ctrl-Z as the end of a message: switch it off and on',
      );
    });
  }

  delete(name: string): Promise<void> {
    return this.visit(async () => {
      await this.requireMessage(name);
      const answer = await this.command(`DELETE ${name}`);
      if (await this.has(name)) throw refusal(`delete ${name}`, answer);
    });
  }

  users(): Promise<string> {
    return this.visit(() => this.command('USER'));
  }

  erase(): Promise<void> {
    return this.visit(async () => {
      const answer = await this.command('ERASE');
      if ((await this.directory()).messages.length > 0) throw refusal('erase its messages', answer);
    });
  }

  private visit<Result>(task: () => Promise<Result>): Promise<Result> {
    const { navigator } = this.unit;
    return this.session.detour('the mailbox', 'hf-terminal', async () => {
      try {
        const greeting = await this.type(terminalCommand('MAIL'), { isDue: true });
        if (!MAILBOX_PROMPT.test(greeting)) throw refusal('open', greeting.trim());
        const result = await task();
        navigator.dialect = 'mailbox';
        return result;
      } catch (error) {
        navigator.dialect = undefined;
        throw error;
      }
    });
  }

  private type(text: string, patience?: Patience): Promise<string> {
    return this.unit.port.converse(text, { ...patience, answered: (heard) => MAILBOX_PROMPT.test(heard) });
  }

  private async command(line: string): Promise<string> {
    const heard = await this.type(line + CR, { limitMs: LONGEST_ANSWER_MS, isDue: true });
    if (MAILBOX_PROMPT.test(heard)) return answerTo(heard, line);
    throw new RigportError('protocol', `the mailbox did not prompt again after ${line}`);
  }

  private async directory() {
    return parseDirectory(await this.command('DIR'));
  }

  private async has(name: string): Promise<boolean> {
    return (await this.directory()).messages.some((message) => message.name === name);
  }

  private async requireMessage(name: string): Promise<void> {
    if (!(await this.has(name)))
      throw new RigportError('invalid-argument', `the mailbox has no message ${name}`);
  }
}

const answerTo = (heard: string, line: string): string =>
  withoutEcho(heard.replace(MAILBOX_PROMPT, ''), line);

function refusal(what: string, answer: string): RigportError {
  return new RigportError('rejected', `the mailbox did not ${what}: it says ${JSON.stringify(answer)}`);
}
