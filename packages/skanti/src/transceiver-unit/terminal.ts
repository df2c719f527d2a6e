import {
  characterMs,
  EventEmitter,
  ignore,
  isRigportError,
  Replies,
  type RigportError,
  sleep,
  type Clock,
  type Transport,
} from '@rigport/core';
import { description } from './description.js';
import { MessageDecoder, type Message, type Warnings } from './messages.js';

const CHARACTER_MS = characterMs(description.line);
/** The manual names no times. This is the silence after which an ordinary command counts as unanswered. */
export const PATIENCE_MS = 1000;
/** After this long, the XON is taken to be lost. */
const MAX_XOFF_MS = 3000;
/** Several times the longest answer, the menu. */
const MAX_ANSWER_CHARACTERS = 2048;
/** No command has this character, so it turns half a command, which a bare CR would run, into a syntax error. */
const SPOILER = '/';

export interface Answer {
  /** `damaged`: a character of the answer had a parity error. */
  readonly verdict: 'done' | 'syntax-error' | 'illegal' | 'damaged' | 'unanswered';
  readonly lines: readonly string[];
}

export interface ExchangeOptions {
  readonly patienceMs?: number;
  readonly signal?: AbortSignal;
}

/** The transceiver unit's line: commands out under XON and XOFF, and what comes back up to the prompt. */
export class Terminal extends EventEmitter<{ warning: [warning: Partial<Warnings>] }> {
  private readonly decoder = new MessageDecoder();
  private readonly arrivals: Replies<void>;
  private readonly closed = new AbortController();
  private stopped = false;
  /** Since the last CR that we sent. */
  private heard = { characters: 0, damaged: false, messages: [] as Message[] };

  constructor(
    private readonly transport: Transport,
    private readonly clock: Clock,
  ) {
    super();
    this.arrivals = new Replies(clock);
    transport.on('data', (bytes) => {
      this.heard.characters += bytes.length;
      this.take(this.decoder.decode(bytes));
      this.arrivals.offer();
    });
    transport.on('garbled', () => (this.heard.damaged = true));
  }

  async exchange(command: string, options: ExchangeOptions = {}): Promise<Answer> {
    await this.send(command, options.signal);
    const prompted = await this.listen(() => this.has('prompt'), options);
    const lines = this.heard.messages.flatMap((message) => (message.kind === 'text' ? [message.text] : []));
    const refusal = (['illegal', 'syntax-error'] as const).find((kind) => this.has(kind));
    const verdict = refusal ?? (prompted ? (this.heard.damaged ? 'damaged' : 'done') : 'unanswered');
    // The manual does not say whether the unit echoes.
    return { verdict, lines: lines.filter((line) => line !== command) };
  }

  /** Discards half a command and waits out late prompts: the syntax error marks the unit's place. Returns whether it came. */
  async synchronise(patienceMs = PATIENCE_MS): Promise<boolean> {
    await this.send(SPOILER);
    const marker = () => this.heard.messages.findIndex(({ kind }) => kind === 'syntax-error');
    if (!(await this.listen(() => marker() >= 0, { patienceMs }))) return false;
    this.heard.messages.splice(0, marker());
    await this.listen(() => this.has('prompt'), {});
    return true;
  }

  /** A character at a time, since XOFF can't call back what the operating system already holds. */
  async send(command: string, signal?: AbortSignal): Promise<void> {
    for (const character of command) {
      await this.write(character, signal);
      await sleep(this.clock, CHARACTER_MS, this.closed.signal);
    }
    await this.write('\r', signal);
  }

  /** Lets whoever listens see that its signal has aborted. */
  wake(): void {
    this.arrivals.offer();
  }

  close(error: RigportError): void {
    this.closed.abort(error);
    this.arrivals.close(error);
  }

  private async write(character: string, signal?: AbortSignal): Promise<void> {
    if (this.stopped) await this.until(() => !this.stopped || signal?.aborted === true, MAX_XOFF_MS);
    signal?.throwIfAborted();
    this.stopped = false;
    if (character === '\r') this.heard = { characters: 0, damaged: false, messages: [] };
    // A failed write closes the transport, and the session hears of that.
    this.transport.write(Uint8Array.of(character.charCodeAt(0))).catch(ignore);
  }

  /** Returns false if the unit falls silent, or babbles on, before `done` holds. */
  private async listen(done: () => boolean, { patienceMs = PATIENCE_MS, signal }: ExchangeOptions) {
    while (!done() && this.heard.characters < MAX_ANSWER_CHARACTERS) {
      signal?.throwIfAborted();
      if (await this.until(() => true, patienceMs)) continue;
      this.take(this.decoder.flush());
      break;
    }
    return done();
  }

  private async until(done: () => boolean, limitMs: number): Promise<boolean> {
    try {
      await this.arrivals.expect('answer', limitMs, done);
      return true;
    } catch (error) {
      if (!isRigportError(error, 'timeout') || this.closed.signal.aborted) throw error;
      return false;
    }
  }

  private has(kind: Message['kind']): boolean {
    return this.heard.messages.some((message) => message.kind === kind);
  }

  private take(messages: readonly Message[]): void {
    for (const message of messages) {
      if (message.kind === 'xon' || message.kind === 'xoff') this.stopped = message.kind === 'xoff';
      else if (message.kind === 'warning') this.emit('warning', message.warning);
      else if (this.heard.characters <= MAX_ANSWER_CHARACTERS) this.heard.messages.push(message);
    }
  }
}
