import {
  BaseSession,
  ignore,
  isRigportError,
  Poller,
  tolerating,
  toRigportError,
  type RequestOptions,
  RigportError,
} from '@rigport/core';
import { OWN_SETTINGS, type RadioDescription } from '../description/index.js';
import type { RigctldPort } from '../port.js';
import { describeRadio, type PttAbility } from '../protocol/describe.js';
import { parseDumpState, type RadioState } from '../protocol/dump-state.js';
import { Cache } from './cache.js';
import { Dial } from './dial.js';

const closing = () => new RigportError('port', 'the connection to rigctld is closed');

/** The open radio: what it can do, the order of operations on it, and following its dial and PTT. */
export class RigctldSession extends BaseSession<RigctldPort> {
  description: RadioDescription;
  readonly dial: Dial;
  pollIntervalMs: number = OWN_SETTINGS.pollIntervalMs.default;
  readonly poller = new Poller(
    this.port,
    () => this.pollIntervalMs,
    () => this.poll(),
  );
  heldByUs = false;
  /** Ends when the last unkey has been answered. */
  unkeying: Promise<void> = Promise.resolve();
  isClosing = false;

  private constructor(
    port: RigctldPort,
    readonly radio: RadioState,
    readonly ptt: PttAbility,
    readonly cache: Cache,
  ) {
    super(port, port.status, 'the connection to rigctld');
    this.description = describeRadio(radio, ptt, OWN_SETTINGS.ignoreTransmitRanges.default);
    this.dial = new Dial(port, cache, { ...radio, hasSplit: () => this.description.frequency.split });
  }

  static async open(port: RigctldPort): Promise<RigctldSession> {
    // First, because it decides the form of every command, and rigctld sends dump_state's tail only after it.
    port.vfoMode = (await port.askIfSupported(['chk_vfo']))?.[0] === '1';
    // These refusals mean that rigctld has no PTT, which in protocol 0 nothing else shows.
    const unkeyed = await port.ask(['set_ptt', 0]).catch(tolerating('invalid-argument', 'unsupported'));
    const radio = parseDumpState(await port.ask(['dump_state']));
    const cache = await Cache.of(port, radio);
    const settable = unkeyed !== undefined && radio.hasPtt !== false;
    const readable =
      settable && !isRigportError(await port.ask(['get_ptt']).catch(toRigportError), 'unsupported');

    const session = new RigctldSession(port, radio, { settable, readable }, cache);
    const { dial, status } = session;
    status.report({ identity: [`Hamlib model ${radio.model}`, radio.version].filter(Boolean).join(', ') });
    await session.look(() => dial.vfo.learn());
    dial.readable = !isRigportError(await session.look(() => dial.readTuning()), 'unsupported');
    if (session.description.modes) await session.look(() => dial.readMode());
    session.poller.restart();
    return session;
  }

  /**
   * Runs a sequence of commands that no other operation comes between. A poll reads and reports within one, which
   * is why it can't report a value from before a setter. Only an unkey is asked from outside an operation.
   */
  run<T>(operation: () => Promise<T>, options?: RequestOptions): Promise<T> {
    return this.queue.run(operation, options);
  }

  /** Call it within an operation. */
  async readPtt(): Promise<void> {
    if (!this.ptt.readable) return;
    const [ptt] = await this.port.ask(['get_ptt']);
    const transmitting = Number(ptt) !== 0;
    // A radio that misreports our key would otherwise stay on the air with nobody watching it.
    if (this.heldByUs && !transmitting) await this.release();
    else this.status.report({ transmitting });
  }

  release(): Promise<void> {
    const released = this.port.ask(['set_ptt', 0], { priority: 'urgent' }).then(() => {
      this.heldByUs = false;
      this.status.report({ transmitting: false });
    });
    this.unkeying = released.catch(ignore);
    return released;
  }

  override get untilStopped(): AbortSignal {
    return this.isClosing ? AbortSignal.abort(closing()) : super.untilStopped;
  }

  overtakeKeyUps(): void {
    this.cancelKeyUps(new RigportError('cancelled', 'an unkey overtook this key-up'));
  }

  /** Unkeys, lets the exchange under way finish, and ends the connection. */
  async close(): Promise<void> {
    this.isClosing = true;
    this.cancelKeyUps(closing());
    if (this.status.state.transmitting) await this.release().catch(ignore);
    await this.port.exchanges.run(() => this.end(), { priority: 'urgent' }).catch(() => this.end());
  }

  private async poll(): Promise<void> {
    await this.look(() => this.readPtt());
    await this.look(() => this.dial.readTuning());
    if (this.description.modes) await this.look(() => this.dial.readMode());
  }

  /** Reads something behind all other work. Returns a refusal, after which the last value stands. */
  private async look(read: () => Promise<unknown>): Promise<unknown> {
    return this.run(read, { priority: 'background' }).catch((error: unknown) => {
      if (this.status.closed) throw error;
      if (!isRigportError(error, 'unsupported')) this.port.log('debug', toRigportError(error).message);
      return error;
    });
  }
}
