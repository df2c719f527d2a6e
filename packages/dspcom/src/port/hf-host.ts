import { RigportError, tolerating } from '@rigport/core';
import { CR } from '../protocol/bytes.js';
import {
  decodeCount,
  decodeLinkStatus,
  decodeStatus,
  encodeCount,
  FLAGS,
  hostCommand,
  hostString,
  LINK_STATUS_BYTES,
  parseHostReply,
  STATUS_BYTES,
  type Shape,
  type UnitStatus,
} from '../protocol/hf-host.js';
import type { Navigator } from './navigator.js';
import { lineFault, twiceAlike } from './port.js';

const ATTEMPTS = 3;
/** Of one `bo` or `gb`. A stop has to wait for the one under way. */
const MAX_READ_BYTES = 192;

export interface AskOptions {
  readonly argument?: string;
  /** It moves data or starts something, and must not be repeated when its answer is lost. */
  readonly once?: boolean;
  readonly answerMs?: number;
}

/** Commands in HF host mode, repeated where a fault on the line allows it. */
export class HfHost {
  constructor(private readonly navigator: Navigator) {}

  async ask(name: string, shape: Shape, { argument, once, answerMs }: AskOptions = {}): Promise<string> {
    for (let attempt = 1; ; attempt++) {
      const parse = (heard: string) => parseHostReply(heard, shape);
      const reply = await this.navigator.port.exchange(hostCommand(name, argument), parse, answerMs);
      if (typeof reply === 'object') return reply.body;
      // More than one byte is no refusal, but a damaged ACK or another dialect.
      const refused =
        reply === 'refused' && (await this.navigator.port.rest()).replaceAll(CR, '').length === 1;
      if (!refused) await this.navigator.resynchronise();
      if (!once && attempt < ATTEMPTS) continue;
      throw refused ? new RigportError('rejected', `the DSPCOM refused "${name}"`) : lineFault(`"${name}"`);
    }
  }

  askTwice(name: string, shape: Shape): Promise<string> {
    return twiceAlike(() => this.ask(name, shape));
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

  /** For a value that reads back just as it is written. */
  set(name: string, shape: Shape, value: string): Promise<void> {
    const argument = shape === 'string' ? hostString(value) : value;
    return this.setVerified(name, argument, async () => (await this.ask(name, shape)) === value);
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
    if (count === 0) return '';
    const options = { argument: encodeCount(count), once: true };
    return (await this.ask(name, count, options).catch(tolerating('rejected'))) ?? '';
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
