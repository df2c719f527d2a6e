import { isDeepStrictEqual } from 'node:util';
import {
  EventEmitter,
  hex,
  ignore,
  RequestQueue,
  RigportError,
  sleep,
  TextSender,
  toRigportError,
  type Clock,
  type OpenContext,
  type StatusReporter,
  type Timer,
  type Transport,
} from '@rigport/core';
import { ALPHABETS } from './alphabets.js';
import { differences, FILLER, RX, TX, type KeyerStatus, type Setup } from './codec.js';
import { ATTEMPTS, Link, RECHECK_MS, REPLY_MS } from './link.js';
import { Pacer } from './pacer.js';
import { DEFAULT_SETUP } from './settings.js';

const POLL_MS = { idle: 3000, keyed: 1000 };
/** For text that an earlier program left in the keyer. */
const MAX_LEFTOVER_MS = 15_000;

/** An open keyer: its state as last confirmed, the keying, the text on its way, and the watch on it. */
export class Session extends EventEmitter<{ setup: [setup: Setup] }> {
  readonly sender: TextSender;
  /** As last confirmed, except that `transmitting` is false from the moment that RX is due. */
  held: KeyerStatus = { ...DEFAULT_SETUP, open: false, transmitting: false };
  banner = '';

  private readonly clock: Clock;
  private readonly link: Link;
  private readonly pacer: Pacer;
  private readonly queue: RequestQueue;
  private paceTimer?: Timer;
  private pollTimer?: Timer;
  /** Filler may wait in the keyer, and in ASCII would delay the next transmission. */
  private fillerSent = false;
  private polling = false;
  /** The keyer is sending text that is not ours. It is let run out, or it would break every transmission. */
  private leftover?: { readonly limitMs: number; heardAtMs: number };
  private closing?: Promise<void>;
  private ended?: Promise<void>;

  /** @param requireReady throws if no text may be accepted just now */
  constructor(
    transport: Transport,
    private readonly context: OpenContext,
    private readonly status: StatusReporter,
    requireReady: () => void,
  ) {
    super();
    const clock = (this.clock = context.clock);
    const pacer = (this.pacer = new Pacer(clock, () => this.held));
    const queue = (this.queue = new RequestQueue(clock));
    this.link = new Link(transport, context, () => pacer.backlogMs + this.fillerMs);
    this.link.on('text', (byte) => this.takeEcho(byte));
    this.link.on('status', (seen) => isDeepStrictEqual(seen, this.held) || this.poll());
    this.link.on('filler', () => (this.fillerSent = true));
    this.link.on('lost', (error) => void this.end(error));
    this.sender = new TextSender(
      {
        alphabet: () => ALPHABETS[this.held.bits],
        linked: () => false,
        requireReady,
        windowBytes: () => pacer.length + Number(pacer.hasRoom),
        stallMs: () =>
          REPLY_MS + (this.held.echo ? 0 : POLL_MS.keyed) + 2 * pacer.longestCharacterMs + this.fillerMs,
        key: (signal) => queue.run(() => this.key(signal), { signal }),
        write: (bytes, signal) => queue.run(() => this.write(bytes, signal), { signal }),
        unkey: (signal) => this.finish(signal),
        stop: () => queue.run((signal) => this.abort(signal), { priority: 'urgent' }),
      },
      clock,
    );
  }

  private get fillerMs(): number {
    return this.fillerSent && this.held.bits !== 5 ? FILLER.length * this.pacer.frameMs : 0;
  }

  async start(): Promise<void> {
    try {
      await this.queue.run(async (signal) => {
        const { status, banner } = await this.link.open(DEFAULT_SETUP.echo);
        this.banner = banner;
        this.held = { ...DEFAULT_SETUP, open: true, transmitting: false };
        await (status.transmitting ? this.unkey(signal) : this.restore(status));
      });
    } catch (error) {
      await this.end(toRigportError(error));
      throw error;
    }
    this.schedulePoll();
  }

