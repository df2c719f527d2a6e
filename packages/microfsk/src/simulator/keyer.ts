import { hex, type Timer } from '@rigport/core';
import type { Observation, Simulator, SimulatorContext } from '@rigport/core/simulation';
import { Teleprinter, type KeyerParameters } from './teleprinter.js';

/** The manual gives no size. */
const BUFFER_ENTRIES = 64;
const CTS_LOW_AT_ENTRIES = 48;

const POWER_UP: KeyerParameters = { bits: 5, reversed: false, stopBits: 1.5, unshiftOnSpace: true, baud: 45 };

/** Where the manual can be read in several ways. The first choice of each is the default. */
export interface MicroFskSimulatorOptions {
  /** A character is echoed as it starts on the air, as it ends, or when it arrives. */
  readonly echoAt?: 'start' | 'end' | 'receipt';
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
  private readonly teleprinter = new Teleprinter();
  private readonly options: Required<MicroFskSimulatorOptions>;

  constructor(
    private readonly context: SimulatorContext,
    options: MicroFskSimulatorOptions = {},
  ) {
    this.options = {
      echoAt: 'start',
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
    this.context.port.setCts(true);
  }

  /** The controls that the manual foresees for later versions. */
  turnControls(change: Partial<KeyerParameters>): void {
    Object.assign(this.parameters, change);
    if (this.module !== 'closed' && this.options.controls === 'reported') this.sendStatus();
  }

  receive(byte: number): void {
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
      air.send({ sender: this, mode, bytes: Uint8Array.of(encoded.printed), durationMs, baud });
      this.echo('end', byte);
      this.work(endMs);
    });
  }

  private echo(moment: MicroFskSimulatorOptions['echoAt'], byte: number): void {
    if (this.module === 'echoing' && this.options.echoAt === moment) this.context.port.send([byte]);
  }

  private unkey(): void {
    this.keyed = false;
    this.onAir?.cancel();
    this.onAir = undefined;
    this.teleprinter.restart();
  }

  private execute(command: Command): void {
    if (this.module === 'closed' && command[0] !== 0xf0) return;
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
      case 0xf3:
        return set(first >= 1 && first <= 3, { stopBits: (first + 1) / 2 });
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
    const { openText, closeText, whenClosed } = this.options;
    const say = (text: string) => this.context.port.send(Buffer.from(text, 'latin1'));
    if (request === 0xff) {
      if (this.module !== 'closed' || whenClosed === 'status') this.sendStatus();
    } else if (request === 0) {
      if (this.module !== 'closed') say(closeText);
      this.module = 'closed';
    } else if (request === 1 && echo <= 1) {
      this.module = echo ? 'echoing' : 'open';
      say(openText);
    } else return false;
    return true;
  }

  private sendStatus(): void {
    const { bits, reversed, stopBits, unshiftOnSpace, baud } = this.parameters;
    const module = { closed: 0, open: 1, echoing: 2 }[this.module];
    const speed = [Math.floor(baud / 256), baud % 256];
    const fields = [bits, reversed, 2 * stopBits - 1, unshiftOnSpace, ...speed, module, this.keyed];
    this.context.port.send([0x01, ...fields.map(Number), 0, 0, 0]);
  }
}
