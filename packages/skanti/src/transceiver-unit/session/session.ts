import {
  BaseSession,
  entryOf,
  isSurprise,
  ignore,
  isRigportError,
  RigportError,
  StatusReporter,
  type Description,
} from '@rigport/core';
import { description } from '../description/index.js';
import { CHOICES, OTHER_SPELLINGS } from '../protocol/commands.js';
import type { Query, Warnings } from '../protocol/messages.js';
import type { ExchangeOptions, TuPort } from '../port.js';

const MAX_ATTEMPTS = 3;
/** For tuning and for one test of the self-check. The manual names no time. */
const JOB_LIMIT_MS = 30_000;
const MAX_JOB_LINES = 100;
/** For a repeat, and for a command that has none: the unit may be slow rather than deaf. */
const SLOW_COMMAND_MS = 4000;

interface CommandOptions<Result> extends ExchangeOptions {
  /** It must not run twice, so it is sent again only if the unit says that it did not understand. */
  readonly once?: boolean;
  /** Its answer shows that it ran, even if no prompt follows. */
  readonly isQuery?: boolean;
  readonly parse: Query<Result>['parse'];
}

interface SessionEvents {
  /** The transmitter has been switched off to end a transmission. */
  switchedOff: [];
}

export const WARNING_TEXTS: Record<keyof Warnings, string> = {
  swrHigh: 'the SWR is above 4',
  powerReduced: 'the power has been reduced to protect the amplifier',
  tunerFailed: 'the antenna tuner does not respond',
};

const asLines = (lines: readonly string[]) => lines;

/** Commands to the transceiver unit, one at a time: repeating them, getting back in step, and ending transmissions. */
export class TuSession extends BaseSession<TuPort, SessionEvents> {
  description: Description = description;
  warnings: Warnings = { swrHigh: false, powerReduced: false, tunerFailed: false };
  /** Something has gone amiss, after which the unit may hold anything. Whoever reads it back clears this. */
  inDoubt = false;
  /** The unit has been seen to echo, which reveals a character that was lost or doubled on its way there. */
  echoes = false;

  private readonly spellings = new Map<string, string>();
  private inStep = false;
  private cutOffDue = false;
  private closing?: Promise<void>;

  constructor(port: TuPort) {
    super(port, new StatusReporter(), 'the transceiver unit');
    port.on('noise', () => (this.inDoubt = true));
    port.on('warning', (warning) => {
      this.warnings = { ...this.warnings, ...warning };
      for (const [name, text] of Object.entries(WARNING_TEXTS))
        if (warning[name as keyof Warnings]) port.log('warn', text);
    });
  }

  /** Gives a task the line to itself. `command`, `commandOnce` and `ask` are for use within one. */
  run<Result>(task: () => Promise<Result>): Promise<Result> {
    return this.queue.run(task);
  }

  /** As `run`, for a task that leads to a transmission. A stop aborts its signal. */
  runUnlessStopped<Result>(task: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
    const signal = this.untilStopped;
    return this.queue.run(() => task(signal), { signal });
  }

  /** Commands that do no harm if they run twice. */
  async command(...commands: readonly string[]): Promise<void> {
    for (const command of commands) {
      const other = entryOf(OTHER_SPELLINGS, command);
      await this.step(this.spellings.get(command) ?? command, { parse: asLines }).catch(
        async (error: unknown) => {
          if (!other || this.spellings.has(command) || !isRigportError(error, 'rejected')) throw error;
          await this.step(other, { parse: asLines }).catch(() => Promise.reject(error));
          this.spellings.set(command, other);
          this.surprise(`the transceiver unit takes ${other} in the place of ${command}`);
        },
      );
    }
  }

  async commandOnce(command: string): Promise<void> {
    await this.step(command, { parse: asLines, once: true, patienceMs: SLOW_COMMAND_MS });
  }

  ask<Answer>({ command, parse }: Query<Answer>, watch?: ExchangeOptions['watch']): Promise<Answer> {
    return this.step(command, { parse, isQuery: true, watch });
  }

  /** Runs a command that transmits until its prompt, and returns its lines. */
  transmit(command: string, prepare: (signal: AbortSignal) => Promise<void>): Promise<readonly string[]> {
    return this.runUnlessStopped(async (signal) => {
      await prepare(signal);
      signal.throwIfAborted();
      this.status.report({ transmitting: true });
      try {
        const options = { parse: asLines, once: true, patienceMs: JOB_LIMIT_MS, signal };
        const lines = [...(await this.execute(command, options))];
        // A prompt that came with a warning may have been the warning's, and the job still be under way.
        const collect = (line: string) => lines.length < MAX_JOB_LINES && lines.push(line);
        this.port.on('text', collect);
        await this.getInStep(JOB_LIMIT_MS, signal).finally(() => this.port.off('text', collect));
        this.status.report({ transmitting: false });
        return lines;
      } catch (error) {
        if (isRigportError(error, 'rejected')) this.status.report({ transmitting: false });
        else if (!this.status.closed) await this.switchOff();
        throw error;
      }
    });
  }

