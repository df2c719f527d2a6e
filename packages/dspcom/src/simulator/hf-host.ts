import type { Board } from './board.js';
import { hostCommands, type HostCommand } from './hf-host-commands.js';
import { BUFFER_BYTES } from './hf-modem.js';

const MAX_NAME_LENGTH = 6;
const MAX_ARGUMENT_LENGTH = 128;
const COUNTED = ['bi', 'bo', 'gb'];
/** What it takes to send, receive and link. A mischievous unit may lack any other command, or any one flag. */
const ALWAYS_THERE = 'bc bf bi bo br c dt ec er et ev mm mp ms sc sl ss zc zd zk'.split(' ');

/** HF host mode's framing: ESC, name, colon, argument, CR. A counted argument is taken by its length alone. */
export class HfHost {
  private readonly commands: ReadonlyMap<string, HostCommand>;
  private name?: string;
  private argument?: string;
  private busy = false;

  constructor(private readonly board: Board) {
    this.commands = new Map(Object.entries(hostCommands(board)));
  }

  reset(): void {
    this.name = this.argument = undefined;
  }

  receive(character: string): void {
    const { name, argument } = this;
    if (this.busy) return;
    if (name !== undefined && argument !== undefined && COUNTED.includes(name)) {
      return this.receiveCounted(name, argument, character);
    }
    if (character === '\x1b') {
      this.reset();
      this.name = '';
    } else if (name === undefined) return;
    else if (argument !== undefined) {
      if (character === '\r') this.execute(name, argument.replace(/\0$/, ''));
      else if (argument.length < MAX_ARGUMENT_LENGTH) this.argument = argument + character;
      else this.refuse(`the argument of "${name}" is too long`);
    } else if (character === ':') this.argument = '';
    else if (character !== '\r' && name.length < MAX_NAME_LENGTH) this.name = name + character.toLowerCase();
    else this.refuse(`${JSON.stringify(name)} is not followed by a colon`);
  }

  private receiveCounted(name: string, argument: string, character: string): void {
    const dataBytes =
      name === 'bi' && argument.length >= 2 ? argument.charCodeAt(0) * 256 + argument.charCodeAt(1) : 0;
    if (dataBytes > BUFFER_BYTES) this.refuse('"bi" has more data than the buffer holds');
    else if (argument.length < 2 + dataBytes) this.argument = argument + character;
    else if (character === '\r') this.execute(name, argument);
    else this.refuse(`"${name}" does not end where its count says`);
  }

  private execute(name: string, argument: string): void {
    const { board } = this;
    const command = name === 'eef' ? name + argument.slice(0, 2) : name;
    const fate = ALWAYS_THERE.includes(name) ? 'obeyed' : board.mischief.fateOf(command);
    board.volunteer();
    if (fate !== 'obeyed') return fate === 'refused' ? this.refuse() : this.reset();
    const answer = this.commands.get(name)?.(argument) ?? false;
    if (answer === false)
      return this.refuse(`"${name}:${JSON.stringify(argument)}" is unknown or out of place`);
    this.reset();
    if (answer === 'busy') this.acknowledge('\x15');
    else if (typeof answer === 'object')
      board.say(
        `\x00${'body' in answer ? answer.body : `${board.mischief.spell(answer.text)}\x00`}${this.lineEnd}`,
      );
    else if (name === 'mm' && board.variant.modeChangeMs > 0)
      this.acknowledgeAfter(board.variant.modeChangeMs);
    else this.acknowledge('\x00');
    if (typeof answer === 'function') answer();
  }

  /** The manual has CR. */
  private get lineEnd(): string {
    return this.board.mischief.has('lineEnds') ? '\r\n' : '\r';
  }

  private acknowledgeAfter(busyMs: number): void {
    this.busy = true;
    this.board.context.clock.after(busyMs, () => {
      this.busy = false;
      this.acknowledge('\x00');
    });
  }

  /** @param why the host is at fault, if it is */
  private refuse(why?: string): void {
    this.reset();
    if (why) this.board.context.violation(why);
    this.board.modem.error = 1;
    this.acknowledge('\x15');
  }

  private acknowledge(verdict: string): void {
    this.board.say(this.board.variant.crAfterAck ? verdict + this.lineEnd : verdict);
  }
}
