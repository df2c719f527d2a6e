import { BasePort, hex, RigportError, tolerating, type PortContext, type Transport } from '@rigport/core';
import {
  codeOf,
  Decoder,
  encodeCommand,
  replyWords,
  type Message,
  type MessageName,
  type Words,
} from './protocol/codec.js';
import { COMMANDS, type CommandName } from './description/opcodes.js';

/** The manual gives no times. An answer is late after the first of these, and missing after the second. */
export const REPLY_MS = 1000;
export const LATE_REPLY_MS = 4000;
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

const LINK_REPORTS: readonly MessageName[] = ['cloverLinked', 'linked476', 'linked625', 'pactorLinked'];
/** A null may pad a reply, and nothing waits for the stream switches. */
const LOOSE_ECHOES: readonly MessageName[] = ['loadLod', 'dataToModem', 'dataToSecondary'];

/** Ends the waits on the port. It is no timeout, so that nothing takes it for a reason to try again. */
export class Interruption extends RigportError {
  constructor(readonly reason: RigportError) {
    super('cancelled', reason.message);
  }
}

/** A command on its way. Two of one code share it, since nothing tells their answers apart. */
export interface Request {
  answer?: Message;
}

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
  /** When an `@` last came, if no reset has been announced since. */
  bootSignAtMs = -Infinity;
  announcedResets = 0;
  /** Each shows that the modem ran a command that it was not sent. */
  unaskedEchoes = 0;
  /** The line can turn any of them into text. */
  readonly wordsSent = new Set<number>();
  expectsEcho: (byte: number) => boolean = () => false;

  private readonly requests = new Map<number, Request>();
  private readonly messages = this.newReplies<Message>();
  private readonly texts = this.newReplies<string>();
  private decoder = new Decoder();
  private stream?: Stream = 'received';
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
    return this.messages.expect(what, this.patienceMs(timeoutMs), matches);
  }

  /** Sends a command, and waits so long for its echo or refusal. Either may still come after that. */
  async send(name: CommandName, words: Words, waitMs: number): Promise<Request> {
    const code = codeOf(name, words);
    const request = this.requests.get(code) ?? {};
    this.requests.set(code, request);
    for (const word of [code, ...words]) this.wordsSent.add(word);
    const answered = waitMs > 0 && this.until(() => request.answer !== undefined, waitMs);
    await Promise.all([answered, this.write(encodeCommand(name, words))]);
    return request;
  }

  /** Resolves with the words of the reply. Reports may come first. */
  async ask(name: CommandName, words: Words = [], waitMs = this.patienceMs(LATE_REPLY_MS)): Promise<Words> {
    const { answer } = await this.send(name, words, waitMs);
    if (answer) return replyWords(name, answer);
    throw new RigportError('timeout', `no answer from the modem to ${name} within ${Math.round(waitMs)} ms`);
  }

  /** For AT mode: resolves with what the modem has printed once that matches. */
  async askText(request: Uint8Array | string, end: RegExp, timeoutMs = LATE_REPLY_MS): Promise<string> {
    this.transcript = '';
    try {
      const reply = this.texts.expect(
        'answer from the modem in AT mode',
        this.patienceMs(timeoutMs),
        (text) => end.test(text),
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

  async carrierDetect(): Promise<boolean> {
    return (await this.transport.readStatusLines()).dcd;
  }

  async setBaudRate(baudRate: number): Promise<void> {
    if (baudRate !== this.baudRate) await this.transport.setBaudRate(baudRate);
    this.baudRate = baudRate;
  }

  /** Forgets half a message, whose other half will never come. */
  resynchronise(): void {
    this.decoder = new Decoder();
  }

  interrupt(reason: RigportError): void {
    this.interruptListeners(new Interruption(reason));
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
    if (bytes.includes(BOOT_SIGN)) this.bootSignAtMs = this.clock.nowMs();
    if (this.mayBeBooting) data.pop();
    if (data[0] === undefined) return;
    this.stream ??= this.expectsEcho(data[0]) ? 'echoed' : 'received';
    this.lastDataAtMs = this.clock.nowMs();
    this.emit(this.stream, Uint8Array.from(data));
  }

  private takeMessage(message: Message): void {
    if (message.name === 'hardwareReset') return this.takeReset(message);
    this.takeData([]);
    this.stream = STREAM_SWITCHES[message.name] ?? this.stream;
    // A new link may or may not select received data without a word. Its first data tells.
    if (this.stream === 'echoed' && LINK_REPORTS.includes(message.name)) this.stream = undefined;
    this.emit('message', message);
    const code = message.name === 'error' ? (message.words[0] ?? 0) : message.code;
    const request = this.requests.get(code);
    this.requests.delete(code);
    if (request) request.answer = message;
    if (!this.messages.offer(message) && !request) this.takeUnasked(message);
  }

  private takeUnasked({ name, words }: Message): void {
    if (name in COMMANDS && words.length === 0 && !LOOSE_ECHOES.includes(name)) this.unaskedEchoes++;
    // A doubled prefix reads as the switch to CLOVER.
    if (name === 'selectClover')
      this.emit('upset', new RigportError('protocol', 'the modem switched to CLOVER unasked'));
  }

  private takeReset(message: Message): void {
    this.mayBeBooting = false;
    this.bootSignAtMs = -Infinity;
    this.announcedResets++;
    this.stream = 'received';
    this.requests.clear();
    this.wordsSent.clear();
    if (this.messages.offer(message)) return;
    const error = new RigportError('protocol', 'the modem has restarted by itself');
    this.interrupt(error);
    this.emit('upset', error);
  }
}
