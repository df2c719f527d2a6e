import { RigportError } from '@rigport/core';
import { CR } from './codec/bytes.js';
import {
  decodeCount,
  decodeLinkStatus,
  decodeStatus,
  encodeCount,
  FLAGS,
  hostCommand,
  LINK_STATUS_BYTES,
  parseHostReply,
  STATUS_BYTES,
  type Shape,
  type UnitStatus,
} from './codec/hf-host.js';
import type { Navigator } from './navigator.js';
import type { Wire } from './wire.js';

const ATTEMPTS = 3;
/** Of one `bo` or `gb`. A stop has to wait for the one under way. */
const MAX_READ_BYTES = 192;

export interface AskOptions {
  readonly argument?: string;
  /** It moves data or starts something, and must not be repeated when its answer is lost. */
  readonly once?: boolean;
  readonly answerMs?: number;
}

export function lineFault(what: string): RigportError {
  return new RigportError('protocol', `${what} was damaged on the serial line: check the cable`);
}

/** The line has no checksum, so what can't be checked against anything is read until two answers agree. */
export async function twiceAlike<Answer>(read: () => Promise<Answer>): Promise<Answer> {
  let last = await read();
  for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
    const answer = await read();
    if (answer === last) return answer;
    last = answer;
  }
  throw lineFault('an answer');
}

/** Commands in HF host mode, repeated where a fault on the line allows it. */
export class HfHostPort {
  constructor(
    private readonly wire: Wire,
    private readonly navigator: Navigator,
  ) {}

  async ask(name: string, shape: Shape, { argument, once, answerMs }: AskOptions = {}): Promise<string> {
    for (let attempt = 1; ; attempt++) {
      const parse = (heard: string) => parseHostReply(heard, shape);
      const reply = await this.wire.exchange(hostCommand(name, argument), parse, answerMs);
      if (typeof reply === 'object') return reply.body;
      // More than one byte is no refusal, but a damaged ACK or another dialect.
      const refused = reply === 'refused' && (await this.wire.rest()).replaceAll(CR, '').length === 1;
      if (!refused) await this.navigator.resynchronise();
      if (!once && attempt < ATTEMPTS) continue;
      throw refused ? new RigportError('rejected', `the DSPCOM refused "${name}"`) : lineFault(`"${name}"`);
    }
  }

  async tell(name: string, argument?: string): Promise<void> {
    await this.ask(name, 'ack', { argument });
  }

  /** The line has no checksum, so a value counts as set only when it reads back. */
  async setVerified(name: string, argument: string, holds: () => Promise<boolean>): Promise<void> {
    for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
      await this.tell(name, argument);
      if (await holds()) return;
    }
    throw new RigportError('rejected', `the DSPCOM does not keep the value that "${name}" gave it`);
  }

  async flag(name: keyof typeof FLAGS): Promise<boolean> {
    return (await this.ask('eef', 1, { argument: FLAGS[name] })) === '1';
  }

  setFlag(name: keyof typeof FLAGS, on: boolean): Promise<void> {
    return this.setVerified('eef', `${FLAGS[name]}${Number(on)}`, async () => (await this.flag(name)) === on);
  }

  async count(name: 'bf' | 'br' | 'bt' | 'gf'): Promise<number> {
    return decodeCount(await this.ask(name, 2));
  }

  /** Up to one chunk of the receive or the echo buffer. A refusal leaves the buffer as it was, and gives nothing. */
  async take(name: 'bo' | 'gb', waitingBytes: number): Promise<string> {
    const count = Math.min(waitingBytes, MAX_READ_BYTES);
    try {
      return count === 0 ? '' : await this.ask(name, count, { argument: encodeCount(count), once: true });
    } catch (error) {
      if (error instanceof RigportError && error.code === 'rejected') return '';
      throw error;
    }
  }

  async put(data: string): Promise<void> {
    await this.ask('bi', 'ack', { argument: encodeCount(data.length) + data, once: true });
  }

  async status(): Promise<UnitStatus> {
    return decodeStatus(await this.ask('ss', STATUS_BYTES));
  }

  async linkStatus() {
    return decodeLinkStatus(await this.ask('sl', LINK_STATUS_BYTES));
  }
}
