import {
  BasePort,
  ignore,
  RequestQueue,
  RigportError,
  StatusReporter,
  toRigportError,
  type PortContext,
  type RequestOptions,
  type Transport,
} from '@rigport/core';
import {
  asksStatus,
  encodeCommand,
  failureOf,
  isReplyTo,
  misfit,
  outOfStep,
  quote,
  ReplyParser,
  valuesOf,
  type Command,
  type Reply,
} from './protocol/codec.js';

export type AskOptions = Pick<RequestOptions, 'priority' | 'signal'>;

/** Every rigctld answers this by itself, and in its turn: when it has, no earlier reply is still to come. */
const MARKER: Command = ['chk_vfo'];
const isMarker = (reply?: Reply) => reply?.echo[0]?.toLowerCase() === MARKER[0];

/** One connection to rigctld. Replies are matched by their order, and when that is lost the connection ends. */
export class RigctldPort extends BasePort<{ surprise: [message: string] }> {
  vfoMode = false;
  /** Puts rigctld back as it was found, should the connection end now. */
  farewell?: Command;
  statusAskedAtMs = -Infinity;

  readonly status = new StatusReporter();
  readonly exchanges = new RequestQueue(this.clock, this.closed);

  private readonly parser = new ReplyParser((line) =>
    this.emit('surprise', `rigctld sent ${quote(line)}, which is no reply`),
  );
  private inFlight?: Command;
  /** For the command in flight, and the marker behind it. */
  private arrived: Reply[] = [];

  constructor(
    transport: Transport,
    context: PortContext,
    public replyTimeoutMs: number,
  ) {
    super(transport, context);
    transport.on('garbled', () => this.lose(outOfStep('a garbled character')));
  }

  /** One try. Returns the reply's values. */
  ask(command: Command, options?: AskOptions): Promise<readonly string[]> {
    return this.exchanges.run(async () => {
      const reply = await this.exchange(command).catch((error: unknown) => {
        this.lose(toRigportError(error));
        throw error;
      });
      if (!reply) throw new RigportError('timeout', `rigctld passes over ${command[0]} in silence`);
      if (asksStatus(command)) this.statusAskedAtMs = this.clock.nowMs();
      const failure = failureOf(command, reply);
      if (!failure) return valuesOf(command, reply);
      if (failure.code === 'port') this.lose(failure);
      throw failure;
    }, options);
  }

  override close(reason: RigportError): Promise<void> {
    if (this.farewell && !this.closed.aborted) this.sayAtOnce(this.farewell);
    return super.close(reason);
  }

  lose(error: RigportError): void {
    if (this.closed.aborted) return;
    // rigctld leaves PTT on when a client goes, and may still hear us.
    if (this.mayBeKeyed) this.sayAtOnce(['set_ptt', 0]);
    void this.close(error);
  }

  protected receive(bytes: Uint8Array): void {
    try {
      for (const reply of this.parser.push(bytes)) {
        if (this.inFlight) this.arrived.push(reply);
        else this.emit('surprise', 'rigctld sent a reply that nothing asked for');
        if (this.arrived.length > 2) throw outOfStep('more replies than commands');
      }
    } catch (error) {
      this.lose(toRigportError(error));
    }
  }

  private get mayBeKeyed(): boolean {
    return this.status.state.transmitting || this.inFlight?.[0] === 'set_ptt';
  }

  /** `undefined` if rigctld has gone on without a reply. After an error, the order of the replies is in doubt. */
  private async exchange(command: Command): Promise<Reply | undefined> {
    const startMs = this.clock.nowMs();
    const waitFor = (done: () => boolean) => this.until(done, this.patienceMs(this.replyTimeoutMs));
    const arrived: Reply[] = (this.arrived = []);
    this.inFlight = command;
    await this.write(encodeCommand(command, this.vfoMode));
    if (!(await waitFor(() => arrived.length > 0))) {
      // The last unkey must not wait for a second try.
      if (this.mayBeKeyed) throw this.overdue(command, startMs);
      this.sayAtOnce(MARKER);
      const isMarked = () => arrived.length > 1 || (command[0] !== MARKER[0] && isMarker(arrived[0]));
      if (!(await waitFor(isMarked))) throw this.overdue(command, startMs);
      arrived.pop();
      if (arrived.length > 0)
        this.emit('surprise', `rigctld took longer than replyTimeoutMs for ${command[0]}`);
    }
    const stranger = arrived.find((reply) => !isReplyTo(command, reply));
    if (stranger) throw misfit(command, stranger);
    this.inFlight = undefined;
    return arrived[0];
  }

  private overdue([name]: Command, startMs: number): RigportError {
    const waitedMs = Math.round(this.clock.nowMs() - startMs);
    const heard = this.quoteSince(startMs + 1);
    const cure = heard ? `it last sent ${heard}` : 'check rigctld and its radio';
    return new RigportError(
      'timeout',
      `no answer from rigctld to ${name} within ${waitedMs} ms; ${cure}. A slow one needs a higher replyTimeoutMs`,
    );
  }

  /** The line end finishes half a command. */
  private sayAtOnce(command: Command): void {
    this.write([0x0a, ...encodeCommand(command, this.vfoMode)]).catch(ignore);
  }
}
