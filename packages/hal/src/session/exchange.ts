import { RigportError, type BaseSession, type Timer } from '@rigport/core';
import { commandNamed, type CommandName } from '../description/opcodes.js';
import { REPLY_MS, type Port } from '../port.js';
import { hasHarmlessArguments, replyWords, type Words } from '../protocol/codec.js';

export const PROMPT_MS = 500;
export const OVERTAKEN = new RigportError('cancelled', 'the transmission was stopped');

/** The modem is alive and in step, and may or may not have obeyed. */
export class Unanswered extends RigportError {
  constructor(name: CommandName) {
    super('unsupported', `the modem does not answer ${name}`);
  }
}

/**
 * One command and its answer. There is no checksum, so a missing answer may be late, lost, never given, or the sign of
 * half a command, which a repeat would complete with its own code. The modem answers in order, so a request for the
 * lights, which completes nothing harmful, tells these apart.
 */
export class Exchange {
  underWay = false;
  private hurryTimer?: Timer;

  /** @param textDelayMs is how long a command may have to wait behind text */
  constructor(
    private readonly session: Pick<BaseSession<Port>, 'port' | 'essential'>,
    private readonly textDelayMs: () => number,
  ) {}

  ask(name: CommandName, words: Words): Promise<Words> {
    return this.unlessHurried(async () => {
      const reply = (await this.attempt(name, words, false)) ?? (await this.attempt(name, words, true));
      if (!reply) throw new Unanswered(name);
      return reply;
    });
  }

  /** Gives up soon on the command under way, since a stop waits behind it. */
  hurry(): void {
    const { port } = this.session;
    if (this.underWay) this.hurryTimer ??= port.clock.after(PROMPT_MS, () => port.interrupt(OVERTAKEN));
  }

  /** Resolves with the lights, once the modem has dealt with all that went before. */
  catchUp(what: string): Promise<Words> {
    return this.unlessHurried(() => this.askLights(what));
  }

  private async unlessHurried(work: () => Promise<Words>): Promise<Words> {
    this.underWay = true;
    try {
      return await work();
    } finally {
      this.underWay = false;
      this.hurryTimer?.cancel();
      this.hurryTimer = undefined;
    }
  }

  private askLights(what: string): Promise<Words> {
    const { port } = this.session;
    return this.session.essential(what, () => port.ask('leds', [], port.patienceMs(REPLY_MS)));
  }

  private async attempt(name: CommandName, words: Words, isLast: boolean): Promise<Words | undefined> {
    const { port } = this.session;
    const { unaskedEchoes } = port;
    const request = await port.send(name, words, port.patienceMs(REPLY_MS) + this.textDelayMs());
    const isLate = !request.answer;
    const ranAnother = () => port.unaskedEchoes > unaskedEchoes;
    if (isLate && !ranAnother()) await this.askLights(name);

    if (request.answer) {
      // The request for the lights may have stood in for a lost argument. It would have made a string invalid.
      const isSuspect = isLate && words.length > 0 && !commandNamed(name).form;
      return isSuspect && !isLast ? undefined : replyWords(name, request.answer);
    }
    if (ranAnother() || !hasHarmlessArguments(name, words))
      throw new RigportError('protocol', `the modem may have taken ${name} for other commands`);
    // A CQ may be echoed only when someone answers it (§4.5).
    return name === 'callCq' ? [] : undefined;
  }
}