  /** @param change is asked when its turn comes, so that it builds on earlier changes */
  configure(change: () => Partial<Setup>): Promise<void> {
    const busy = this.sender.busy;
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
    return this.queue.run((signal) => this.check(signal));
  }

  stop(): Promise<void> {
    this.leftover = undefined;
    return this.sender.stop();
  }

  close(): Promise<void> {
    this.leftover = undefined;
    this.sender.close(new RigportError('cancelled', 'the keyer was closed'));
    const leave = async (signal: AbortSignal) => {
      await this.abort(signal);
      await this.link.configure(this.held, { ...DEFAULT_SETUP, echo: this.held.echo });
      const farewell = await this.link.closeModule(signal);
      if (farewell) this.context.log('info', `the keyer says: ${farewell}`);
    };
    // Ending within the task keeps what waits behind it from reaching a closed module.
    return (this.closing ??= this.queue
      .run((signal) => leave(signal).finally(() => this.end()), { priority: 'urgent' })
      .catch(() => this.end()));
  }

  /** Gives a keyer that has been opened anew the setup that is shown. */
  private async restore(seen: KeyerStatus): Promise<void> {
    if (this.link.reopened && differences(seen, this.held).length > 0) await this.apply(this.held, seen);
    this.link.reopened = false;
  }

  private async apply(wanted: Setup, from = this.held): Promise<void> {
    this.adopt(await this.link.configure(from, wanted));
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

  private async key(signal: AbortSignal): Promise<void> {
    // It may have restarted, or had its controls turned, without a word.
    await this.check(signal);
    signal.throwIfAborted();
    this.status.report({ transmitting: true });
    this.pacer.reset();
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      signal.throwIfAborted();
      const seen = await this.link.ask(TX);
      if (!seen?.open) break;
      if (!seen.transmitting) continue;
      this.held = { ...this.held, transmitting: true };
      return this.schedulePoll();
    }
    throw new RigportError('timeout', 'the keyer did not confirm the key-up: check its power and its cable');
  }

  private async write(bytes: Uint8Array, signal: AbortSignal): Promise<void> {
    if (!this.held.echo) await this.link.untilClear(signal);
    for (const byte of bytes) this.pacer.add(byte);
    await this.link.write([...bytes]);
    if (!this.held.echo) this.pacer.expectNoEcho();
    this.pace();
  }

  private takeEcho(byte: number): void {
    if (!this.held.echo) return;
    if (this.pacer.echo(byte)) return this.pace();
    this.pacer.expectNoEcho();
    const nowMs = this.clock.nowMs();
    if (this.leftover) this.leftover.heardAtMs = nowMs;
    if (this.sender.inFlight.length === 0) return;
    this.leftover = { limitMs: nowMs + MAX_LEFTOVER_MS, heardAtMs: nowMs };
    const causes = 'it still had text from before, or its cable is bad';
    this.fail(new RigportError('protocol', `the keyer echoed ${hex([byte])} out of turn: ${causes}`));
  }

  private pace(): void {
    this.paceTimer?.cancel();
    if (this.ended) return;
    this.sender.confirm(this.pacer.takeFinished());
    if (this.sender.pendingBytes > 0) this.sender.wake();
    if (this.pacer.needsProof && this.sender.inFlight.length > 0) this.poll();
    const waitMs = this.pacer.nextChangeMs;
    if (waitMs !== undefined) this.paceTimer = this.clock.after(waitMs, () => this.pace());
  }

  private async finish(signal: AbortSignal): Promise<void> {
    await sleep(this.clock, this.pacer.untilSilentMs + this.fillerMs, signal);
    this.fillerSent = false;
    await this.queue.run((running) => this.unkey(running), { signal });
  }

