import { hex, type Timer } from '@rigport/core';
import { Mischief, type Observation, type Simulator, type SimulatorContext } from '@rigport/core/simulation';
import { Teleprinter, type KeyerParameters, type TeleprinterOptions } from './teleprinter.js';

/** The manual gives no size. */
const BUFFER_ENTRIES = 64;
const CTS_LOW_AT_ENTRIES = 48;
/** Mode, Polarity, StopBits, UnshiftOnSpace and Baudrate: text at the defaults needs none of them. */
const SETTING_OPCODES = [0xf1, 0xf2, 0xf3, 0xf4, 0xf5];

const POWER_UP: KeyerParameters = { bits: 5, reversed: false, stopBits: 1.5, unshiftOnSpace: true, baud: 45 };

/** Where the manual can be read in several ways. The first choice of each is the default. */
export interface MicroFskSimulatorOptions extends TeleprinterOptions {
  /** A character is echoed as it starts on the air, as it ends, when it arrives, or never. */
  readonly echoAt?: 'start' | 'end' | 'receipt' | 'never';
  /** What Open does when asked for the echo. Without it, the status says that the echo is off. */
  readonly openWithEcho?: 'obeyed' | 'withoutEcho' | 'ignored';
  /** How long it ignores the line after Open. */
  readonly deafMs?: number;
  /** The StopBits command's number for one stop bit. */
  readonly firstStopBitsCode?: 1 | 0;
  /** Which commands wait behind text. An RX that does not wait cuts off the character on the air. */
  readonly queued?: 'none' | 'rx' | 'all';
  /** What becomes of text that finds the keyer in receive: lost, or kept for the next key-up. */
  readonly unkeyedText?: 'lost' | 'kept';
  /** Whether a closed module answers a status request. */
  readonly whenClosed?: 'silent' | 'status';
  /** Whether a turn of the controls that the manual foresees brings a status block, as it "may". */
  readonly controls?: 'reported' | 'silent';
  readonly openText?: string;
  readonly closeText?: string;
  /** Stretches each character: 1.1 is a keyer 10% slower than its setting. */
  readonly slowness?: number;
}

type Command = readonly [opcode: number, first: number, second: number];

/** A microFSK. */
export class MicroFskSimulator implements Simulator {
  parameters = { ...POWER_UP };
  module: 'closed' | 'open' | 'echoing' = 'closed';

  private keyed = false;
  /** The bytes after an announcer. */
  private partial?: number[];
  private buffer: (number | Command)[] = [];
  private onAir?: Timer;
  private deafUntilMs = -Infinity;
  private readonly teleprinter: Teleprinter;
  private readonly mischief: Mischief;
  private readonly options: Required<Omit<MicroFskSimulatorOptions, keyof TeleprinterOptions>>;

  constructor(
    private readonly context: SimulatorContext,
    options: MicroFskSimulatorOptions = {},
  ) {
    this.mischief = context.mischief ?? Mischief.NONE;
    this.teleprinter = new Teleprinter(options);
    this.options = {
      echoAt: 'start',
      openWithEcho: 'obeyed',
      deafMs: 0,
      firstStopBitsCode: 1,
      queued: 'none',
      unkeyedText: 'lost',
      whenClosed: 'silent',
      controls: 'reported',
      openText: 'Interface Open\r\nFirmware version 1.0\r\n',
      closeText: 'Interface Closed\r\n',
      slowness: 1,
      ...options,
    };
  }

  /** The characters that wait, without the one on the air. */
  get bufferedBytes(): number {
    return this.buffer.filter((entry) => typeof entry === 'number').length;
  }

  observe(): Observation {
    const { bits, reversed, stopBits, unshiftOnSpace, baud } = this.parameters;
    const code: Observation['settings'] =
      bits === 5 ? { dataMode: 'baudot', usos: unshiftOnSpace } : { dataMode: 'ascii', asciiBits: bits };
    return { transmitting: this.keyed, settings: { ...code, baud, stopBits, reverse: reversed } };
  }

  powerCycle(): void {
    this.unkey();
    this.parameters = { ...POWER_UP };
    this.module = 'closed';
    this.partial = undefined;
    this.buffer = [];
    this.deafUntilMs = -Infinity;
    this.context.port.setCts(true);
  }

  /** The controls that the manual foresees for later versions. */
  turnControls(change: Partial<KeyerParameters>): void {
    Object.assign(this.parameters, change);
    if (this.module !== 'closed' && this.options.controls === 'reported') this.sendStatus();
  }

  receive(byte: number): void {
    if (this.context.clock.nowMs() < this.deafUntilMs) return;
    if (this.partial) this.continueCommand(this.partial, byte);
    else if (byte === 0x01) this.partial = [];
    else if (this.module !== 'closed') {
      this.echo('receipt', byte);
      this.enqueue(byte);
    }
    this.work();
  }

  private continueCommand(partial: number[], byte: number): void {
    const [opcode, first] = partial;
    if (opcode === undefined || first === undefined) return void partial.push(byte);
    this.partial = undefined;
    const { queued } = this.options;
    const waits = queued === 'all' || (queued === 'rx' && opcode === 0xff);
    if (waits && this.onAir) this.enqueue([opcode, first, byte]);
    else this.execute([opcode, first, byte]);
  }

  private enqueue(entry: number | Command): void {
    if (this.buffer.length < BUFFER_ENTRIES) this.buffer.push(entry);
    else this.context.violation('the buffer overflowed: the host ignored CTS');
  }

