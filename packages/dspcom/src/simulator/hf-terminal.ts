import type { Board } from './board.js';
import { terminalCommands, type Menu, type MenuCommands } from './hf-terminal-commands.js';
import { Mailbox } from './mailbox.js';
import type { DspcomVariant } from './variant.js';

const MAX_LINE_LENGTH = 2100;
const [XON, XOFF] = ['\x11', '\x13'];
/** What it takes to leave terminal mode, and to send PSK31. */
const ALWAYS_THERE = ['MODe', 'Quit', 'BUFfer', 'PSK31', 'BPSK', 'QPSK'];
const MENUS: readonly Menu[] = ['K', 'R', 'A', 'P', 'T'];

/** HF terminal mode: ESC opens a command, control characters act at once, and all else is text to send. */
export class HfTerminal {
  readonly mailbox: Mailbox;
  menu: Menu = 'P';
  /** By XOFF: the unit prints nothing. */
  muted = false;

  private readonly commands: Record<Menu | 'all', MenuCommands>;
  /** A command being typed, or a line for the mailbox. */
  private line?: string;

  constructor(private readonly board: Board) {
    this.mailbox = new Mailbox(board);
    this.commands = terminalCommands(board, this.mailbox);
  }

  reset(): void {
    this.line = undefined;
    this.muted = false;
  }

  receive(character: string): void {
    const { modem, memory, variant } = this.board;
    const { keys, numbers } = memory.ram;
    if (character === XON || character === XOFF) {
      this.muted = character === XOFF && numbers.handshake !== 0;
    } else if (character === keys.command && !modem.loggedIn) {
      this.line = '';
      if (variant.commandEndsPsk && modem.mode.endsWith('psk31')) modem.quit();
      this.prompt('after-escape');
    } else if (this.line !== undefined || modem.loggedIn) {
      const line = this.line ?? '';
      if (variant.terminalEcho && (character >= ' ' || character === '\r')) this.board.say(character);
      this.line = character === '\r' ? undefined : (line + character).slice(-MAX_LINE_LENGTH);
      if (character !== '\r') return;
      if (modem.loggedIn) this.mailbox.line(line);
      else this.execute(line);
      if (!modem.loggedIn && this.board.dialect === 'hf-terminal') this.prompt('after-command');
    } else if (character === keys.break) modem.breakIn();
    else if (character === keys.changeover) modem.changeOver();
    else if (character === keys.qrt) modem.disconnect();
    else if (character === keys.clear) modem.toSend = '';
    else modem.queue(character);
  }

  private prompt(occasion: DspcomVariant['menuPrompt']): void {
    if (this.board.variant.menuPrompt === occasion) this.print(`\r\n${this.menu}>`);
  }

  private execute(line: string): void {
    const [, typed = '', argument = ''] = /^([^ ]*) ?(.*)$/s.exec(line) ?? [];
    const word = typed.toUpperCase();
    const menu = MENUS.find((letter) => letter === word);
    if (menu) {
      this.menu = menu;
      return;
    }
    // The capitals of a command's name are the letters that must be typed.
    const [name = '', run] =
      [...Object.entries(this.commands[this.menu]), ...Object.entries(this.commands.all)].find(
        ([name]) => name.toUpperCase().startsWith(word) && word.startsWith(name.replace(/[a-z]+$/, '')),
      ) ?? [];
    const fate = ALWAYS_THERE.includes(name) ? 'obeyed' : this.board.mischief.fateOf(name);
    if (fate === 'unanswered') return;
    const answer = run && fate === 'obeyed' ? run(argument) : false;
    if (answer !== true) this.print(`\n${answer === false ? '?' : answer}\r\n`);
    this.board.volunteer();
  }

  private print(text: string): void {
    this.board.say(this.board.mischief.spell(text));
  }
}
