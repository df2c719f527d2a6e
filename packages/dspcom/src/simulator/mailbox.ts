import type { Board } from './board.js';

const CAPACITY_BYTES = 19_300;
const ENTRY_BYTES = 32;

/** The maildrop as its local user sees it. Its memory is battery-backed. */
export class Mailbox {
  readonly messages = new Map<string, { from: string; text: string; time: string }>();
  private draft?: { name: string; text: string };

  constructor(private readonly board: Board) {}

  private get freeBytes(): number {
    return [...this.messages.values()].reduce(
      (free, { text }) => free - text.length - ENTRY_BYTES,
      CAPACITY_BYTES,
    );
  }

  logIn(): void {
    const { modem, memory } = this.board;
    modem.loggedIn = true;
    this.draft = undefined;
    this.prompt(`Local Login\r\nDSPCOM Mailbox de ${memory.ram.mycall}`);
  }

  line(text: string): void {
    if (this.draft) return this.write(this.draft, text);
    const [word = '', name = ''] = text.toUpperCase().split(' ');
    const is = (shortest: string, full: string) => word.startsWith(shortest) && full.startsWith(word);
    if (is('LOGO', 'LOGOFF') || is('Q', 'QRT')) this.board.modem.loggedIn = false;
    else if (is('D', 'DIR')) this.prompt(this.directory());
    else if (is('R', 'READ'))
      this.prompt(this.messages.get(name)?.text.replaceAll('\r', '\r\n') ?? 'File not found !');
    else if (is('DEL', 'DELETE'))
      this.prompt(this.messages.delete(name) ? 'File deleted !' : 'File not found !');
    else if (is('U', 'USER')) this.prompt(`${this.board.memory.ram.mycall} ${this.board.memory.time}`);
    else if (is('H', 'HELP')) this.prompt('Dir Write Read DELete User LOGOff Qrt');
    else if (is('W', 'WRITE')) this.open(name);
    else {
      if (word === 'ERASE') this.messages.clear();
      this.prompt(word === 'ERASE' ? 'Files deleted !' : '?');
    }
  }

  private open(name: string): void {
    if (!/^\S{1,8}$/.test(name) || this.freeBytes <= ENTRY_BYTES) return this.prompt('Cannot open file !');
    if (this.messages.has(name)) return this.prompt('File exists !');
    this.draft = { name, text: '' };
    this.board.say('\r\nEnter text\r\n');
  }

  private write(draft: { name: string; text: string }, line: string): void {
    const { variant, memory } = this.board;
    if (variant.messageEnd === '' ? line !== '' : !line.includes(variant.messageEnd)) {
      draft.text = `${draft.text}${line}\r`.slice(0, this.freeBytes - ENTRY_BYTES);
      return;
    }
    this.messages.set(draft.name, {
      from: memory.ram.mycall || 'LOCAL',
      text: draft.text,
      time: memory.time,
    });
    this.draft = undefined;
    this.prompt('');
  }

  private directory(): string {
    const rows = [...this.messages].map(
      ([name, { from, text, time }]) =>
        `${name.padEnd(16)}${from.padEnd(12)}${String(text.length).padEnd(11)}${time}`,
    );
    const heading = '  FileName      Attrs      Bytes      Date      Time';
    return [heading, ...rows, '', `${this.freeBytes}bytes of free memory`].join('\r\n');
  }

  private prompt(answer: string): void {
    const { context, variant, mischief } = this.board;
    const say = () => this.board.say(mischief.spell(`\r\n${answer}\r\n${variant.mailboxPrompt}`));
    if (variant.mailboxDelayMs > 0) context.clock.after(variant.mailboxDelayMs, say);
    else say();
  }
}
