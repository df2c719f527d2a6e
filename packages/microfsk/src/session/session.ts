import { isDeepStrictEqual } from 'node:util';
import {
  BaseSession,
  isSurprise,
  Poller,
  RigportError,
  StatusReporter,
  tolerating,
  toRigportError,
  type OpenContext,
  type RequestQueue,
  type Transport,
} from '@rigport/core';
import { Port } from '../port.js';
import {
  DEFAULT_SETUP,
  differences,
  setupCommands,
  TX,
  type KeyerStatus,
  type Setup,
} from '../protocol/codec.js';
import { Pacer } from './pacer.js';

const POLL_MS = { idle: 3000, keyed: 1000 };
/** How long a keyer that answers, and has sent its text, may stay keyed after RX. */
const MAX_UNKEY_MS = 3000;
const CTS_LOW = 'the keyer takes no data, for CTS is low: check its power, and that the cable carries CTS';
const MISSED =
  'the keyer missed a status request: it restarted, the line lost a byte, or it needs extraWaitMs';

/** A reading of the status, which `held` follows. */
export interface Check {
  readonly before: Setup;
  readonly askedAtMs: number;
  /** A request went unanswered first. */
  readonly missed: boolean;
}

interface SessionEvents {
  setup: [setup: Setup];
  checked: [check: Check];
  /** Any transmission must end. */
  fault: [error: RigportError];
}

/** An open keyer: its state as last confirmed, the keying, and the watch on it. */
export class Session extends BaseSession<Port, SessionEvents> {
  declare readonly queue: RequestQueue;
  readonly pacer: Pacer = new Pacer(this.port.clock, () => this.held);
  /** As last confirmed, except that `transmitting` is false from the moment that RX is due. */
  held: KeyerStatus;
  banner = '';

  private readonly poller = new Poller(
    this.port,
    () => POLL_MS[this.held.transmitting ? 'keyed' : 'idle'],
    () => this.poll(),
  );
  private polling = false;
  /** The module has been opened anew, so it may have lost its setup. */
  private reopened = false;
  private stopBitsFromZero = false;

  constructor(transport: Transport, context: OpenContext) {
    super(new Port(transport, context, () => this.pacer.busyMs), new StatusReporter(), 'the keyer');
    this.held = { ...DEFAULT_SETUP, echo: context.settings.echo !== false, open: true, transmitting: false };
    this.port.on('status', (seen) => isDeepStrictEqual(seen, this.held) || this.poll());
    this.port.on('filler', (length) => this.pacer.noteFiller(length));
  }

  async start(): Promise<void> {
    const open = async () => {
      const seen = await this.contact({ isClosed: true });
      this.banner = this.port.banner;
      await (seen.transmitting ? this.unkey() : this.restore(seen));
    };
    await this.queue.run(open).catch((error: unknown) => this.giveUp(toRigportError(error)));
    this.poller.restart();
    this.status.report({ identity: this.banner || undefined });
  }

  /** @param change is asked when its turn comes, so that it builds on earlier changes */
  configure(change: () => Partial<Setup>, isSending: boolean): Promise<void> {
    return this.queue.run(async () => {
      const wanted = { ...this.held, ...change() };
      if (!isSending && !this.status.state.transmitting) return this.apply(wanted);
      if (differences(this.held, wanted).length === 0) return;
      throw new RigportError(
        'rejected',
        'the keyer is transmitting: change its settings when it has finished',
      );
    });
  }

  readStatus(): Promise<KeyerStatus> {
    return this.queue.run(() => this.check());
  }

  /** Has the status checked, unless a check waits already. */
  poll(): void {
    if (this.polling) return;
    this.polling = true;
    const check = () => {
      this.polling = false;
      return this.check();
    };
    this.queue.run(check).catch(() => (this.polling = false));
  }

  /** Runs a task that unkeys: ahead of all that wait, and cutting short a long wait of the one that runs. */
  overtake(task: () => Promise<void>): Promise<void> {
    this.cancelKeyUps(new RigportError('cancelled', 'the transmission was stopped'));
    return this.queue.run(task, { priority: 'urgent' });
  }

  fail(error: RigportError): RigportError {
    this.surprise(error.message);
    this.emit('fault', error);
    return error;
  }

  /** Within a task, like all that follow. */
  async key(signal: AbortSignal): Promise<void> {
    // It may have restarted, or had its controls turned, without a word.
    await this.check();
    signal.throwIfAborted();
    this.status.report({ transmitting: true });
    this.pacer.reset();
    const meanwhile = () => signal.throwIfAborted();
    await this.essential('the command to transmit', async () => {
      meanwhile();
      const seen = await this.port.ask(TX, { meanwhile, shows: ({ transmitting }) => transmitting });
      if (!seen.transmitting) throw new RigportError('timeout', 'it stays in receive');
    }).catch(async (error: unknown) => {
      // A TX that CTS holds back must not arrive after its failure has been reported.
      await this.port.getInStep();
      throw error;
    });
    this.held = { ...this.held, transmitting: true };
    this.poller.restart();
  }

  async unkey(): Promise<void> {
    await this.restore(await this.untilReceiving());
  }

  /** Sets the defaults, as the manual asks, and closes the module. */
  async leave(): Promise<void> {
    await this.sendSetup(this.held, { ...DEFAULT_SETUP, echo: this.held.echo });
    const farewell = await this.port.closeModule();
    if (farewell) this.port.log('info', `the keyer says: ${farewell}`);
  }

