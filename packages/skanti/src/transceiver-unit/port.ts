import { BasePort, characterMs, ignore, type PortContext, type Transport } from '@rigport/core';
import { description } from './description/index.js';
import { MessageDecoder, SPOILER, type Message, type Warnings } from './protocol/messages.js';

const CHARACTER_MS = characterMs(description.line);
/** The manual names no times. This is the silence after which an ordinary command counts as unanswered. */
const PATIENCE_MS = 1000;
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
  /** A warning came with it, so the prompt may have been the warning's. */
  readonly warned?: boolean;
}

export interface ExchangeOptions {
  readonly patienceMs?: number;
  readonly signal?: AbortSignal;
  /** Is shown the answer so far, whenever more has come. */
  readonly watch?: (text: string) => void;
}

interface PortEvents {
  warning: [warning: Partial<Warnings>];
  /** A parity error, or a prompt that no command accounts for, as a unit that restarts may give. */
  noise: [];
  text: [line: string];
}

const nothingHeard = () => ({ characters: 0, text: '', damaged: false, messages: [] as Message[] });

/** The transceiver unit's line: commands out under XON and XOFF, and what comes back up to the prompt. */
export class TuPort extends BasePort<PortEvents> {
  /** While an unkey waits, no silence is waited out for longer than usual. */
  isHurried = false;

  private readonly decoder = new MessageDecoder();
  private garbledAtMs = -Infinity;
  private stopped = false;
  private hasRefusedSpoiler = false;
  /** Since the last CR that we sent. */
  private heard = nothingHeard();

  constructor(transport: Transport, context: PortContext) {
    super(transport, context);
    transport.on('garbled', () => {
      this.heard.damaged = true;
      this.garbledAtMs = this.clock.nowMs();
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
    const echoed = lines.includes(command);
    return { verdict, lines: lines.filter((line) => line !== command), echoed, warned: this.has('warning') };
  }

  /**
   * Discards half a command and waits out late prompts: the refusal marks the unit's place. With a unit
   * that has never given one, a silence after a prompt must do. Returns whether either came.
   */
  async synchronise(options: ExchangeOptions): Promise<boolean> {
    if (!(await this.send(SPOILER))) return false;
    const marker = () =>
      this.heard.messages.findIndex(({ kind }) => kind === 'syntax-error' || kind === 'illegal');
    const answered = () => marker() >= 0 || (!this.hasRefusedSpoiler && this.has('prompt'));
    if (!(await this.listen(answered, options))) return false;
    if (await this.listen(() => marker() >= 0, {})) {
      this.hasRefusedSpoiler = true;
      this.heard.messages.splice(0, marker());
      await this.listen(() => this.has('prompt'), {});
      // That may have been the refusal of an earlier line, with ours close behind.
      while (this.heard.characters < MAX_ANSWER_CHARACTERS && (await this.hears(GAP_MS)));
      this.take(this.decoder.flush());
    }
    return this.heard.characters < MAX_ANSWER_CHARACTERS;
  }

  /**
   * A character at a time, since XOFF can't call back what the operating system already holds. Returns false if no
   * XON came: a full buffer could lose some of the remaining digits, and the unit would run what is left.
   */
  async send(command: string, signal?: AbortSignal): Promise<boolean> {
    for (const character of command) {
      if (!(await this.put(character, signal))) return false;
      await this.pause(CHARACTER_MS);
    }
    return this.put('\r', signal);
  }

  override quoteSince(sinceMs: number): string | undefined {
    return this.garbledAtMs > Math.max(sinceMs, this.lastHeardAtMs)
      ? 'a character with a parity error; the line must be 300 baud, 7 bits, odd parity'
      : super.quoteSince(sinceMs);
  }

  protected receive(bytes: Uint8Array): void {
    this.heard.characters += bytes.length;
    if (this.heard.characters <= MAX_ANSWER_CHARACTERS) this.heard.text += String.fromCharCode(...bytes);
    this.take(this.decoder.decode(bytes));
  }

  private async put(character: string, signal?: AbortSignal): Promise<boolean> {
    if (this.stopped)
      await this.hears(MAX_XOFF_MS + this.extraWaitMs, () => !this.stopped || signal?.aborted === true);
    signal?.throwIfAborted();
    if (this.stopped) return (this.stopped = false);
    if (character === '\r') this.heard = nothingHeard();
    // A failed write closes the transport, and the session hears of that.
    this.write(character).catch(ignore);
    return true;
  }

  /** Returns false if the unit falls silent, or babbles on, before `done` holds. */
  private async listen(done: () => boolean, { patienceMs = PATIENCE_MS, signal, watch }: ExchangeOptions) {
    let silentMs = 0;
    const limitMs = () => (this.isHurried ? PATIENCE_MS : this.patienceMs(patienceMs));
    while (!done() && silentMs < limitMs() && this.heard.characters < MAX_ANSWER_CHARACTERS) {
      signal?.throwIfAborted();
      const waitMs = Math.min(limitMs() - silentMs, PATIENCE_MS);
      silentMs = (await this.hears(waitMs)) ? 0 : silentMs + waitMs;
      if (silentMs > 0) this.take(this.decoder.flush());
      else if (!this.heard.damaged) watch?.(this.heard.text);
    }
    return done();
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
      if (message.kind === 'text') this.emit('text', message.text);
      if (message.kind === 'warning') this.emit('warning', message.warning);
    }
  }
}
