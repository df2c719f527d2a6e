import { BasePort, characterMs, RigportError, type PortContext, type Transport } from '@rigport/core';
import { toText } from '../protocol/bytes.js';
import { LINE } from '../description/index.js';

export const ANSWER_MS = 500;
/** How much later than usual an answer may come. The manual gives no times. */
export const LATE_MS = 3000;
/** Terminal output has no end mark: it has ended after this much silence. */
const QUIET_MS = 60;
const LONGEST_REPLY_BYTES = 260;
const MAX_REREADS = 3;
/** The line's lag is the median of so many answers' delays. */
const LAG_SAMPLES = 5;
const MAX_QUOTED_BYTES = 40;
const MAX_HEARD_BYTES = 64 * 1024;

export interface Patience {
  /** For each further byte until there is an answer. */
  readonly answerMs?: number;
  /** Tells an answer from the echo before it. By default anything is one. */
  readonly answered?: (heard: string) => boolean;
  /** For all of it, since received text may never pause. */
  readonly limitMs?: number;
  /** An answer is due, and worth waiting for when it is late. */
  readonly isDue?: boolean;
}

/** The serial line, in any dialect: says something and collects what comes back. One caller at a time. */
export class Port extends BasePort<{ unasked: [text: string] }> {
  /** While a stop is `waiting` for its turn or `running`, nothing waits for a late answer. */
  stop?: 'waiting' | 'running';
  /** What the last exchange or conversation has brought. */
  heard = '';

  private delaysMs: number[] = [];
  private damaged = false;
  private collecting = false;

  constructor(transport: Transport, context: PortContext) {
    super(transport, context);
    transport.on('garbled', () => (this.damaged = true));
  }

  /** A network between host and unit delays every answer alike. */
  override patienceMs(usualMs: number): number {
    return (
      super.patienceMs(usualMs) + (this.delaysMs.toSorted((a, b) => a - b)[this.delaysMs.length >> 1] ?? 0)
    );
  }

  /** Resolves when the text has had the time to cross the line. */
  async send(text: string): Promise<void> {
    await this.write(text);
    await this.pause(crossingMs(text.length));
  }

  /**
   * For the host modes, whose replies tell where they end. Nothing says which command a reply belongs to, so a late one
   * is waited for. `undefined` without a whole reply.
   */
  exchange<Reply extends { readonly body: string; readonly mayGoOn?: true }>(
    request: string,
    parse: (heard: string) => Reply | 'garbled' | undefined,
    { answerMs = ANSWER_MS, isDue = true }: Patience = {},
  ): Promise<Reply | 'garbled' | undefined> {
    return this.collect(async () => {
      const sentAtMs = this.clock.nowMs() + crossingMs(request.length);
      const dueMs = sentAtMs + this.patienceMs(answerMs) + crossingMs(LONGEST_REPLY_BYTES);
      const reply = () => (this.damaged ? 'garbled' : parse(this.heard));
      const isWhole = () => reply() !== undefined;
      await this.write(request);
      while (
        (await this.until(isWhole, dueMs - this.clock.nowMs())) ||
        (isDue && (await this.comesLate(isWhole)))
      ) {
        const found = reply();
        if (typeof found !== 'object') return found;
        if (!found.mayGoOn) this.noteDelay(this.clock.nowMs() - sentAtMs - crossingMs(this.heard.length));
        if (!found.mayGoOn || !(await this.hears(QUIET_MS))) return found;
      }
      return undefined;
    });
  }

  /** For the terminal modes: all that comes back until the unit falls quiet, which may be nothing. */
  converse(request: string, patience: Patience = {}): Promise<string> {
    const { answerMs = ANSWER_MS, answered = Boolean, limitMs = 1500, isDue } = patience;
    const isAnswered = () => answered(this.heard);
    return this.collect(async () => {
      await this.send(request);
      const listen = async () => {
        const endMs = this.clock.nowMs() + this.patienceMs(limitMs);
        const silenceMs = () => (isAnswered() ? QUIET_MS : this.patienceMs(Math.max(QUIET_MS, answerMs)));
        while (this.clock.nowMs() < endMs && (await this.hears(silenceMs())));
      };
      await listen();
      if (isDue && !isAnswered() && (await this.comesLate(isAnswered))) await listen();
      return this.heard;
    });
  }

  /** Lets the answers to all earlier requests come, and drops them. */
  async settle(answerMs: number): Promise<void> {
    await this.converse('', { answerMs, answered: () => false });
  }

  protected receive(bytes: Uint8Array): void {
    if (!this.collecting) this.emit('unasked', toText(bytes));
    else if (this.heard.length < MAX_HEARD_BYTES) this.heard += toText(bytes);
  }

  private async comesLate(hasCome: () => boolean): Promise<boolean> {
    await this.until(() => hasCome() || this.stop !== undefined, LATE_MS);
    return hasCome();
  }

  private noteDelay(delayMs: number): void {
    this.delaysMs = [...this.delaysMs, Math.max(0, Math.floor(delayMs))].slice(-LAG_SAMPLES);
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
}

const crossingMs = (bytes: number): number => bytes * characterMs(LINE);

export function lineFault(what: string, heard?: string): RigportError {
  const answer = heard ? `with ${JSON.stringify(heard.slice(-MAX_QUOTED_BYTES))}` : 'amiss';
  return new RigportError(
    'protocol',
    `the DSPCOM ${heard === '' ? `did not answer ${what}` : `answered ${what} ${answer}`}`,
  );
}

/** The line has no checksum, so what can't be checked against anything is read until two answers agree. */
export async function twiceAlike<Answer>(read: () => Promise<Answer>): Promise<Answer> {
  let last = await read();
  for (let attempt = 1; attempt <= MAX_REREADS; attempt++) {
    const answer = await read();
    if (answer === last) return answer;
    last = answer;
  }
  throw new RigportError('protocol', 'the DSPCOM gave another answer each time that it was asked');
}
