import { RigportError } from '@rigport/core';
import type { Menu } from '../description/modes.js';
import {
  firstNumber,
  hasNumber,
  MENU_PROMPT,
  showsValue,
  terminalAnswer,
  terminalCommand,
  withoutEcho,
} from '../protocol/hf-terminal.js';
import { lineFault } from './port.js';
import type { Navigator } from './navigator.js';

/** Commands in HF terminal mode. */
export class HfTerminal {
  /** The letter of the last prompt. */
  menu?: string;

  constructor(private readonly navigator: Navigator) {}

  /**
   * In whichever menu is selected.
   * @param isAnswer is for a command that prints something, which is then waited for
   */
  async say(command: string, isAnswer?: (answer: string) => boolean): Promise<string> {
    const { port, prompts } = this.navigator;
    const answerIn = (heard: string) =>
      terminalAnswer(heard, command) ?? (prompts ? undefined : withoutEcho(heard, command));
    const answered = (heard: string) => {
      const answer = answerIn(heard);
      return heard !== '' && answer !== undefined && (isAnswer?.(answer) ?? true);
    };
    const heard = await port.converse(terminalCommand(command), {
      answered,
      isDue: prompts || isAnswer !== undefined,
    });
    const answer = answerIn(heard);
    this.menu = MENU_PROMPT.exec(heard)?.[0].charAt(0).toUpperCase();
    if (answer !== undefined) return answer;
    return this.navigator.recoverFrom(lineFault(command, heard));
  }

  async sayIn(menu: Menu, command: string, isAnswer?: (answer: string) => boolean): Promise<string> {
    await this.say(menu);
    return this.say(command, isAnswer);
  }

  /** For a command that prints a number. */
  async number(menu: Menu, command: string): Promise<number> {
    const answer = await this.sayIn(menu, command, hasNumber);
    const number = firstNumber(answer);
    if (number !== undefined) return number;
    throw new RigportError('rejected', `the DSPCOM answered ${command} with ${JSON.stringify(answer)}`);
  }

  /** Sets a value and reads it back. Where the manual spells a command in two ways, give both. */
  async set(spellings: readonly string[], value: string, menu: Menu = 'K'): Promise<void> {
    let answer = '';
    for (const name of spellings) {
      await this.sayIn(menu, `${name} ${value}`);
      answer = await this.say(name, Boolean);
      if (showsValue(answer, value)) return;
    }
    throw new RigportError(
      'rejected',
      `the DSPCOM did not take ${spellings[0]} ${value}: it shows ${JSON.stringify(answer)}`,
    );
  }
}