  /** Nothing clears the keyer's buffer, and what RX leaves in it might open the next transmission: let it run empty. */
  private async abort(signal: AbortSignal): Promise<void> {
    const { clock, pacer } = this;
    const limitMs = clock.nowMs() + pacer.backlogMs + 2 * pacer.longestCharacterMs;
    const holdsOurs = () =>
      (pacer.untilBegunMs > 0 || (this.held.echo && pacer.unechoed > 0)) && clock.nowMs() < limitMs;
    const holdsLeftover = () =>
      this.leftover &&
      clock.nowMs() <
        Math.min(this.leftover.limitMs, this.leftover.heardAtMs + 1.5 * pacer.longestCharacterMs);
    while (holdsOurs() || holdsLeftover()) await sleep(clock, RECHECK_MS, signal);
    this.leftover = undefined;
    await this.unkey(signal);
  }

  private async unkey(signal: AbortSignal): Promise<void> {
    const { clock, link, pacer } = this;
    const limitMs = clock.nowMs() + pacer.backlogMs + this.fillerMs + ATTEMPTS * REPLY_MS;
    this.held = { ...this.held, transmitting: false };
    // RX may be waiting its turn behind a character, or may not have arrived.
    let seen: KeyerStatus;
    while ((seen = await link.insist(RX, this.held.echo)).transmitting) {
      this.status.report({ transmitting: true });
      if (clock.nowMs() > limitMs) {
        throw new RigportError('protocol', 'the keyer stays keyed although told to receive: switch it off');
      }
      await sleep(clock, pacer.frameMs / 2, signal);
    }
    pacer.reset();
    this.status.report({ transmitting: false });
    await this.restore(seen);
  }

  /** Reads the status. Anything amiss ends the transmission; unkeying then finds out what is wrong, and mends it. */
  private async check(signal: AbortSignal): Promise<KeyerStatus> {
    let seen = await this.link.ask();
    // A block has no checksum, so news must be heard twice.
    if (seen && !isDeepStrictEqual(seen, this.held)) seen = await this.link.ask();
    if (!seen?.open && !this.held.transmitting) return this.unkey(signal).then(() => this.held);
    if (!seen) throw this.fail(new RigportError('timeout', 'the keyer did not answer a status request'));
    if (!seen.open) throw this.fail(new RigportError('timeout', 'the keyer has restarted'));
    if (seen.transmitting || !this.held.transmitting) this.status.report({ transmitting: seen.transmitting });
    if (seen.transmitting !== this.held.transmitting) {
      throw this.fail(
        new RigportError('protocol', `the keyer has ${seen.transmitting ? 'keyed' : 'unkeyed'} by itself`),
      );
    }
    const hasBegun = this.sender.inFlight.length > 0;
    if (seen.bits !== this.held.bits && this.sender.pendingBytes > 0) {
      this.fail(new RigportError('rejected', 'the code was changed at the keyer'));
    } else if (hasBegun && differences(seen, this.held).some((name) => name !== 'reverse')) {
      this.fail(
        new RigportError('rejected', 'the timing was changed at the keyer in the middle of the text'),
      );
    }
    this.adopt(seen);
    this.pacer.noteAlive();
    this.pace();
    return seen;
  }

  private poll(): void {
    if (this.polling) return;
    this.polling = true;
    const check = (signal: AbortSignal) => {
      this.polling = false;
      return this.check(signal);
    };
    this.queue.run(check).catch(() => (this.polling = false));
  }

  private schedulePoll(): void {
    this.pollTimer?.cancel();
    if (this.ended) return;
    this.pollTimer = this.clock.after(this.held.transmitting ? POLL_MS.keyed : POLL_MS.idle, () => {
      this.poll();
      this.schedulePoll();
    });
  }

  private fail(error: RigportError): RigportError {
    this.context.log('warn', error.message);
    this.sender.stop(error).catch(ignore);
    return error;
  }

  private end(error?: RigportError): Promise<void> {
    // Deferred, because closing the transport calls back here.
    return (this.ended ??= Promise.resolve().then(async () => {
      const reason = error ?? new RigportError('port', 'the keyer is closed');
      this.paceTimer?.cancel();
      this.pollTimer?.cancel();
      this.sender.close(reason);
      this.queue.close(reason);
      await this.link.close(reason);
      this.status.reportClosed(error);
    }));
  }
}
