import {
  BaseSession,
  ignore,
  isSurprise,
  Poller,
  retrying,
  RigportError,
  StatusReporter,
  within,
  type OpenContext,
  type RequestOptions,
  type Transport,
} from '@rigport/core';
import { description, DXP38 } from '../description/models.js';
import { MODES } from '../description/modes.js';
import { commandNamed, rateCode, RESET_BAUD_RATE, type CommandName } from '../description/opcodes.js';
import { Interruption, LATE_REPLY_MS, Port } from '../port.js';
import { WRONG_MODE, type Message, type Words } from '../protocol/codec.js';
import { DECODERS, reportsRttyKeyUp, type Leds } from '../protocol/readings.js';
import { Exchange, OVERTAKEN } from './exchange.js';
import { identify } from './identity.js';
import { Repertoire } from './repertoire.js';
import { HeldSettings } from './settings.js';
import { inAtMode, wakeUp } from './wake-up.js';

export const AT_IDENTITY = 'in AT mode';
const CLOSE_LIMIT_MS = 4000;
const NO_DTR =
  'this port has no DTR, so a stop waits for the text inside the modem: in CLOVER up to ' +
  `${MODES.clover.windowBytes} bytes, which can be 30 s or more on the air`;
const POLL_MS = 2000;
const MAX_ATTEMPTS = 3;
const ALL_LEDS = 0x3f;
/** One of these follows each refusal to key. */
const SELECTIONS = Object.values(MODES).flatMap(({ select }) => (select ? [commandNamed(select).code] : []));

interface SessionEvents {
  /** Nobody knows what the modem is doing, and it is about to be restarted. */
  interrupted: [reason: RigportError];
  /** It is known to be unkeyed and unlinked. */
  restarted: [reason: RigportError];
  leds: [leds: Leds];
  closed: [reason: RigportError];
}

/** The text that is inside the modem. */
interface Backlog {
  /** How long a command may have to wait behind it. */
  textDelayMs(): number;
  /** How long the modem may have nothing to say. */
  maxSilenceMs(): number;
}

export interface RunOptions extends Pick<RequestOptions, 'priority' | 'signal'> {
  /** It must not be repeated after a line fault. */
  readonly once?: boolean;
  readonly inAtMode?: boolean;
}

const unwrapped = (error: unknown): never => {
  throw error instanceof Interruption ? error.reason : error;
};

/**
 * Takes turns on the port and keeps the modem in a known state. The protocol has no checksum, and one lost byte turns
 * a command into text or into another command, so a modem that can't be shown to be in step is restarted.
 */
export class Session extends BaseSession<Port, SessionEvents> {
  readonly repertoire = new Repertoire((name, words) => this.exchange.ask(name, words));
  readonly settings = new HeldSettings(this);
  description = description;
  state: 'starting' | 'ready' | 'at-mode' | 'closed' = 'starting';

  readonly exchange: Exchange = new Exchange(this, () => this.backlog().textDelayMs());
  private fault?: RigportError;
  private closing?: Promise<void>;
  private pollWaiting = false;
  private rttyKeyUps = 0;

  constructor(
    transport: Transport,
    private readonly context: OpenContext,
    private readonly backlog: () => Backlog,
  ) {
    super(new Port(transport, context, context.baudRate), new StatusReporter(), 'the modem');
    this.port.on('upset', (error) => this.distrust(error));
    this.port.on('message', (message) => reportsRttyKeyUp(message) && this.rttyKeyUps++);
    this.port.on('message', (message) => this.checkEngine(message));
    this.port.on('doubt', () => this.poll('urgent'));
    transport.on('garbled', () => {
      if (!this.status.state.transmitting) return;
      this.distrust(new RigportError('protocol', 'a character from the modem was garbled'));
    });
  }

