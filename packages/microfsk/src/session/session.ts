import { isDeepStrictEqual } from 'node:util';
import {
  BaseSession,
  Poller,
  type RequestQueue,
  RigportError,
  StatusReporter,
  toRigportError,
  type OpenContext,
  type Transport,
} from '@rigport/core';
import { ATTEMPTS, Port, REPLY_MS } from '../port.js';
import { DEFAULT_SETUP, differences, RX, TX, type KeyerStatus, type Setup } from '../protocol/codec.js';
import { Pacer } from './pacer.js';

export const POLL_MS = { idle: 3000, keyed: 1000 };

interface SessionEvents {
  setup: [setup: Setup];
  /** A status has been read, and `held` follows it. */
  checked: [before: Setup];
  /** Any transmission must end. */
  fault: [error: RigportError];
}

/** An open keyer: its state as last confirmed, the keying, and the watch on it. */
export class Session extends BaseSession<Port, SessionEvents> {
  declare readonly queue: RequestQueue;
  readonly pacer = new Pacer(this.port.clock, () => this.held);
  /** As last confirmed, except that `transmitting` is false from the moment that RX is due. */
  held: KeyerStatus = { ...DEFAULT_SETUP, open: true, transmitting: false };
  banner = '';

  private readonly poller = new Poller(
    this.port,
    () => POLL_MS[this.held.transmitting ? 'keyed' : 'idle'],
    () => this.poll(),
  );
  private polling = false;

  constructor(transport: Transport, context: OpenContext) {
    super(
      new Port(transport, context, () => this.pacer.backlogMs + this.pacer.fillerMs),
      new StatusReporter(),
      'the keyer',
    );
    this.port.on('status', (seen) => isDeepStrictEqual(seen, this.held) || this.poll());
    this.port.on('filler', () => (this.pacer.fillerSent = true));
  }

  async start(): Promise<void> {
    const open = async () => {
      const seen = await this.port.insist(RX, DEFAULT_SETUP.echo);
      this.banner = this.port.banner;
      await (seen.transmitting ? this.unkey() : this.restore(seen));
    };
    await this.queue.run(open).catch((error: unknown) => this.giveUp(toRigportError(error)));
    this.poller.restart();
    this.status.report({ identity: this.banner || undefined });
  }

  /** @param change is asked when its turn comes, so that it builds on earlier changes */
  configure(change: () => Partial<Setup>, busy: boolean): Promise<void> {
    return this.queue.run(async () => {
      const wanted = { ...this.held, ...change() };
      if (!busy && !this.status.state.transmitting) return this.apply(wanted);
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

  /** Within a task, and unkeyed: sets the defaults, as the manual asks, and closes the module. */
  async leave(): Promise<void> {
    await this.port.configure(this.held, { ...DEFAULT_SETUP, echo: this.held.echo });
    const farewell = await this.port.closeModule();
    if (farewell) this.port.log('info', `the keyer says: ${farewell}`);
  }

  /** Gives a keyer that has been opened anew the setup that is shown. */
  private async restore(seen: KeyerStatus): Promise<void> {
    if (this.port.reopened && differences(seen, this.held).length > 0) await this.apply(this.held, seen);
    this.port.reopened = false;
  }

  private async apply(wanted: Setup, from = this.held): Promise<void> {
    this.adopt(await this.port.configure(from, wanted));
    const [name] = differences(this.held, wanted);
    if (!name) return;
    throw new RigportError(
      'rejected',
      `the keyer does not take ${name} ${wanted[name]}: it reports ${this.held[name]}`,
    );
  }

  /** Only keying and unkeying may change `transmitting`, so that any other change stays a surprise. */
  private adopt(seen: KeyerStatus): void {
    this.held = { ...seen, transmitting: this.held.transmitting };
    this.emit('setup', seen);
    if (seen.transmitting !== this.held.transmitting) this.poll();
  }

  async key(signal: AbortSignal): Promise<void> {
    // It may have restarted, or had its controls turned, without a word.
    await this.check();
    signal.throwIfAborted();
    this.status.report({ transmitting: true });
    this.pacer.reset();
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      signal.throwIfAborted();
      const seen = await this.port.ask(TX);
      if (!seen?.open) break;
      if (!seen.transmitting) continue;
      this.held = { ...this.held, transmitting: true };
      return this.poller.restart();
    }
    throw new RigportError('timeout', 'the keyer did not confirm the key-up: check its power and its cable');
  }

  async unkey(): Promise<void> {
    const { port, pacer } = this;
    const limitMs = port.clock.nowMs() + pacer.backlogMs + pacer.fillerMs + ATTEMPTS * REPLY_MS;
    this.held = { ...this.held, transmitting: false };
    // RX may be waiting its turn behind a character, or may not have arrived.
    let seen: KeyerStatus;
    while ((seen = await port.insist(RX, this.held.echo)).transmitting) {
      this.status.report({ transmitting: true });
      if (port.clock.nowMs() > limitMs) {
        throw new RigportError('protocol', 'the keyer stays keyed although told to receive: switch it off');
      }
      await port.pause(pacer.frameMs / 2);
    }
    pacer.reset();
    this.status.report({ transmitting: false });
    await this.restore(seen);
  }

  /** Reads the status. Anything amiss ends the transmission; unkeying then finds out what is wrong, and mends it. */
  private async check(): Promise<KeyerStatus> {
    let seen = await this.port.ask();
    // A block has no checksum, so news must be heard twice.
    if (seen && !isDeepStrictEqual(seen, this.held)) seen = await this.port.ask();
    if (!seen?.open && !this.held.transmitting) return this.unkey().then(() => this.held);
    if (!seen) throw this.fail(new RigportError('timeout', 'the keyer did not answer a status request'));
    if (!seen.open) throw this.fail(new RigportError('timeout', 'the keyer has restarted'));
    if (seen.transmitting || !this.held.transmitting) this.status.report({ transmitting: seen.transmitting });
    if (seen.transmitting !== this.held.transmitting) {
      throw this.fail(
        new RigportError('protocol', `the keyer has ${seen.transmitting ? 'keyed' : 'unkeyed'} by itself`),
      );
    }
    const before = this.held;
    this.adopt(seen);
    this.emit('checked', before);
    return seen;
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

  fail(error: RigportError): RigportError {
    this.port.log('warn', error.message);
    this.emit('fault', error);
    return error;
  }
}
