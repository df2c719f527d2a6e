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
import { MessageDecoder, SPOILER, type Message, type Warnings } from './messages.js';

const CHARACTER_MS = characterMs(description.line);
/** The manual names no times. This is the silence after which an ordinary command counts as unanswered. */
export const PATIENCE_MS = 1000;
/** After this long, the XON is taken to be lost. */
const MAX_XOFF_MS = 10_000;
/** A silence that no answer has within it. */
const GAP_MS = 4 * CHARACTER_MS;
/** Several times the longest answer, the menu. */
const MAX_ANSWER_CHARACTERS = 2048;

export interface Answer {
  /** `damaged`: a character of the answer had a parity error. `unsent`: no XON came, so the command was broken off. */
  readonly verdict: 'done' | 'syntax-error' | 'illegal' | 'damaged' | 'unanswered' | 'unsent';
  readonly lines: readonly string[];
  /** The command came back as it was sent. */
  readonly echoed?: boolean;
}

export interface ExchangeOptions {
  readonly patienceMs?: number;
  readonly signal?: AbortSignal;
  /** Is shown the answer so far, whenever more has come. */
  readonly watch?: (text: string) => void;
}

interface TerminalEvents {
  warning: [warning: Partial<Warnings>];
  /** A parity error, or a prompt that no command accounts for, as a unit that restarts may give. */
  noise: [];
}

const nothingHeard = () => ({ characters: 0, text: '', damaged: false, messages: [] as Message[] });

/** The transceiver unit's line: commands out under XON and XOFF, and what comes back up to the prompt. */
export class Terminal extends EventEmitter<TerminalEvents> {
  private readonly decoder = new MessageDecoder();
  private readonly arrivals: Replies<void>;
  private readonly closed = new AbortController();
  private stopped = false;
  private hasRefusedSpoiler = false;
  /** Since the last CR that we sent. */
  private heard = nothingHeard();

  constructor(
    private readonly transport: Transport,
    private readonly clock: Clock,
  ) {
    super();
    this.arrivals = new Replies(clock);
    transport.on('data', (bytes) => {
      this.heard.characters += bytes.length;
      if (this.heard.characters <= MAX_ANSWER_CHARACTERS) this.heard.text += String.fromCharCode(...bytes);
      this.take(this.decoder.decode(bytes));
      this.arrivals.offer();
    });
    transport.on('garbled', () => {
      this.heard.damaged = true;
      this.emit('noise');
    });
  }

  async exchange(command: string, options: ExchangeOptions = {}): Promise<Answer> {
    const { signal } = options;
    if (!(await this.send(command, signal))) return { verdict: 'unsent', lines: [] };
    // After a failure the prompt comes soon or never, however long the job would have taken.
    const answered = await this.listen(() => this.has('prompt') || this.hasFailed(), options);
    const prompted = answered && (await this.listen(() => this.has('prompt'), { signal }));
    const lines = this.heard.messages.flatMap((message) => (message.kind === 'text' ? [message.text] : []));
    const refusal = (['illegal', 'syntax-error'] as const).find((kind) => this.has(kind));
    const verdict = refusal ?? (this.heard.damaged ? 'damaged' : prompted ? 'done' : 'unanswered');
    // The manual does not say whether the unit echoes.
    return { verdict, lines: lines.filter((line) => line !== command), echoed: lines.includes(command) };
  }

  /**
   * Discards half a command and waits out late prompts: the refusal marks the unit's place. With a unit
   * that has never given one, a silence after a prompt must do. Returns whether either came.
   */
  async synchronise(patienceMs = PATIENCE_MS): Promise<boolean> {
    if (!(await this.send(SPOILER))) return false;
    const marker = () =>
      this.heard.messages.findIndex(({ kind }) => kind === 'syntax-error' || kind === 'illegal');
    const answered = () => marker() >= 0 || (!this.hasRefusedSpoiler && this.has('prompt'));
    if (!(await this.listen(answered, { patienceMs }))) return false;
    if (await this.listen(() => marker() >= 0, {})) {
      this.hasRefusedSpoiler = true;
      this.heard.messages.splice(0, marker());
      await this.listen(() => this.has('prompt'), {});
      // That may have been the refusal of an earlier line, with ours close behind.
      await this.listen(() => false, { patienceMs: GAP_MS });
    }
    return this.heard.characters < MAX_ANSWER_CHARACTERS;
  }

  /**
   * A character at a time, since XOFF can't call back what the operating system already holds. Returns false if no
   * XON came: a full buffer could lose some of the remaining digits, and the unit would run what is left.
   */
  async send(command: string, signal?: AbortSignal): Promise<boolean> {
    for (const character of command) {
      if (!(await this.write(character, signal))) return false;
      await sleep(this.clock, CHARACTER_MS, this.closed.signal);
    }
    return this.write('\r', signal);
  }

  /** Lets whoever listens see that its signal has aborted. */
  wake(): void {
    this.arrivals.offer();
  }

  close(error: RigportError): void {
    this.closed.abort(error);
    this.arrivals.close(error);
  }

  private async write(character: string, signal?: AbortSignal): Promise<boolean> {
    if (this.stopped) await this.until(() => !this.stopped || signal?.aborted === true, MAX_XOFF_MS);
    signal?.throwIfAborted();
    if (this.stopped) return (this.stopped = false);
    if (character === '\r') this.heard = nothingHeard();
    // A failed write closes the transport, and the session hears of that.
    this.transport.write(Uint8Array.of(character.charCodeAt(0))).catch(ignore);
    return true;
  }

  /** Returns false if the unit falls silent, or babbles on, before `done` holds. */
  private async listen(done: () => boolean, { patienceMs = PATIENCE_MS, signal, watch }: ExchangeOptions) {
    let silentMs = 0;
    while (!done() && silentMs < patienceMs && this.heard.characters < MAX_ANSWER_CHARACTERS) {
      signal?.throwIfAborted();
      const waitMs = Math.min(patienceMs, PATIENCE_MS);
      silentMs = (await this.until(() => true, waitMs)) ? 0 : silentMs + waitMs;
      if (silentMs > 0) this.take(this.decoder.flush());
      else if (!this.heard.damaged) watch?.(this.heard.text);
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

  private hasFailed(): boolean {
    const tunerFailed = this.heard.messages.some(
      (message) => message.kind === 'warning' && message.warning.tunerFailed,
    );
    return tunerFailed || this.has('illegal') || this.has('syntax-error');
  }

  private take(messages: readonly Message[]): void {
    for (const message of messages) {
      if (message.kind === 'prompt' && this.has('prompt')) this.emit('noise');
      if (message.kind === 'xon' || message.kind === 'xoff') this.stopped = message.kind === 'xoff';
      else if (this.heard.characters <= MAX_ANSWER_CHARACTERS) this.heard.messages.push(message);
      if (message.kind === 'warning') this.emit('warning', message.warning);
    }
  }
}
