import {
  BasePort,
  hex,
  ignore,
  RigportError,
  sleep,
  tolerating,
  type PortContext,
  type Transport,
} from '@rigport/core';
import {
  CLOSE,
  Decoder,
  differences,
  FILLER,
  GET_STATUS,
  NUL,
  openCommand,
  RX,
  setupCommands,
  type Bytes,
  type KeyerStatus,
  type Setup,
} from './protocol/codec.js';

export const REPLY_MS = 1000;
export const ATTEMPTS = 3;
/** How often to look at something that gives no event. */
export const RECHECK_MS = 20;
/** A pause this long within a status block means that part of it was lost. */
const BLOCK_GAP_MS = REPLY_MS / 2;
/** The closing text has no terminator, and may not come at all. */
const CLOSING_QUIET_MS = 100;
const MAX_BANNER_BYTES = 256;
const CTS_LOW = 'the keyer takes no data, for CTS is low: check its power, and that the cable carries CTS';

interface PortEvents {
  text: [byte: number];
  /** A status block that nobody asked for. */
  status: [status: KeyerStatus];
  /** Filler was sent, which a keyer that was in step takes for text. */
  filler: [];
}

/**
 * Exchanges with the keyer, to be run one at a time. Commands have no answer, no check and no frame but their length,
 * so each is followed by a status request, whose answer also proves that the keyer still counts bytes as we do.
 */
export class Port extends BasePort<PortEvents> {
  /** The module has been opened anew, so it may have lost its setup. Whoever sets that again clears this. */
  reopened = false;

  private readonly decoder = new Decoder();
  private readonly replies = this.newReplies<KeyerStatus>();
  private inStep = false;
  private isOpen = false;
  private blockBegan = false;
  private lastByteAtMs = -Infinity;
  private text = '';

  /** @param backlogMs how long the keyer may be busy with text before it gets to a command */
  constructor(
    transport: Transport,
    context: PortContext,
    private readonly backlogMs: () => number,
  ) {
    super(transport, context);
  }

  /** Closes the FSK module, and returns what the keyer says to that. */
  async closeModule(): Promise<string> {
    this.text = '';
    await this.write(CLOSE);
    for (let heard = -1; heard < this.text.length;) {
      heard = this.text.length;
      await this.pause(CLOSING_QUIET_MS);
    }
    return this.banner;
  }

  /** Waits for CTS here rather than in the transport, where bytes would be held back unseen. */
  async untilClear(signal: AbortSignal): Promise<void> {
    const { clock } = this;
    const limitMs = clock.nowMs() + REPLY_MS;
    while (!(await this.clearToSend())) {
      if (clock.nowMs() > limitMs) throw new RigportError('timeout', CTS_LOW);
      await sleep(clock, RECHECK_MS, signal);
    }
    signal.throwIfAborted();
  }

  /** Sends the commands once. Without an answer, the next exchange starts by getting back in step, which unkeys. */
  async ask(commands: Bytes = []): Promise<KeyerStatus | undefined> {
    const preamble = this.inStep ? [] : await this.resynchronise();
    this.text = '';
    let status = await this.request([...preamble, ...commands]);
    // A damaged answer still shows that the request arrived.
    if (!status && this.blockBegan) status = await this.request([]);
    this.inStep = status !== undefined;
    this.isOpen = status?.open === true;
    return status;
  }

  /** Repeats the commands until an open keyer answers, opening one that may have restarted. If none does, it is lost. */
  async insist(commands: Bytes, echo: boolean): Promise<KeyerStatus> {
    let status: KeyerStatus | undefined;
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      this.reopened ||= !this.isOpen;
      status = await this.ask(this.isOpen ? commands : [...openCommand(echo), ...commands]);
      if (status?.open) return status;
    }
    const silence = (await this.clearToSend())
      ? 'the keyer does not answer: check its power and its cable'
      : CTS_LOW;
    const error = new RigportError('timeout', status ? 'the keyer does not open its FSK module' : silence);
    await this.close(error);
    throw error;
  }

  /** Sends what differs until the status agrees, and returns the last status even if it never does. */
  async configure(held: KeyerStatus, wanted: Setup): Promise<KeyerStatus> {
    let status = held;
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      status = await this.insist(setupCommands(status, wanted), wanted.echo);
      if (differences(status, wanted).length === 0) break;
    }
    this.reopened = false;
    return status;
  }

  /** What the keyer has said since the last request. */
  get banner(): string {
    return this.text
      .replace(/[^ -~\r\n]/g, '')
      .trim()
      .replace(/\s*[\r\n]\s*/g, ', ');
  }

  private async resynchronise(): Promise<Bytes> {
    // What CTS holds back might be a key-up or text that nobody wants any more.
    await this.transport.discardOutput().catch(ignore);
    this.emit('filler');
    return [...FILLER, ...RX];
  }

  private async request(commands: Bytes): Promise<KeyerStatus | undefined> {
    this.blockBegan = false;
    const reply = this.replies.expect('status', REPLY_MS + this.backlogMs());
    await this.write([...commands, ...GET_STATUS]);
    return reply.catch(tolerating('timeout'));
  }

  /** A transport without the line counts as clear. */
  private async clearToSend(): Promise<boolean> {
    const lines = await this.transport.readStatusLines().catch(ignore);
    return lines?.cts !== false;
  }

  protected receive(bytes: Uint8Array): void {
    const nowMs = this.clock.nowMs();
    if (this.decoder.inBlock && nowMs - this.lastByteAtMs > BLOCK_GAP_MS)
      this.discard(this.decoder.abandon());
    this.lastByteAtMs = nowMs;
    for (const byte of bytes) this.take(byte);
  }

  private take(byte: number): void {
    const message = this.decoder.push(byte);
    this.blockBegan ||= this.decoder.inBlock;
    if (message?.kind === 'noise') this.discard(message.bytes);
    if (message?.kind === 'status' && !this.replies.offer(message.status))
      this.emit('status', message.status);
    // NUL is the echo of filler.
    if (message?.kind !== 'text' || byte === NUL) return;
    if (this.text.length < MAX_BANNER_BYTES) this.text += String.fromCharCode(byte);
    this.emit('text', byte);
  }

  private discard(bytes: Bytes): void {
    this.log('debug', `discarded a damaged status block: ${hex(bytes)}`);
  }
}
