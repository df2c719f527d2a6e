import type { Board } from './board.js';
import { fromLatin1, latin1 } from './memory.js';
import { DONE, extendedPoll, failed, fetchItem, firmwareCommand, type Reply } from './packet-commands.js';
import { CHANNELS } from './packet-node.js';

const SPEEDS = [300, 1200, 9600];
const MAX_LINE_LENGTH = 256;
const MAX_KISS_LENGTH = 700;
const KISS_PARAMETERS = [undefined, 'T', 'P', 'W', undefined, '@D'];
/** What it takes to send frames and to link. */
const ALWAYS_THERE = ['C', 'D', 'I', 'L', 'M', 'X', 'Y'];
const [FEND, FESC] = ['\xc0', '\xdb'];

/** The packet firmware's three ways of talking to its host. */
export class PacketPort {
  dialect: 'packet-terminal' | 'packet-host' | 'kiss' = 'packet-terminal';
  /** The line or frame so far. KISS has none until its first delimiter. */
  private input?: string;

  constructor(private readonly board: Board) {}

  /** @param mode 1 to 3, as in `MOD` and `@E` */
  start(mode: number): void {
    this.board.node.start(SPEEDS[mode - 1]);
    this.speak('packet-terminal');
  }

  receive(character: string): void {
    if (this.dialect === 'packet-terminal') this.receiveTyped(character);
    else if (this.dialect === 'packet-host') this.receiveFramed(character);
    else this.receiveKiss(character);
  }

  private speak(dialect: PacketPort['dialect']): void {
    this.dialect = dialect;
    this.input = undefined;
  }

  private restart(): void {
    const { board } = this;
    board.restart(() => {
      if (board.variant.firmwareRestartsUnit) return board.powerCycle();
      board.node.forget();
      this.start(SPEEDS.indexOf(board.node.speed ?? 0) + 1);
      board.say('\r\nThe Firmware 2.7 (simulated)\r\n');
    });
  }

  private command(channel: number, text: string): Reply {
    const { node, mischief } = this.board;
    const [name = ''] = text.split(' ');
    // The firmware answers every command, so one that it lacks is refused.
    const isLacking = !ALWAYS_THERE.includes(name) && mischief.fateOf(`firmware ${name}`) !== 'obeyed';
    const [code, body] = isLacking
      ? failed(`INVALID COMMAND: ${name}`)
      : firmwareCommand(node, channel, text);
    return [code, mischief.spell(body)];
  }

  private receiveTyped(character: string): void {
    const { board } = this;
    const line = this.input ?? '';
    const echo = (text: string) =>
      board.variant.terminalEcho && this.board.node.number('E') === 1 && board.say(text);
    if (character === '\x11' || character === '\x13') return;
    this.input = undefined;
    if (character === '\x18') return;
    if (character !== '\r' && character !== '\n') {
      this.input = (line + character).slice(0, MAX_LINE_LENGTH);
      echo(this.input === '\x1b' ? '* ' : character < ' ' ? '.' : character);
      return;
    }
    echo('\r\n');
    if (line.startsWith('\x1b')) return this.typedCommand(line.slice(1).toUpperCase());
    board.context.violation(`the packet firmware took ${JSON.stringify(line)} as text to transmit`);
    this.board.node.sendUnproto(`${line}\r`);
  }

  private typedCommand(text: string): void {
    const { board } = this;
    const { node } = board;
    const mode = /^@E ?([0-3])$/.exec(text)?.[1];
    if (mode === '0') return this.exit();
    if (mode) node.speed = SPEEDS[Number(mode) - 1];
    else if (text === 'QRES') this.restart();
    else if (text === 'JHOST1') this.speak('packet-host');
    else if (text === '@K') {
      if (!board.variant.hasKiss) return;
      this.speak('kiss');
      node.kissListener = (bytes) => {
        const escaped = fromLatin1(bytes).replaceAll(FESC, `${FESC}\xdd`).replaceAll(FEND, `${FESC}\xdc`);
        board.say(`${FEND}\x00${escaped}${FEND}`);
      };
    } else {
      const [code, body] = this.command(0, text);
      if (code !== 0) board.say(`* ${body} *${code === 2 ? '\x07' : ''}\r\n`);
    }
  }

  private exit(): void {
    const { board } = this;
    this.board.node.start(undefined);
    board.speak('hf-terminal');
    board.say('HF-Mode\r\n');
    if (!board.variant.packetExitsToPowerUp) return;
    if (board.memory.ram.powerUpMode === 0) board.speak('hf-host');
    board.startMode(board.memory.ram.powerUpMode);
  }

  private receiveFramed(character: string): void {
    const frame = (this.input = (this.input ?? '') + character);
    if (frame.length < 4 || frame.length < frame.charCodeAt(2) + 4) return;
    this.input = undefined;
    const [channel, isCommand, text] = [frame.charCodeAt(0), frame.charCodeAt(1) % 2 === 1, frame.slice(3)];
    if (isCommand && channel <= CHANNELS && text === 'QRES') return this.restart();
    const [code, body] = isCommand ? this.framedCommand(channel, text) : this.framedData(channel, text);
    const rest = code === 0 ? '' : code < 6 ? `${body}\x00` : String.fromCharCode(body.length - 1) + body;
    this.board.say(String.fromCharCode(channel, code) + rest);
  }

  private framedCommand(channel: number, text: string): Reply {
    if (channel === 255 && text === 'G') return extendedPoll(this.board.node);
    if (channel > CHANNELS) return failed('INVALID CHANNEL NUMBER');
    if (/^G[01]?$/.test(text)) {
      const [code, body] = fetchItem(this.board.node, channel, text.slice(1));
      return [code, code < 6 ? this.board.mischief.spell(body) : body];
    }
    if (text !== 'JHOST0') return this.command(channel, text);
    this.speak('packet-terminal');
    return DONE;
  }

  private framedData(channel: number, data: string): Reply {
    const { node } = this.board;
    if (channel > CHANNELS) return failed('INVALID CHANNEL NUMBER');
    if (node.freeBuffers <= 0) return failed('TNC BUSY - LINE IGNORED');
    if (channel > 0) node.channels[channel - 1]?.send(data);
    else if (node.ownCall) node.sendUnproto(data);
    else return failed('NO SOURCE CALLSIGN');
    return DONE;
  }

  private receiveKiss(character: string): void {
    const [{ input }, { node }] = [this, this.board];
    if (character !== FEND) {
      this.input = input !== undefined && input.length < MAX_KISS_LENGTH ? input + character : undefined;
      return;
    }
    this.input = '';
    const frame = (input ?? '').replaceAll(`${FESC}\xdc`, FEND).replaceAll(`${FESC}\xdd`, FESC);
    const parameter = KISS_PARAMETERS[frame.charCodeAt(0)];
    if (frame === '\xff') this.restart();
    else if (frame.startsWith('\x00') && frame.length > 1) node.transmit(latin1(frame.slice(1)));
    else if (parameter && frame.length === 2) node.numbers.set(parameter, frame.charCodeAt(1));
  }
}
