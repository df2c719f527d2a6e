import { RigportError } from '@rigport/core';
import type { Menu } from '../description/modes.js';
import {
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

  /** In whichever menu is selected. */
  async say(command: string): Promise<string> {
    const answered = this.navigator.prompts ? (heard: string) => MENU_PROMPT.test(heard) : undefined;
    const heard = await this.navigator.port.converse(terminalCommand(command), { answered });
    const answer = terminalAnswer(heard, command);
    this.menu = MENU_PROMPT.exec(heard)?.[0].charAt(0);
    if (answer === undefined && this.navigator.prompts) throw lineFault(`"${command}"`);
    return answer ?? withoutEcho(heard, command);
  }

  async sayIn(menu: Menu, command: string): Promise<string> {
    await this.say(menu);
    return this.say(command);
  }

  /** Sets a value of the K menu and reads it back. Where the manual spells a command in two ways, give both. */
  async set(spellings: readonly string[], value: string): Promise<void> {
    let answer = '';
    for (const name of spellings) {
      await this.sayIn('K', `${name} ${value}`);
      answer = await this.say(name);
      if (showsValue(answer, value)) return;
    }
    throw new RigportError(
      'rejected',
      `the DSPCOM did not take ${spellings[0]} ${value}: it shows ${JSON.stringify(answer)}`,
    );
  }
}
