import { BasePort, hex, ignore, RigportError, sleep, type PortContext, type Transport } from '@rigport/core';
import {
  CLOSE,
  Decoder,
  FILLER,
  GET_STATUS,
  NUL,
  openCommand,
  RX,
  type Bytes,
  type KeyerStatus,
} from './protocol/codec.js';

/** The manual gives no times. */
const REPLY_MS = 500;
/** For a keyer that says something, but not yet its status: its module may be starting. */
const STARTING_REPLY_MS = 3 * REPLY_MS;
/** A pause this long within a status block means that part of it was lost. */
const BLOCK_GAP_MS = REPLY_MS / 2;
/** The texts of Open and Close have no terminator, and may not come at all. The keyer may be deaf during them. */
const BANNER_MS = 100;
const MAX_BANNER_BYTES = 256;
/** How often to look at something that gives no event. */
export const RECHECK_MS = 20;

interface PortEvents {
  text: [byte: number];
  /** A status block that nobody waits for. */
  status: [status: KeyerStatus];
  /** Filler was sent, which a keyer that was in step takes for text. */
  filler: [length: number];
}

interface Waiting {
  /** Other blocks may be late answers to earlier requests, or unasked. The last of them counts only when time is up. */
  readonly shows?: (status: KeyerStatus) => boolean;
  /** Called at each `REPLY_MS` of a longer wait, which it ends by throwing. */
  readonly meanwhile?: () => unknown;
  readonly usualMs?: () => number;
}

/**
 * Exchanges with the keyer, to be run one at a time. Commands have no answer, no check and no frame but their length,
 * so each is followed by a status request, whose answer also proves that the keyer still counts bytes as we do.
 */
export class Port extends BasePort<PortEvents> {
  private readonly decoder = new Decoder();
  private inStep = false;
  private asked?: { answer?: KeyerStatus };
  private lastByteAtMs = -Infinity;
  private text = '';

  /** @param busyMs how long the keyer may be busy with text before it gets to a command */
  constructor(
    transport: Transport,
    context: PortContext,
    private readonly busyMs: () => number,
  ) {
    super(transport, context);
  }

  /** The first lines that the keyer has said, each once. */
  get banner(): string {
    const lines = this.text.replace(/[^ -~\r\n]/g, '').split(/[\r\n]/);
    return [...new Set(lines.map((line) => line.trim()))].filter(Boolean).join(', ');
  }

  async openModule(echo: boolean): Promise<void> {
    await this.getInStep();
    await this.write(openCommand(echo));
    await this.pause(BANNER_MS);
  }

  /** Returns what the keyer says to that. */
  async closeModule(): Promise<string> {
    this.text = '';
    await this.write(CLOSE);
    for (let heard = -1; heard < this.text.length;) {
      heard = this.text.length;
      await this.pause(BANNER_MS);
    }
    return this.banner;
  }

  /** Sends the commands once, and reads the status. */
  async ask(
    commands: Bytes,
    { shows = () => true, meanwhile, usualMs = () => REPLY_MS }: Waiting = {},
  ): Promise<KeyerStatus> {
    const busyUntilMs = this.clock.nowMs() + this.busyMs();
    const remainingMs = () => busyUntilMs + this.patienceMs(usualMs()) - this.clock.nowMs();
    const asked: { answer?: KeyerStatus } = (this.asked = {});
    const isAnswered = () => asked.answer !== undefined && shows(asked.answer);
    try {
      await this.request(commands);
      let waitMs = this.busyMs() + REPLY_MS;
      while (!(await this.until(isAnswered, waitMs)) && remainingMs() > RECHECK_MS) {
        await meanwhile?.();
        waitMs = Math.min(REPLY_MS, remainingMs());
      }
    } finally {
      this.asked = undefined;
    }
    if (!asked.answer) throw new RigportError('timeout', 'no status block came');
    return asked.answer;
  }

  /**
   * Sends RX, and repeats it promptly however long the wait.
   * @param sinceMs when the first attempt began
   */
  async askToReceive(sinceMs: number): Promise<KeyerStatus> {
    await this.getInStep();
    return this.ask(RX, {
      usualMs: () => (this.lastHeardAtMs > sinceMs ? STARTING_REPLY_MS : REPLY_MS),
      // A keyer may keep filler as text until it is full, and one NUL is enough to keep RX from keying.
      meanwhile: () => this.getInStep([NUL]).then(() => this.request(RX)),
    });
  }

  /** After a request that went unanswered: completes any command that was cut short, and unkeys. */
  async getInStep(filler = FILLER): Promise<void> {
    if (this.inStep) return;
    // What CTS holds back might be a key-up or text that nobody wants any more.
    await this.transport.discardOutput().catch(ignore);
    this.emit('filler', filler.length);
    await this.write([...filler, ...RX]);
    this.inStep = true;
  }

  /** A transport without the line counts as clear. */
  async clearToSend(): Promise<boolean> {
    const lines = await this.transport.readStatusLines().catch(ignore);
    return lines?.cts !== false;
  }

  /** Waits for CTS here rather than in the transport, where bytes would be held back unseen. */
  async untilClear(signal: AbortSignal): Promise<void> {
    while (!(await this.clearToSend())) await sleep(this.clock, RECHECK_MS, signal);
    signal.throwIfAborted();
  }

  protected receive(bytes: Uint8Array): void {
    if (this.decoder.inBlock && this.lastHeardAtMs - this.lastByteAtMs > BLOCK_GAP_MS)
      this.discard(this.decoder.abandon());
    this.lastByteAtMs = this.lastHeardAtMs;
    const messages = [...bytes].flatMap((byte) => this.decoder.push(byte));
    // Even a damaged answer shows that the request arrived.
    this.inStep ||= this.decoder.inBlock || messages.some(({ kind }) => kind !== 'text');
    for (const message of messages) {
      if (message.kind === 'noise') this.discard(message.bytes);
      else if (message.kind === 'text') this.takeText(message.byte);
      else if (this.asked) this.asked.answer = message.status;
      else this.emit('status', message.status);
    }
  }

  private request(commands: Bytes): Promise<void> {
    this.inStep = false;
    return this.write([...commands, ...GET_STATUS]);
  }

  private takeText(byte: number): void {
    // The echo of filler.
    if (byte === NUL) return;
    if (this.text.length < MAX_BANNER_BYTES) this.text += String.fromCharCode(byte);
    this.emit('text', byte);
  }

  private discard(bytes: Bytes): void {
    this.log('debug', `discarded a damaged status block: ${hex(bytes)}`);
  }
}
