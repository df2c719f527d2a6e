import {
  characterMs,
  EventEmitter,
  Replies,
  type Clock,
  type RigportError,
  type Transport,
} from '@rigport/core';
import { toBytes, toText } from './codec/bytes.js';
import { LINE } from './description/index.js';

const ANSWER_MS = 400;
/** Terminal output has no end mark: it has ended after this much silence. */
const QUIET_MS = 60;
const LONGEST_REPLY_BYTES = 260;
const MAX_HEARD_BYTES = 64 * 1024;

export interface Patience {
  /** For each further byte until there is an answer. */
  readonly answerMs?: number;
  /** Tells an answer from the echo before it. By default anything is one. */
  readonly answered?: (heard: string) => boolean;
  /** For all of it, since received text may never pause. */
  readonly limitMs?: number;
}

/** The serial line, in any dialect: says something and collects what comes back. One caller at a time. */
export class Wire extends EventEmitter<{ unasked: [text: string] }> {
  private readonly arrivals: Replies<string>;
  private heard = '';
  private damaged = false;
  private collecting = false;
  private closedBy?: RigportError;

  constructor(
    private readonly transport: Transport,
    private readonly clock: Clock,
  ) {
    super();
    this.arrivals = new Replies(clock);
    transport.on('garbled', () => (this.damaged = true));
    transport.on('data', (bytes) => {
      if (!this.collecting) return void this.emit('unasked', toText(bytes));
      if (this.heard.length < MAX_HEARD_BYTES) this.heard += toText(bytes);
      this.arrivals.offer(this.heard);
    });
  }

  /** Resolves when the text has had the time to cross the line. */
  async write(text: string): Promise<void> {
    await this.transport.write(toBytes(text));
    await this.hears(crossingMs(text.length), () => false);
  }

  /** For the host modes, whose replies tell where they end. No reply in time counts as a garbled one. */
  exchange<Reply>(
    request: string,
    parse: (heard: string) => Reply | undefined,
    answerMs = ANSWER_MS,
  ): Promise<Reply | 'garbled'> {
    return this.collect(async () => {
      const timeoutMs = answerMs + crossingMs(request.length + LONGEST_REPLY_BYTES);
      const complete = this.hears(timeoutMs, (heard) => parse(heard) !== undefined);
      await Promise.all([complete, this.transport.write(toBytes(request))]);
      return this.damaged ? 'garbled' : (parse(this.heard) ?? 'garbled');
    });
  }

  /** For the terminal modes: all that comes back until the unit falls quiet, which may be nothing. */
  converse(request: string, patience: Patience = {}): Promise<string> {
    const { answerMs = ANSWER_MS, answered = Boolean, limitMs = 1500 } = patience;
    return this.collect(async () => {
      await this.write(request);
      const endMs = this.clock.nowMs() + limitMs;
      while (this.clock.nowMs() < endMs) {
        const silenceMs = answered(this.heard) ? QUIET_MS : Math.max(QUIET_MS, answerMs);
        if (!(await this.hears(silenceMs))) break;
      }
      return this.heard;
    });
  }

  /** The whole of the last reply, with whatever trails it. */
  async rest(): Promise<string> {
    const { heard } = this;
    return heard + (await this.converse('', { answerMs: 0 }));
  }

  close(reason: RigportError): void {
    this.closedBy ??= reason;
    this.arrivals.close(reason);
  }

  private async collect<Result>(work: () => Promise<Result>): Promise<Result> {
    this.heard = '';
    this.damaged = false;
    this.collecting = true;
    try {
      return await work();
    } finally {
      this.collecting = false;
    }
  }

  private async hears(timeoutMs: number, enough?: (heard: string) => boolean): Promise<boolean> {
    try {
      await this.arrivals.expect('answer', timeoutMs, enough);
      return true;
    } catch {
      if (this.closedBy) throw this.closedBy;
      return false;
    }
  }
}

const crossingMs = (bytes: number): number => bytes * characterMs(LINE);
