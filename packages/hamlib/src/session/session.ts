import {
  BaseSession,
  ignore,
  isRigportError,
  isSurprise,
  retrying,
  RigportError,
  tolerating,
  type RequestOptions,
} from '@rigport/core';
import type { AskOptions, RigctldPort } from '../port.js';
import { mayRepeat, type Command } from '../protocol/codec.js';

/** It is Hamlib that waits for the radio, so no attempt can be given longer than another. */
const ATTEMPTS = 3;

type Values = readonly string[];

const closing = () => new RigportError('port', 'the connection to rigctld is closed');

/** The order of the operations on the radio, what a failed command leads to, and the unkey. */
export class RigctldSession extends BaseSession<RigctldPort> {
  heldByUs = false;
  /** Ends when the last unkey has been answered. */
  unkeying: Promise<void> = Promise.resolve();
  isClosing = false;

  private readonly proven = new Set<Command[0]>();
  /** Each try would hold rigctld up, and make it reopen the radio. */
  private readonly withdrawn = new Set<Command[0]>();

  constructor(port: RigctldPort) {
    super(port, port.status, 'the connection to rigctld');
    port.on('surprise', (message) => this.surprise(message));
  }

  override get untilStopped(): AbortSignal {
    return this.isClosing ? AbortSignal.abort(closing()) : super.untilStopped;
  }

  /**
   * Runs a sequence of commands that no other operation comes between. A poll reads and reports within one, which
   * is why it can't report a value from before a setter. Only an unkey is asked from outside an operation.
   */
  run<T>(operation: () => Promise<T>, options?: RequestOptions): Promise<T> {
    return this.queue.run(operation, options);
  }

  /** Returns the reply's values. A command that fails costs the connection only if the radio is away. */
  async ask(command: Command, options?: AskOptions): Promise<Values> {
    const [name] = command;
    const recover = async (error: RigportError, isLast: boolean) => {
      if (!isSurprise(error) || this.status.closed) throw error;
      if (!isLast || error.code !== 'timeout') return;
      // Hamlib may list what the radio never answers. If it is away, it won't tell its dial either.
      if (name !== 'get_freq' && name !== 'set_ptt') return this.askIfSupported(['get_freq']);
      const away = new RigportError(
        'timeout',
        `${error.message}; check that it is on, and its line to rigctld`,
      );
      this.port.lose(away);
      throw away;
    };
    const values = await retrying(
      mayRepeat(command) ? ATTEMPTS : 1,
      () => this.port.ask(command, options),
      recover,
    );
    this.proven.add(name);
    return values;
  }

  /** As `ask`, but `undefined` from a radio that lacks the function. */
  askIfSupported(command: Command): Promise<Values | undefined> {
    return this.ask(command).catch(tolerating('unsupported'));
  }

  /**
   * As `askIfSupported`, where a command that has never worked counts as lacking, whatever Hamlib says of it. One that
   * has worked fails as usual, since a key-up may depend on it.
   * @param consequence begins the warning
   */
  async askIfAble(command: Command, consequence: string): Promise<Values | undefined> {
    const [name] = command;
    if (this.withdrawn.has(name)) return undefined;
    if (this.proven.has(name)) return this.askIfSupported(command);
    return this.optional(consequence, () =>
      this.askIfSupported(command).catch((error: unknown) => {
        if (isSurprise(error)) this.withdrawn.add(name);
        throw isRigportError(error, 'invalid-argument') ? new RigportError('rejected', error.message) : error;
      }),
    );
  }

  hasWorked(name: Command[0]): boolean {
    return this.proven.has(name);
  }

  release(): Promise<void> {
    const released = this.ask(['set_ptt', 0], { priority: 'urgent' }).then(() => {
      this.heldByUs = false;
      this.status.report({ transmitting: false });
    });
    this.unkeying = released.catch(ignore);
    return released;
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
}
