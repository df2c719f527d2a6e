import {
  ignore,
  isRigportError,
  Replies,
  RequestQueue,
  RigportError,
  sleep,
  toRigportError,
  type Clock,
  type RequestOptions,
  type StatusReporter,
  type Transport,
} from '@rigport/core';
import {
  encodeCommand,
  failureOf,
  outOfStep,
  ReplyParser,
  valuesOf,
  type Command,
  type Reply,
} from './codec.js';

/** rigctld answers reads from a cache that lasts 500 ms in Hamlib 4 and 1 s in 5. */
const CACHE_LIFETIME_MS = 1050;

export interface AskOptions extends Pick<RequestOptions, 'priority' | 'signal'> {
  /** The radio may never answer this command, so its silence does not show that it is away. */
  readonly mayGoUnanswered?: boolean;
}

/** One connection to rigctld. Replies are matched by their order, so at the first doubt about it the connection ends. */
export class Connection {
  vfoMode = false;

  private readonly exchanges: RequestQueue;
  private readonly operations: RequestQueue;
  private readonly replies: Replies<Reply>;
  private readonly parser = new ReplyParser();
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

  /**
   * Runs a sequence of commands that no other operation comes between. A poll reads and reports within one, which
   * is why it can't report a value from before a setter. Only an unkey is asked from outside an operation.
   */
  run<T>(operation: (signal: AbortSignal) => Promise<T>, options?: RequestOptions): Promise<T> {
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

  /** A VFO operation does not clear rigctld's cache, which goes on showing the radio as it was before. */
  outwaitCache(signal: AbortSignal): Promise<void> {
    return sleep(this.clock, CACHE_LIFETIME_MS, signal);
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
    // rigctld leaves PTT on when a client goes, and may still hear us. The line end finishes half a command.
    if (this.status.state.transmitting || this.inFlight?.[0] === 'set_ptt') {
      const unkey = encodeCommand(['set_ptt', 0], this.vfoMode);
      this.transport.write(Buffer.concat([Buffer.from('\n'), unkey])).catch(ignore);
    }
    void this.end(error);
  }

  private end(error?: RigportError): Promise<void> {
    this.status.reportClosed(error);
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
