import { retrying, RigportError } from '@rigport/core';
import { NUL, plain } from '../protocol/bytes.js';
import {
  decodeCount,
  decodeLinkStatus,
  decodeStatus,
  encodeCount,
  ESSENTIAL_COMMANDS,
  FLAGS,
  hostCommand,
  hostString,
  LINK_STATUS_BYTES,
  parseHostReply,
  STATUS_BYTES,
  type Shape,
  type UnitStatus,
} from '../protocol/hf-host.js';
import { MENU_PROMPT } from '../protocol/hf-terminal.js';
import { FIRMWARE_ANSWER } from '../protocol/packet-terminal.js';
import { Interruption, type Navigator } from './navigator.js';
import { ANSWER_MS, lineFault, twiceAlike, type Patience } from './port.js';

const ATTEMPTS = 3;
/** Of one `bo` or `gb`. A stop has to wait for the one under way. */
const MAX_READ_BYTES = 192;

export interface AskOptions extends Pick<Patience, 'answerMs' | 'isDue'> {
  readonly argument?: string;
  /** It moves data or starts something, and must not be repeated when its answer is lost. */
  readonly once?: boolean;
  /** The command is essential, but not with this argument. */
  readonly mayBeLacking?: boolean;
}

/** Commands in HF host mode, repeated where a fault on the line allows it. */
export class HfHost {
  /** How long each change of mode has taken, for which the signal processor may have a program to load. */
  private readonly changesMs = new Map<string, number>();

  constructor(private readonly navigator: Navigator) {}

  /**
   * Fails with `protocol` only if the unit's state is in doubt. A command that the unit can do without fails with
   * `rejected`, whatever went wrong with it.
   */
  ask(name: string, shape: Shape, options: AskOptions = {}): Promise<string> {
    if (options.once) return this.exchange(name, shape, options);
    const isEssential = ESSENTIAL_COMMANDS.includes(name) && !options.mayBeLacking;
    // What was not even answered late is not waited for so long again.
    const attempt = (count: number) =>
      this.exchange(name, shape, { isDue: isEssential || count === 1, ...options });
    // A refusal may be of a damaged command, so it is tried again too.
    const insist = (task: typeof attempt, codes: readonly string[]) =>
      retrying(ATTEMPTS, task, (error, isLast) => {
        if (!codes.includes(error.code) || error instanceof Interruption) throw error;
        if (isLast) throw new RigportError('rejected', error.message);
      });
    if (!isEssential) return insist(attempt, ['rejected', 'protocol']);
    return insist(() => this.navigator.policy().essential(`"${name}"`, attempt), ['rejected']);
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
    return this.setVerified(name, argument, async () => {
      const held = await this.ask(name, shape);
      return shape === 'string' ? plain(held) === plain(value) : held === value;
    });
  }

  async flag(name: keyof typeof FLAGS): Promise<boolean> {
    return ['1', '\x01'].includes(await this.ask('eef', 1, { argument: FLAGS[name] }));
  }

  setFlag(name: keyof typeof FLAGS, on: boolean): Promise<void> {
    return this.setVerified('eef', `${FLAGS[name]}${Number(on)}`, async () => (await this.flag(name)) === on);
  }

  async count(name: 'bf' | 'br' | 'bt' | 'gf'): Promise<number> {
    return decodeCount(await this.ask(name, 2));
  }

  /** Up to one chunk of the receive or the echo buffer. A refusal leaves the buffer as it was. */
  async take(name: 'bo' | 'gb', waitingBytes: number): Promise<string> {
    const count = Math.min(waitingBytes, MAX_READ_BYTES);
    if (count === 0) return '';
    return this.ask(name, count, { argument: encodeCount(count), once: true, isDue: name === 'bo' });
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

  /** Leaves the line in step, however it ends. */
  private async exchange(name: string, shape: Shape, options: AskOptions): Promise<string> {
    const { navigator } = this;
    const { port } = navigator;
    const [request, startMs] = [hostCommand(name, options.argument), port.clock.nowMs()];
    const parse = (heard: string) =>
      parseHostReply(heard, shape) ?? (isOtherDialect(heard) ? 'garbled' : undefined);
    const answerMs = ANSWER_MS + (this.changesMs.get(request) ?? 0);
    const reply = await port.exchange(request, parse, { answerMs, ...options });
    if (typeof reply === 'object' && !reply.refused) {
      if (name.startsWith('m')) this.changesMs.set(request, port.clock.nowMs() - startMs);
      return reply.body;
    }
    const fault =
      typeof reply === 'object'
        ? new RigportError('rejected', `the DSPCOM refused "${name}"`)
        : lineFault(`"${name}"`, port.heard);
    // A printing character may as well be terminal mode's complaint, or an answer that has lost its ACK.
    if (typeof reply === 'object' && !/[ -~]/.test(reply.body)) throw fault;
    return navigator.recoverFrom(fault);
  }
}

const isOtherDialect = (heard: string): boolean =>
  !heard.includes(NUL) && (MENU_PROMPT.test(heard) || FIRMWARE_ANSWER.test(heard));
