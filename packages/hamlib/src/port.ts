import {
  BasePort,
  ignore,
  RequestQueue,
  RigportError,
  StatusReporter,
  tolerating,
  toRigportError,
  type PortContext,
  type RequestOptions,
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
} from './protocol/codec.js';

export interface AskOptions extends Pick<RequestOptions, 'priority' | 'signal'> {
  /** The radio may never answer this command, so its silence does not show that it is away. */
  readonly mayGoUnanswered?: boolean;
}

/** One connection to rigctld. Replies are matched by their order, so at the first doubt about it the connection ends. */
export class RigctldPort extends BasePort {
  vfoMode = false;
  /** Puts rigctld back as it was found, should the connection end now. */
  farewell?: Command;
  statusAskedAtMs = -Infinity;

  readonly status = new StatusReporter();
  readonly exchanges = new RequestQueue(this.clock, this.closed);

  private readonly replies = this.newReplies<Reply>();
  private readonly parser = new ReplyParser();
  private inFlight?: Command;

  constructor(
    transport: Transport,
    context: PortContext,
    public replyTimeoutMs: number,
  ) {
    super(transport, context);
    transport.on('garbled', () => this.lose(outOfStep('a garbled character')));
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
    return this.ask(command).catch(tolerating('unsupported'));
  }

  override close(reason: RigportError): Promise<void> {
    if (this.farewell && !this.closed.aborted) this.sayLast(this.farewell);
    return super.close(reason);
  }

  private async exchange(command: Command) {
    try {
      this.inFlight = command;
      const answered = this.replies.expect(`answer from rigctld to ${command[0]}`, this.replyTimeoutMs);
      await this.write(encodeCommand(command, this.vfoMode));
      const reply = await answered;
      const values = valuesOf(command, reply);
      this.inFlight = undefined;
      if (asksStatus(command)) this.statusAskedAtMs = this.clock.nowMs();
      return { values, failure: failureOf(command, reply) };
    } catch (cause) {
      const cure = 'check rigctld and its radio, or raise replyTimeoutMs';
      let error = toRigportError(cause);
      if (error.code === 'timeout') error = new RigportError('timeout', `${error.message}; ${cure}`);
      this.lose(error);
      throw error;
    }
  }

  protected receive(bytes: Uint8Array): void {
    try {
      for (const reply of this.parser.push(bytes)) {
        if (!this.replies.offer(reply)) throw outOfStep('a reply that nothing asked for');
      }
    } catch (error) {
      this.lose(toRigportError(error));
    }
  }

  private lose(error: RigportError): void {
    if (this.closed.aborted) return;
    // rigctld leaves PTT on when a client goes, and may still hear us.
    if (this.status.state.transmitting || this.inFlight?.[0] === 'set_ptt') this.sayLast(['set_ptt', 0]);
    void this.close(error);
  }

  /** The line end finishes half a command. */
  private sayLast(command: Command): void {
    this.write([0x0a, ...encodeCommand(command, this.vfoMode)]).catch(ignore);
  }
}
