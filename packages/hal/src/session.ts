import {
  EventEmitter,
  ignore,
  isRigportError,
  RequestQueue,
  RigportError,
  toRigportError,
  type OpenContext,
  type RequestOptions,
  type StatusReporter,
  type Timer,
  type Transport,
} from '@rigport/core';
import { WRONG_MODE, type Message } from './codec.js';
import { commandNamed, rateCode, RESET_BAUD_RATE, type CommandName, type Engine } from './commands.js';
import { inAtMode, makeContact } from './contact.js';
import { MODES } from './modes.js';
import { Port, REPLY_MS } from './port.js';
import { DECODERS, reportsRttyKeyUp, type Leds } from './readings.js';
import { Repertoire } from './repertoire.js';

export const PROMPT_MS = 500;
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

export interface SessionOwner {
  readonly status: StatusReporter;
  /** Gives a restarted modem its settings. */
  setUp(): Promise<void>;
  /** How long a command may have to wait behind the text that is inside the modem. */
  textDelayMs(): number;
  /** How long the modem may have nothing to say. */
  maxSilenceMs(): number;
}

export interface RunOptions extends Pick<RequestOptions, 'priority' | 'signal'> {
  /** It must not be repeated after a line fault. */
  readonly once?: boolean;
  readonly inAtMode?: boolean;
}

const isLineFault = (error: unknown): error is RigportError =>
  isRigportError(error, 'timeout') || isRigportError(error, 'protocol');

/**
 * Takes turns on the port and keeps the modem in a known state. The protocol has no checksum, and one lost byte turns
 * a command into text or into another command, so the cure for any fault is a restart.
 */
export class Session extends EventEmitter<SessionEvents> {
  readonly port: Port;
  readonly repertoire = new Repertoire((name, words) => this.exchange(name, words));
  state: 'starting' | 'ready' | 'at-mode' | 'closed' = 'starting';
  engine?: Engine;

  private readonly queue: RequestQueue;
  private fault?: RigportError;
  private pollTimer?: Timer;
  private pollWaiting = false;
  private hurryTimer?: Timer;
  private hurried = false;
  private commandUnderWay = false;
  private rttyKeyUps = 0;

  constructor(
    private readonly transport: Transport,
    private readonly context: OpenContext,
    private readonly owner: SessionOwner,
  ) {
    super();
    this.port = new Port(transport, context.clock, context.log, context.baudRate);
    this.queue = new RequestQueue(context.clock);
    this.port.on('upset', (error) => this.distrust(error));
    this.port.on('message', (message) => reportsRttyKeyUp(message) && this.rttyKeyUps++);
    this.port.on('message', (message) => this.checkEngine(message));
    this.port.on('doubt', () => this.poll('urgent'));
    transport.on('garbled', () => {
      if (!owner.status.state.transmitting) return;
      this.distrust(new RigportError('protocol', 'a character from the modem was garbled; check the cable'));
    });
    transport.on('close', (error) => void this.end(error ?? new RigportError('port', 'the port was closed')));
  }

  async start(): Promise<void> {
    await this.queue.run(() => this.restart(new RigportError('cancelled', 'the modem was restarted')));
    this.schedulePoll();
  }

  run<T>(task: () => Promise<T>, options: RunOptions = {}): Promise<T> {
    const attempts = async () => {
      for (let attempt = options.once ? MAX_ATTEMPTS : 1; ; attempt++) {
        if (this.fault) await this.recover(this.fault);
        options.signal?.throwIfAborted();
        if (this.state === 'at-mode' && !options.inAtMode) throw inAtMode();
        try {
          return await task();
        } catch (error) {
          if (!isLineFault(error)) throw error;
          await this.recover(error);
          if (attempt === MAX_ATTEMPTS) throw error;
        }
      }
    };
    return this.queue.run(attempts, { priority: options.priority });
  }

  /** Only inside `run`. */
  async command(name: CommandName, words: readonly number[] = []): Promise<readonly number[]> {
    const { only = this.engine } = commandNamed(name);
    if (only !== this.engine) {
      throw new RigportError('rejected', `${name} needs ${only === 'fsk' ? 'an FSK' : 'a CLOVER'} data mode`);
    }
    return this.repertoire.ask(name, words);
  }