  /** With nothing under way there is nothing to stop, and the transmitter stays on for its key input. */
  async stopTransmitting(): Promise<void> {
    this.abortJobs();
    if (!this.status.state.transmitting) return;
    const unlessDone = async () => (this.status.state.transmitting ? this.switchOff() : undefined);
    await this.queue.run(unlessDone, { priority: 'urgent' });
  }

  /** Switches the transmitter off after the exchange that is under way, even in the middle of a task. */
  cutOff(): Promise<void> {
    this.abortJobs();
    this.cutOffDue = this.port.isHurried = true;
    return this.queue.run(() => this.cutOffIfDue(), { priority: 'urgent' });
  }

  close(): Promise<void> {
    return (this.closing ??= this.stopTransmitting()
      .catch(ignore)
      .then(() => this.end()));
  }

  private abortJobs(): void {
    this.cancelKeyUps(new RigportError('cancelled', 'the transmission was stopped'));
    this.port.wake();
  }

  private async cutOffIfDue(): Promise<void> {
    if (this.cutOffDue) await this.switchOff();
  }

  private async step<Result>(command: string, options: CommandOptions<Result>): Promise<Result> {
    const result = await this.execute(command, options);
    await this.cutOffIfDue();
    return result;
  }

  private async execute<Result>(command: string, options: CommandOptions<Result>): Promise<Result> {
    const startMs = this.port.clock.nowMs();
    for (let attempt = 1; ; attempt++) {
      await this.getInStep();
      this.inStep = false;
      const patienceMs = options.patienceMs ?? (attempt > 1 ? SLOW_COMMAND_MS : undefined);
      const { verdict, lines, echoed, warned } = await this.port.exchange(command, {
        ...options,
        patienceMs,
      });
      const isLast = attempt === MAX_ATTEMPTS;
      // A unit that three times gives no true echo is taken to have stopped echoing.
      this.echoes = echoed === true || (this.echoes && !isLast);
      const hasRun = options.isQuery
        ? verdict === 'done' || verdict === 'unanswered'
        : verdict === 'done' && (echoed === true || !this.echoes);
      const result = hasRun ? options.parse(lines) : undefined;
      if (result !== undefined) {
        this.inStep = verdict === 'done' && !warned;
        return result;
      }
      this.inDoubt = true;
      // What the unit found illegal may have been the remains of the command.
      if (verdict === 'illegal' && attempt === 1 && !echoed && !options.once) continue;
      if (verdict === 'illegal' || (verdict === 'syntax-error' && isLast)) {
        const reason = verdict === 'illegal' ? 'illegal in its present state' : 'a syntax error';
        throw new RigportError('rejected', `the transceiver unit calls ${command} ${reason}`);
      }
      if (verdict === 'unsent' && isLast) await this.giveUp(this.noAnswer('with XON', startMs));
      if (verdict === 'syntax-error' || verdict === 'unsent') continue;
      if (options.once)
        throw new RigportError('timeout', `the unit did not confirm ${command}, which is not sent twice`);
      if (!isLast) continue;
      if (lines.length > 0)
        throw new RigportError('protocol', `the answer to ${command} makes no sense: ${lines.join(' | ')}`);
      // Only a unit that answers nothing at all is lost.
      await this.getInStep();
      throw new RigportError('timeout', `the transceiver unit passes over ${command} in silence`);
    }
  }

  /** A unit with which this fails is lost. */
  private async getInStep(patienceMs?: number, signal?: AbortSignal): Promise<void> {
    if (this.inStep) return;
    const synchronise = async (attempt: number) => {
      if (this.port.isHurried) await this.switchOffBlind();
      this.inStep = await this.port.synchronise({
        patienceMs: attempt === 1 ? patienceMs : undefined,
        signal,
      });
      if (!this.inStep) throw new RigportError('timeout', 'no prompt from the transceiver unit');
    };
    await this.essential('any command', synchronise).catch((error: unknown) => {
      if (!isSurprise(error)) throw error;
      return this.giveUp(error);
    });
  }

  /** The unit may listen long before it answers. After half a command this is a syntax error. */
  private async switchOffBlind(): Promise<void> {
    this.port.isHurried = this.inStep = false;
    await this.port.send(CHOICES.transmitter.false);
  }

  /** No command breaks off a tuning or a test, so this takes the transmitter away from it. */
  private async switchOff(): Promise<void> {
    await this.switchOffBlind();
    await this.getInStep(JOB_LIMIT_MS);
    await this.execute(CHOICES.transmitter.false, { parse: asLines });
    this.cutOffDue = this.port.isHurried = false;
    this.status.report({ transmitting: false });
    this.emit('switchedOff');
  }
}
