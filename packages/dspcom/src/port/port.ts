import { BasePort, characterMs, RigportError, type PortContext, type Transport } from '@rigport/core';
import { toText } from '../protocol/bytes.js';
import { LINE } from '../description/index.js';

const ANSWER_MS = 400;
/** Terminal output has no end mark: it has ended after this much silence. */
const QUIET_MS = 60;
const LONGEST_REPLY_BYTES = 260;
const MAX_REREADS = 3;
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
export class Port extends BasePort<{ unasked: [text: string] }> {
  private heard = '';
  private damaged = false;
  private collecting = false;

  constructor(transport: Transport, context: PortContext) {
    super(transport, context);
    transport.on('garbled', () => (this.damaged = true));
  }

  /** Resolves when the text has had the time to cross the line. */
  async send(text: string): Promise<void> {
    await this.write(text);
    await this.pause(crossingMs(text.length));
  }

  /** For the host modes, whose replies tell where they end. No reply in time counts as a garbled one. */
  exchange<Reply>(
    request: string,
    parse: (heard: string) => Reply | undefined,
    answerMs = ANSWER_MS,
  ): Promise<Reply | 'garbled'> {
    return this.collect(async () => {
      const timeoutMs = answerMs + crossingMs(request.length + LONGEST_REPLY_BYTES);
      const complete = this.hears(timeoutMs, () => parse(this.heard) !== undefined);
      await Promise.all([complete, this.write(request)]);
      return this.damaged ? 'garbled' : (parse(this.heard) ?? 'garbled');
    });
  }

  /** For the terminal modes: all that comes back until the unit falls quiet, which may be nothing. */
  converse(request: string, patience: Patience = {}): Promise<string> {
    const { answerMs = ANSWER_MS, answered = Boolean, limitMs = 1500 } = patience;
    return this.collect(async () => {
      await this.send(request);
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

  protected receive(bytes: Uint8Array): void {
    if (!this.collecting) this.emit('unasked', toText(bytes));
    else if (this.heard.length < MAX_HEARD_BYTES) this.heard += toText(bytes);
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

export function lineFault(what: string): RigportError {
  return new RigportError('protocol', `${what} was damaged on the serial line: check the cable`);
}

/** The line has no checksum, so what can't be checked against anything is read until two answers agree. */
export async function twiceAlike<Answer>(read: () => Promise<Answer>): Promise<Answer> {
  let last = await read();
  for (let attempt = 1; attempt <= MAX_REREADS; attempt++) {
    const answer = await read();
    if (answer === last) return answer;
    last = answer;
  }
  throw lineFault('an answer');
}