  /** Only inside `run`. */
  async readLeds(): Promise<Leds> {
    const words = await this.command('leds');
    if (words.every((word) => word <= ALL_LEDS)) return DECODERS.leds(words);
    throw new RigportError('protocol', 'the modem reported lights that it does not have; check the cable');
  }

  send(name: CommandName, words?: readonly number[], options?: RunOptions): Promise<readonly number[]> {
    return this.run(() => this.command(name, words), options);
  }

  /** Gives up soon on a command that waits behind text, since something urgent waits behind that. */
  hurry(): void {
    if (!this.commandUnderWay || this.hurried) return;
    this.hurried = true;
    this.hurryTimer = this.context.clock.after(PROMPT_MS, () =>
      this.port.interrupt(new RigportError('timeout', 'the modem did not take a command in time')),
    );
  }

  /** Has the modem restarted before anything else is done. */
  distrust(reason: RigportError): void {
    if (this.state !== 'ready' || this.fault) return;
    this.fault = reason;
    this.emit('interrupted', reason);
    this.port.interrupt(reason);
    this.run(() => Promise.resolve(), { priority: 'urgent' }).catch(ignore);
  }

  /** Only inside `run`. If it fails, the modem is lost. */
  async restart(reason: RigportError): Promise<void> {
    this.state = 'starting';
    this.fault = undefined;
    this.emit('interrupted', reason);
    for (let attempt = 1; ; attempt++) {
      const startMs = this.context.clock.nowMs();
      try {
        return await this.bringUp(reason);
      } catch (error) {
        if (isLineFault(error) && this.port.lastHeardMs > startMs && attempt < MAX_ATTEMPTS) continue;
        await this.end(toRigportError(error));
        throw error;
      }
    }
  }

  poll(priority: RunOptions['priority'] = 'background'): void {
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

  /** With an error, the modem counts as lost. */
  async end(error?: RigportError): Promise<void> {
    if (this.state === 'closed') return;
    this.state = 'closed';
    const reason = error ?? new RigportError('port', 'the modem is closed');
    this.pollTimer?.cancel();
    this.port.close(reason);
    this.queue.close(reason);
    this.emit('closed', reason);
    await this.transport.close();
    this.owner.status.reportClosed(error);
  }

  private async exchange(name: CommandName, words: readonly number[]): Promise<readonly number[]> {
    this.commandUnderWay = true;
    try {
      return await this.port.ask(name, words, REPLY_MS + this.owner.textDelayMs());
    } finally {
      this.commandUnderWay = false;
      this.hurryTimer?.cancel();
      this.hurried = false;
    }
  }

  /** A reset selects CLOVER, so this is how one shows whose announcement was lost. */
  private checkEngine({ name, words: [code = 0, type] }: Message): void {
    if (name !== 'error' || type !== WRONG_MODE || !SELECTIONS.includes(code)) return;
    this.distrust(new RigportError('protocol', 'the modem has left its data mode; check its power supply'));
  }

  private async recover(fault: RigportError): Promise<void> {
    if (this.state === 'closed') throw fault;
    this.context.log('warn', `${fault.message}; restarting the modem`);
    await this.restart(fault);
  }

  private async bringUp(reason: RigportError): Promise<void> {
    const { port, context } = this;
    const likely = port.lastHeardMs === -Infinity ? RESET_BAUD_RATE : (port.baudRate ?? RESET_BAUD_RATE);
    const { atMode, faults } = await makeContact(port, [likely, RESET_BAUD_RATE, context.baudRate]);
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
    await port.ask('answerCalls', [0]);
    await this.changeBaudRate(context.baudRate);
    await this.owner.setUp();
    if (this.rttyKeyUps > keyUpsAtReset)
      throw new RigportError('protocol', 'the modem keyed unasked; check the cable');
    this.state = 'ready';
  }

  private schedulePoll(): void {
    if (this.state === 'closed') return;
    const { clock } = this.context;
    this.pollTimer = clock.after(POLL_MS, () => {
      this.schedulePoll();
      const silent = clock.nowMs() - this.port.lastHeardMs > this.owner.maxSilenceMs();
      if (silent) this.hurry();
      // Behind text a poll would only wait, and echoes show that the modem is alive.
      if (silent || this.owner.textDelayMs() === 0) this.poll();
    });
  }
}
