import {
  ignore,
  isRigportError,
  Replies,
  RequestQueue,
  RigportError,
  toRigportError,
  type Clock,
  type RequestOptions,
  type StatusReporter,
  type Transport,
} from '@rigport/core';
import {
  asksStatus,
  encodeCommand,
  failureOf,
  outOfStep,
  ReplyParser,
  valuesOf,
  type Command,
  type Reply,
} from './codec.js';

export interface AskOptions extends Pick<RequestOptions, 'priority' | 'signal'> {
  /** The radio may never answer this command, so its silence does not show that it is away. */
  readonly mayGoUnanswered?: boolean;
}

/** One connection to rigctld. Replies are matched by their order, so at the first doubt about it the connection ends. */
export class Connection {
  vfoMode = false;
  /** Puts rigctld back as it was found, should the connection end now. */
  farewell?: Command;
  statusAskedAtMs = -Infinity;

  private readonly exchanges: RequestQueue;
  private readonly operations: RequestQueue;
  private readonly replies: Replies<Reply>;
  private readonly parser = new ReplyParser();
  private readonly ending = new AbortController();
  private inFlight?: Command;

  constructor(
    private readonly transport: Transport,
    private readonly clock: Clock,
    readonly status: StatusReporter,
    public replyTimeoutMs: number,
  ) {
    this.exchanges = new RequestQueue(clock);
    this.operations = new RequestQueue(clock);
    this.replies = new Replies(clock);
    transport.on('data', (bytes) => this.receive(bytes));
    transport.on('garbled', () => this.lose(outOfStep('a garbled character')));
    transport.on('close', (error) => this.lose(error ?? closed()));
  }

  get ended(): AbortSignal {
    return this.ending.signal;
  }

  /**
   * Runs a sequence of commands that no other operation comes between. A poll reads and reports within one, which
   * is why it can't report a value from before a setter. Only an unkey is asked from outside an operation.
   */
  run<T>(operation: () => Promise<T>, options?: RequestOptions): Promise<T> {
    return this.operations.run(operation, options);
  }

  /** Returns the reply's values. A refusal rejects and leaves the connection open. */
  ask(command: Command, options: AskOptions = {}): Promise<readonly string[]> {
    return this.exchanges.run(async () => {
      const { values, failure } = await this.exchange(command);
      if (!failure) return values;
      if (failure.code === 'port' || (failure.code === 'timeout' && !options.mayGoUnanswered))
        this.lose(failure);
      throw failure;
    }, options);
  }

  /** As `ask`, but `undefined` from a radio that lacks the function. */
  askIfSupported(command: Command): Promise<readonly string[] | undefined> {
    return this.ask(command).catch((error: unknown) => {
      if (isRigportError(error, 'unsupported')) return undefined;
      throw error;
    });
  }

  /** Lets the exchange under way finish, and ends the connection. */
  async close(): Promise<void> {
    await this.exchanges.run(() => this.end(), { priority: 'urgent' }).catch(ignore);
    await this.transport.close();
  }

  private async exchange(command: Command) {
    try {
      this.inFlight = command;
      const answered = this.replies.expect(`answer from rigctld to ${command[0]}`, this.replyTimeoutMs);
      await this.transport.write(encodeCommand(command, this.vfoMode));
      const reply = await answered;
      const values = valuesOf(command, reply);
      this.inFlight = undefined;
      if (asksStatus(command)) this.statusAskedAtMs = this.clock.nowMs();
      return { values, failure: failureOf(command, reply) };
    } catch (cause) {
      const error = withCure(toRigportError(cause));
      this.lose(error);
      throw error;
    }
  }

  private receive(bytes: Uint8Array): void {
    try {
      for (const reply of this.parser.push(bytes)) {
        if (!this.replies.offer(reply)) throw outOfStep('a reply that nothing asked for');
      }
    } catch (error) {
      this.lose(toRigportError(error));
    }
  }

  private lose(error: RigportError): void {
    if (this.status.closed) return;
    // rigctld leaves PTT on when a client goes, and may still hear us.
    if (this.status.state.transmitting || this.inFlight?.[0] === 'set_ptt') this.sayLast(['set_ptt', 0]);
    void this.end(error);
  }

  /** The line end finishes half a command. */
  private sayLast(command: Command): void {
    this.transport
      .write(Buffer.concat([Buffer.from('\n'), encodeCommand(command, this.vfoMode)]))
      .catch(ignore);
  }

  private end(error?: RigportError): Promise<void> {
    if (this.farewell) this.sayLast(this.farewell);
    this.status.reportClosed(error);
    this.ending.abort(error ?? closed());
    for (const waiting of [this.replies, this.exchanges, this.operations]) waiting.close(error ?? closed());
    return this.transport.close();
  }
}

export function closed(): RigportError {
  return new RigportError('port', 'the connection to rigctld is closed');
}

function withCure(error: RigportError): RigportError {
  if (error.code !== 'timeout') return error;
  return new RigportError(
    'timeout',
    `${error.message}; check rigctld and its radio, or raise replyTimeoutMs`,
  );
}