  /** @param mayStayInAtMode is whether a modem that is found in AT mode is of any use */
  async start(mayStayInAtMode: boolean): Promise<void> {
    await this.queue.run(() => this.restart(new RigportError('cancelled', 'the modem was restarted')));
    new Poller(
      this.port,
      () => POLL_MS,
      () => this.look(),
    ).restart();
    if (!(await this.port.hasDtr())) this.port.log('warn', NO_DTR);
    if (this.state !== 'at-mode') return;
    if (!mayStayInAtMode) await this.giveUp(inAtMode());
    this.status.report({ identity: AT_IDENTITY });
  }

  run<T>(task: () => Promise<T>, options: RunOptions = {}): Promise<T> {
    let started = false;
    const attempt = async () => {
      started = false;
      if (this.fault) await this.recover(this.fault);
      options.signal?.throwIfAborted();
      if (this.state === 'at-mode' && !options.inAtMode) throw inAtMode();
      started = true;
      return task().catch(unwrapped);
    };
    const recover = (error: RigportError) => {
      if (!isSurprise(error) || !started) throw error;
      return this.recover(error);
    };
    const attempts = options.once ? 1 : MAX_ATTEMPTS;
    const done = this.queue.run(() => retrying(attempts, attempt, recover), { priority: options.priority });
    return done.catch((error: unknown) => {
      if (error !== OVERTAKEN || options.once) throw error;
      return this.run(task, options);
    });
  }

  /** Cancels the key-ups that wait, and runs a task ahead of all else. */
  stop(reason: RigportError, task: () => Promise<void>): Promise<void> {
    this.cancelKeyUps(reason);
    if (this.state === 'ready') this.exchange.hurry();
    const overtaking = () => {
      // Readings may wait behind the text that is about to be cleared.
      this.port.interrupt(OVERTAKEN);
      return task();
    };
    return this.run(overtaking, { priority: 'urgent', inAtMode: true });
  }

  requireEngineFor(name: CommandName): void {
    const { only = this.settings.engine } = commandNamed(name);
    if (only === this.settings.engine) return;
    throw new RigportError('rejected', `${name} needs ${only === 'fsk' ? 'an FSK' : 'a CLOVER'} data mode`);
  }

  /** Only inside `run`. */
  async command(name: CommandName, words: Words = []): Promise<Words> {
    this.requireEngineFor(name);
    return this.repertoire.ask(name, words);
  }

  /** Only inside `run`. */
  async readLeds(): Promise<Leds> {
    const words = await this.command('leds');
    // Lights that it does not have may be the next message, after a lost byte.
    return DECODERS.leds(words.every((word) => word <= ALL_LEDS) ? words : await this.command('leds'));
  }

  send(name: CommandName, words?: Words, options?: RunOptions): Promise<Words> {
    return this.run(() => this.command(name, words), options);
  }

  /** Has the modem restarted before anything else is done. */
  distrust(reason: RigportError): void {
    if (this.state !== 'ready' || this.fault) return;
    this.fault = reason;
    this.interrupt(reason);
    this.run(() => Promise.resolve(), { priority: 'urgent' }).catch(ignore);
  }

  /** Only inside `run`. If it fails, the modem is lost. */
  async restart(reason: RigportError): Promise<void> {
    this.state = 'starting';
    this.fault = undefined;
    this.interrupt(reason);
    const firstMs = this.port.clock.nowMs();
    let startMs = firstMs;
    const attempt = () => {
      startMs = this.port.clock.nowMs();
      return this.bringUp(reason).catch(unwrapped);
    };
    await retrying(MAX_ATTEMPTS, attempt, async (error, isLast) => {
      if (isSurprise(error) && !isLast && this.port.lastHeardAtMs > startMs) return;
      await this.giveUp(error.code === 'timeout' ? this.noAnswer('after a reset', firstMs, error) : error);
    });
  }

  private poll(priority: RunOptions['priority'] = 'background'): void {
    if (this.state !== 'ready' || this.pollWaiting) return;
    this.pollWaiting = true;
    const ask = async () => {
      this.pollWaiting = false;
      if (this.state === 'ready') this.emit('leds', await this.readLeds());
    };
    this.run(ask, { priority, once: true, inAtMode: true }).catch(ignore);
  }