  private async untilReceiving(): Promise<KeyerStatus> {
    const { port, pacer } = this;
    this.held = { ...this.held, transmitting: false };
    let seen = await this.contact();
    const limitMs = port.clock.nowMs() + pacer.busyMs + port.patienceMs(MAX_UNKEY_MS);
    // RX may be waiting its turn behind a character, or may not have arrived.
    for (; seen.transmitting; seen = await this.contact()) {
      this.status.report({ transmitting: true });
      if (port.clock.nowMs() > limitMs)
        throw new RigportError('protocol', 'the keyer stays keyed although told to receive: switch it off');
      await port.pause(pacer.frameMs / 2);
    }
    pacer.reset();
    this.status.report({ transmitting: false });
    return seen;
  }

  /** Sends RX until an open keyer answers, opening one that may have restarted. If none does, it is lost. */
  private async contact({ isClosed = false, echo = this.held.echo } = {}): Promise<KeyerStatus> {
    const { port } = this;
    const startMs = port.clock.nowMs();
    const exchange = async (attempt: number) => {
      if (isClosed || attempt > 1) {
        this.reopened = true;
        // Firmware without an echo may ignore an Open that asks for one.
        if (echo && attempt > 2) await port.openModule(false);
        await port.openModule(echo);
      }
      const seen = await port.askToReceive(startMs);
      if (!seen.open) throw new RigportError('timeout', 'its FSK module is closed');
      return seen;
    };
    return this.essential('the command to receive', exchange).catch(async (error: unknown) => {
      const isHeldBack = port.lastHeardAtMs <= startMs && !(await port.clearToSend());
      return this.giveUp(isHeldBack ? new RigportError('timeout', CTS_LOW) : toRigportError(error));
    });
  }

  /** Gives a keyer that has been opened anew the setup that is shown. What it does not take is shown instead. */
  private async restore(seen: KeyerStatus): Promise<void> {
    if (this.reopened && differences(seen, this.held).length > 0)
      await this.optional('a setting stays as it was found', () => this.apply(this.held, seen));
    this.reopened = false;
  }

  private async apply(wanted: Setup, from = this.held): Promise<void> {
    this.adopt(await this.sendSetup(from, wanted));
    const [name] = differences(this.held, wanted);
    if (!name) return;
    throw new RigportError(
      'rejected',
      `the keyer does not take ${name} ${wanted[name]}: it reports ${this.held[name]}`,
    );
  }

  /** Sends what differs until the status agrees, and returns the last status even if it never does. */
  private async sendSetup(from: KeyerStatus, wanted: Setup): Promise<KeyerStatus> {
    const shows = (status: KeyerStatus) => status.open && differences(status, wanted).length === 0;
    const usual = this.stopBitsFromZero;
    let seen = from;
    // The manual numbers the stop bits in two ways, so the last attempt tries the other.
    for (const fromZero of [usual, usual, !usual]) {
      const { echo, stopBits } = seen;
      if (echo !== wanted.echo) await this.port.openModule(wanted.echo);
      const answer = await this.port
        .ask(setupCommands(seen, wanted, fromZero), { shows })
        .catch(tolerating('timeout'));
      seen = answer?.open ? answer : await this.contact({ echo: wanted.echo });
      if (stopBits !== wanted.stopBits && seen.stopBits === wanted.stopBits) this.stopBitsFromZero = fromZero;
      if (shows(seen)) break;
    }
    this.reopened = false;
    return seen;
  }

  /** Only keying and unkeying may change `transmitting`, so that any other change stays a surprise. */
  private adopt(seen: KeyerStatus): void {
    this.held = { ...seen, transmitting: this.held.transmitting };
    this.emit('setup', seen);
    if (seen.transmitting !== this.held.transmitting) this.poll();
  }

  /** Reads the status. Anything amiss ends the transmission; unkeying then finds out what is wrong, and mends it. */
  private async check(): Promise<KeyerStatus> {
    const { port, held: before, untilStopped } = this;
    const askedAtMs = port.clock.nowMs();
    let missed = false;
    const meanwhile = () => untilStopped.throwIfAborted();
    const exchange = (attempt: number) => {
      if (attempt > 1) meanwhile();
      missed ||= attempt > 1;
      return port.ask([], { meanwhile });
    };
    // Under the key it is asked again. Otherwise an unkey, which also brings it back in step, does no harm.
    const ask = () =>
      before.transmitting
        ? this.essential('a status request', exchange).catch((error: unknown) => {
            throw isSurprise(error) && !port.closed.aborted ? this.fail(error) : error;
          })
        : exchange(1).catch(tolerating('timeout'));

    let seen = await ask();
    // A block has no checksum, so news must be heard twice.
    if (seen && !isDeepStrictEqual(seen, before)) seen = await ask();
    if (seen?.open) this.follow(seen);
    else if (before.transmitting) throw this.fail(new RigportError('timeout', 'the keyer has restarted'));
    else await this.regain();

    missed ||= !seen;
    if (missed) this.surprise(MISSED);
    this.emit('checked', { before, askedAtMs, missed });
    return this.held;
  }

  /** Unkeys in place of a reading that failed, so the status that answers must serve as the reading. */
  private async regain(): Promise<void> {
    let seen = await this.untilReceiving();
    if (!this.reopened && differences(seen, this.held).length > 0) seen = await this.untilReceiving();
    if (this.reopened) await this.restore(seen);
    else this.adopt(seen);
  }

  private follow(seen: KeyerStatus): void {
    if (seen.transmitting === this.held.transmitting) {
      this.status.report({ transmitting: seen.transmitting });
      return this.adopt(seen);
    }
    if (seen.transmitting) this.status.report({ transmitting: true });
    throw this.fail(
      new RigportError('protocol', `the keyer has ${seen.transmitting ? 'keyed' : 'unkeyed'} by itself`),
    );
  }
}
