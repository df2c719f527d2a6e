import { BasePort, hex, RigportError, tolerating, type PortContext, type Transport } from '@rigport/core';
import {
  codeOf,
  Decoder,
  encodeCommand,
  refusal,
  type Message,
  type MessageName,
  type Words,
} from './protocol/codec.js';
import type { CommandName } from './description/opcodes.js';

export const REPLY_MS = 2000;
/** The longest wait for a command that is behind text, where no DTR can clear the way. */
export const MAX_PATIENCE_MS = 60_000;
/** The modem wants DTR low for more than 250 ms (§2.1). */
const BUFFER_CLEAR_MS = 300;
const BOOT_SIGN = 0x40;
const MAX_TRANSCRIPT_LENGTH = 2048;

type Stream = 'received' | 'echoed' | 'secondary';
const STREAM_SWITCHES: Partial<Record<MessageName, Stream>> = {
  receivedFollows: 'received',
  echoFollows: 'echoed',
  secondaryFollows: 'secondary',
};

type PortEvents = Record<Stream, [bytes: Uint8Array]> & {
  message: [message: Message];
  /** An `@` is held back, and only what the modem says next can tell data from the start of a reset. */
  doubt: [];
  /** The modem has changed its state without being asked to. */
  upset: [error: RigportError];
};

/** The primary serial port: commands with their replies, and the three streams of data. */
export class Port extends BasePort<PortEvents> {
  lastDataAtMs = -Infinity;
  /** When the modem was last given text in CLOVER. */
  cloverTextAtMs = -Infinity;
  /** The last that came was an `@`. */
  mayBeBooting = false;

  private readonly messages = this.newReplies<Message>();
  private readonly texts = this.newReplies<string>();
  private decoder = new Decoder();
  private stream: Stream = 'received';
  private transcript?: string;

  /** @param baudRate is what the transport was opened at, if that is known */
  constructor(
    transport: Transport,
    context: PortContext,
    public baudRate?: number,
  ) {
    super(transport, context);
  }

  expect(what: string, timeoutMs: number, matches: (message: Message) => boolean): Promise<Message> {
    return this.messages.expect(what, timeoutMs, matches);
  }

  /** Resolves with the words of the reply. Reports may come first. */
  async ask(name: CommandName, words: Words = [], timeoutMs = REPLY_MS): Promise<Words> {
    const code = codeOf(name, words);
    const reply = this.expect(
      `answer from the modem to ${name}`,
      timeoutMs,
      (message) => message.code === code || (message.name === 'error' && message.words[0] === code),
    );
    await this.write(encodeCommand(name, words));
    const message = await reply;
    if (message.name === 'error') throw refusal(name, message.words);
    return message.words;
  }

  /** For AT mode: resolves with what the modem has printed once that matches. */
  async askText(request: Uint8Array | string, end: RegExp, timeoutMs = REPLY_MS): Promise<string> {
    this.transcript = '';
    try {
      const reply = this.texts.expect('answer from the modem in AT mode', timeoutMs, (text) =>
        end.test(text),
      );
      await this.write(request);
      return await reply;
    } finally {
      this.transcript = undefined;
    }
  }

  /** Empties the line and the modem's input buffer, where the transport can, so that the next command is obeyed at once. */
  async clearLine(): Promise<void> {
    await this.transport.discardOutput().catch(tolerating('unsupported'));
    try {
      await this.transport.setControlLines({ dtr: false });
      await this.pause(BUFFER_CLEAR_MS);
      await this.transport.setControlLines({ dtr: true });
    } catch (error) {
      tolerating('unsupported')(error);
    }
  }

  async hasDtr(): Promise<boolean> {
    const hasLines = this.transport.setControlLines({}).then(() => true);
    return (await hasLines.catch(tolerating('unsupported'))) ?? false;
  }

  async setBaudRate(baudRate: number): Promise<void> {
    if (baudRate !== this.baudRate) await this.transport.setBaudRate(baudRate);
    this.baudRate = baudRate;
  }

  /** Forgets half a message, whose other half will never come. */
  resynchronise(): void {
    this.decoder = new Decoder();
  }

  interrupt(error: RigportError): void {
    this.messages.interrupt(error);
  }

  protected receive(bytes: Uint8Array): void {
    if (this.transcript !== undefined) {
      this.transcript = (this.transcript + Buffer.from(bytes).toString('latin1')).slice(
        -MAX_TRANSCRIPT_LENGTH,
      );
      this.texts.offer(this.transcript);
    }
    for (const decoded of this.decoder.decode(bytes)) {
      if (decoded.kind === 'data') this.takeData(decoded.bytes);
      else if (decoded.kind === 'message') this.takeMessage(decoded.message);
      else this.log('debug', `ignored unknown words from the modem: ${hex(decoded.words)}`);
    }
    if (this.mayBeBooting) this.emit('doubt');
  }

  private takeData(bytes: number[]): void {
    const data = this.mayBeBooting ? [BOOT_SIGN, ...bytes] : bytes;
    this.mayBeBooting = bytes.at(-1) === BOOT_SIGN;
    if (this.mayBeBooting) data.pop();
    if (data.length === 0) return;
    this.lastDataAtMs = this.clock.nowMs();
    this.emit(this.stream, Uint8Array.from(data));
  }

  private takeMessage(message: Message): void {
    if (message.name === 'hardwareReset') return this.takeReset(message);
    this.takeData([]);
    this.stream = STREAM_SWITCHES[message.name] ?? this.stream;
    this.emit('message', message);
    // A doubled prefix reads as the switch to CLOVER.
    if (this.messages.offer(message) || message.name !== 'selectClover') return;
    this.emit('upset', new RigportError('protocol', 'the modem switched to CLOVER unasked; check the cable'));
  }

  private takeReset(message: Message): void {
    this.mayBeBooting = false;
    this.stream = 'received';
    if (this.messages.offer(message)) return;
    const error = new RigportError('protocol', 'the modem has restarted by itself; check its power supply');
    this.interrupt(error);
    this.emit('upset', error);
  }
}