  /** Only inside `run`. The echo still comes at the old rate (§3.4). */
  async changeBaudRate(baudRate: number): Promise<void> {
    if (baudRate === this.port.baudRate) return;
    await this.port.ask('primaryRate', [rateCode(baudRate)]);
    await this.port.setBaudRate(baudRate);
  }

  /** Nobody will be there to watch a link, and the next program expects 9600 baud. */
  close(stop: () => Promise<void>): Promise<void> {
    // From here on nothing new may start, so this overtakes whatever waits, and ends the session in the same turn.
    const parting = async () => {
      await this.settings.change({ answerCalls: false });
      if (this.status.state.transmitting) await this.command('abort');
      await this.changeBaudRate(RESET_BAUD_RATE);
      await this.end();
    };
    const leave = () => Promise.all([stop(), this.run(parting, { priority: 'urgent' })]).then(ignore, ignore);
    return (this.closing ??= within(this.port.clock, CLOSE_LIMIT_MS, leave(), ignore).then(() => this.end()));
  }

  protected override ended(reason: RigportError): void {
    this.state = 'closed';
    this.emit('closed', reason);
  }

  private interrupt(reason: RigportError): void {
    this.cancelKeyUps(reason);
    this.emit('interrupted', reason);
    this.port.interrupt(reason);
  }

  /** A reset selects CLOVER, so this is how one shows whose announcement was lost. */
  private checkEngine({ name, words: [code = 0, type] }: Message): void {
    if (name !== 'error' || type !== WRONG_MODE || !SELECTIONS.includes(code)) return;
    this.distrust(new RigportError('protocol', 'the modem has left its data mode'));
  }

  private async recover(fault: RigportError): Promise<void> {
    if (this.state === 'closed') throw fault;
    this.surprise(`${fault.message}; restarting the modem`);
    await this.restart(fault);
  }

  private async bringUp(reason: RigportError): Promise<void> {
    const { port, context } = this;
    const likely = port.lastHeardAtMs === -Infinity ? RESET_BAUD_RATE : (port.baudRate ?? RESET_BAUD_RATE);
    const { atMode, faults } = await wakeUp(port, [likely, RESET_BAUD_RATE, context.baudRate]);
    if (atMode) {
      this.state = 'at-mode';
      return;
    }
    const keyUpsAtReset = this.rttyKeyUps;
    this.emit('restarted', reason);
    if (faults.length > 0) {
      throw new RigportError(
        'rejected',
        `the modem fails its self-test (${faults.join(', ')}); "rigport hal flash" replaces LOD and S28 files`,
      );
    }
    // The factory's setting is to answer calls.
    await this.command('answerCalls', [0]);
    await this.changeBaudRate(context.baudRate);
    const { model, version, isEarly } = await identify(this);
    this.description = model;
    this.settings.hasEarlyFirmware = isEarly;
    this.status.report({ identity: `${model.name}, firmware ${version}` });
    // Revision D added these, and the DXP38 stays at revision C (§3).
    if (model === DXP38) this.repertoire.exclude('alternateMycall', 'alternateCall');
    await this.settings.restore();
    if (this.rttyKeyUps > keyUpsAtReset) throw new RigportError('protocol', 'the modem keyed unasked');
    this.state = 'ready';
  }

  private look(): void {
    const { clock, lastHeardAtMs } = this.port;
    const leftMs = lastHeardAtMs + this.backlog().maxSilenceMs() - clock.nowMs();
    if (this.exchange.underWay && leftMs + this.port.extraWaitMs < 0)
      this.distrust(this.noAnswer('while it holds text', clock.nowMs()));
    // Behind text a poll would only wait, and echoes show that the modem is alive.
    else if (leftMs < POLL_MS + LATE_REPLY_MS || this.backlog().textDelayMs() === 0) this.poll();
  }
}