  /** @param startMs when the air fell free, which is earlier than now if a real timer fired late */
  private work(startMs = this.context.clock.nowMs()): void {
    while (!this.onAir) {
      const holdsText = !this.keyed && this.options.unkeyedText === 'kept';
      const index = this.buffer.findIndex((entry) => !holdsText || typeof entry !== 'number');
      const [entry] = index < 0 ? [] : this.buffer.splice(index, 1);
      if (entry === undefined) break;
      if (typeof entry === 'number') this.transmit(entry, startMs);
      else this.execute(entry);
    }
    this.context.port.setCts(this.buffer.length < CTS_LOW_AT_ENTRIES);
  }

  private transmit(byte: number, startMs: number): void {
    const { air, clock } = this.context;
    const { bits, baud } = this.parameters;
    const encoded = this.keyed ? this.teleprinter.encode(byte, this.parameters) : undefined;
    this.echo('start', byte);
    if (!encoded) return this.echo('end', byte);
    const durationMs = (encoded.durationMs * this.options.slowness) / air.speedFactor;
    const endMs = startMs + durationMs;
    this.onAir = clock.after(endMs - clock.nowMs(), () => {
      this.onAir = undefined;
      const mode = bits === 5 ? 'baudot' : 'ascii';
      air.send({ sender: this, mode, bytes: Buffer.from(encoded.printed, 'latin1'), durationMs, baud });
      this.echo('end', byte);
      this.work(endMs);
    });
  }

  private echo(moment: MicroFskSimulatorOptions['echoAt'], byte: number): void {
    if (this.module !== 'echoing' || this.options.echoAt !== moment) return;
    this.context.port.send(this.mischief.echo(byte));
    this.volunteer();
  }

  /** A status block may come at any time, and the banner whenever it can't be taken for an echo. */
  private volunteer(): void {
    if (this.module === 'closed' || !this.mischief.volunteers()) return;
    this.sendStatus();
    if (!this.keyed) this.say(this.options.openText);
  }

  private say(text: string): void {
    this.context.port.send(Buffer.from(this.mischief.spell(text), 'latin1'));
  }

  private unkey(): void {
    this.keyed = false;
    this.onAir?.cancel();
    this.onAir = undefined;
    this.teleprinter.restart();
  }

  private execute(command: Command): void {
    if (this.module === 'closed' && command[0] !== 0xf0) return;
    this.volunteer();
    if (SETTING_OPCODES.includes(command[0]) && this.mischief.fateOf(hex([command[0]])) !== 'obeyed') return;
    if (!this.obey(command)) this.context.violation(`the manual has no command 01 ${hex(command)}`);
  }

  private obey([opcode, first, second]: Command): boolean {
    const set = (valid: boolean, change: Partial<KeyerParameters>) => {
      if (valid) Object.assign(this.parameters, change);
      return valid;
    };
    switch (opcode) {
      case 0xf0:
        return this.controlModule(first, second);
      case 0xf1:
        return set([5, 7, 8].includes(first), { bits: first });
      case 0xf2:
        return set(first <= 1, { reversed: first === 1 });
      case 0xf3: {
        const halves = first - this.options.firstStopBitsCode;
        set(halves >= 0 && halves <= 2, { stopBits: 1 + halves / 2 });
        // The manual lists 0 to 2 as well as 1 to 3.
        return first <= 3;
      }
      case 0xf4:
        return set(first <= 1, { unshiftOnSpace: first === 1 });
      case 0xf5: {
        const baud = 256 * first + second;
        return set(baud >= 10 && baud <= 300, { baud });
      }
      case 0xff:
        if (first === 0) this.unkey();
        if (first === 1) this.keyed = true;
        return first <= 1;
      default:
        return false;
    }
  }

  /** Closing leaves the key and the parameters alone, since the manual promises nothing else. */
  private controlModule(request: number, echo: number): boolean {
    const { closeText, whenClosed } = this.options;
    if (request === 0xff) {
      if (this.module !== 'closed' || whenClosed === 'status') this.sendStatus();
    } else if (request === 0) {
      if (this.module !== 'closed' && this.mischief.fateOf('closing text') === 'obeyed') this.say(closeText);
      this.module = 'closed';
    } else if (request === 1 && echo <= 1) this.open(echo === 1);
    else return false;
    return true;
  }

  /** A module that was closed may be slow to start. */
  private open(echo: boolean): void {
    const { openText, openWithEcho, deafMs } = this.options;
    if (echo && openWithEcho === 'ignored') return;
    this.deafUntilMs =
      this.context.clock.nowMs() + (this.module === 'closed' ? this.mischief.resetMs(deafMs) : deafMs);
    this.module = echo && openWithEcho === 'obeyed' ? 'echoing' : 'open';
    this.say(openText);
  }

  private sendStatus(): void {
    const { bits, reversed, stopBits, unshiftOnSpace, baud } = this.parameters;
    const module = { closed: 0, open: 1, echoing: 2 }[this.module];
    const speed = [Math.floor(baud / 256), baud % 256];
    const fields = [bits, reversed, 2 * stopBits - 1, unshiftOnSpace, ...speed, module, this.keyed];
    const reserved = this.mischief.has('padding') ? this.mischief.pick('reserved', [0x01, 0x20, 0xff]) : 0;
    this.context.port.send([0x01, ...fields.map(Number), reserved, reserved, reserved]);
  }
}
