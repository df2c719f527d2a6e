import { ignore, isRigportError, RigportError, toRigportError, within } from '@rigport/core';
import type { StationContext } from './context.js';
import type { Dial, Vfo } from './dial.js';
import type { TransmitGuard } from './guard.js';

/** fldigi gives up on a reply after 200 ms. */
export const ANSWER_WITHIN_MS = 150;
/** A connection shorter than this is a script that sent its command and left. */
export const ONE_SHOT_MS = 2000;

/** A transmission that outlasts the call that starts it. */
export interface Sending {
  /** The device's driver has it. */
  readonly accepted: Promise<void>;
  /** It has all been on the air. */
  readonly sent: Promise<void>;
}

interface Parts extends StationContext {
  readonly dial: Dial;
  readonly guard: TransmitGuard;
  readonly left: (client: Client, oneShot: boolean) => void;
}

/** One connection's dealings with a station: what it keyed, and which of its commands are still on their way. */
export class Client {
  private readonly startMs: number;
  private endMs?: number;
  private readonly unfinished = new Set<Promise<void>>();
  private readonly unsentTexts = new Set<Promise<void>>();
  private lateFailure?: RigportError;
  /** All late failures since the last `sync`. */
  private untold = new WeakSet<RigportError>();
  /** Reading VFO B does not count as the transmitter's: Hamlib does that on opening, whatever its program shows. */
  private readonly hasRead = new Set<'dial' | 'transmitter'>();
  private stops = 0;

  /** @param name identifies the connection in the log and the status */
  constructor(
    private readonly parts: Parts,
    readonly name: string,
    readonly readOnly = false,
  ) {
    this.startMs = parts.clock.nowMs();
  }

  /** Changes whenever the transmitter is released other than at this client's request. */
  get stopsByOthers(): number {
    return this.parts.guard.releases - this.stops;
  }

  get showsOnlyReceiver(): boolean {
    return this.hasRead.has('dial') && !this.hasRead.has('transmitter');
  }

  requireWritable(): void {
    if (this.readOnly) throw new RigportError('locked', 'this port is read-only');
  }

  /** 0 when unknown. */
  readFrequencyHz(vfo: Vfo): number {
    this.parts.dial.requireReadable();
    this.hasRead.add('dial');
    return this.parts.dial.frequencyHz(vfo);
  }

  readTransmitHz(): number {
    this.noteShownTransmitter();
    return this.readFrequencyHz('B');
  }

  noteShownTransmitter(): void {
    this.hasRead.add('transmitter');
  }

  /** A value of this client's that failed after its reply, of which it has not heard and which nobody has set since. */
  takeUntoldFailure(): RigportError | undefined {
    return this.parts.slots
      .flatMap(({ writes }) => writes.standingFailures)
      .find((failure) => this.untold.delete(failure));
  }

  /**
   * Starts a write and settles with its verdict, or resolves before the client loses patience: at once if a
   * device is busy. A failure after that is kept for `sync`.
   */
  async answer(start: () => Promise<unknown>): Promise<void> {
    this.requireWritable();
    const wasBusy = this.parts.slots.some((slot) => slot.writes.busy);
    const verdict = start();
    if (wasBusy) this.follow(verdict);
    else await this.inTime(verdict);
  }

  /** As `answer`, for text. `sync` does not wait for its sending, but hears if that fails. */
  async answerSending({ accepted, sent }: Sending): Promise<void> {
    const handedOver = accepted.then(
      () => true,
      () => false,
    );
    this.follow(
      handedOver.then((ok) => (ok ? sent : undefined)),
      this.unsentTexts,
    );
    await this.inTime(accepted);
  }

  /** Waits for all that `answer` did not, and rejects with the first failure since the last call. */
  async sync(): Promise<void> {
    await Promise.all(this.unfinished);
    const failure = this.lateFailure;
    this.lateFailure = undefined;
    this.untold = new WeakSet();
    if (failure) throw failure;
  }

  /** As `sync`, once this client's text has been on the air too. */
  async syncText(): Promise<void> {
    await Promise.all(this.unsentTexts);
    await this.sync();
  }

  /** Stops whatever the station transmits, for anyone. */
  stop(): Promise<void> {
    this.requireWritable();
    this.stops++;
    return this.parts.guard.release(`${this.name} asked for it`);
  }

  /** The peer has stopped sending. Its commands may still be running, but that does not count as its lifetime. */
  inputEnded(): void {
    this.endMs ??= this.parts.clock.nowMs();
  }

  /** May be repeated, and should be if a command ran since. */
  leave({ saidGoodbye = false } = {}): void {
    const livedMs = (this.endMs ?? this.parts.clock.nowMs()) - this.startMs;
    this.parts.left(this, saidGoodbye || livedMs < ONE_SHOT_MS);
  }

  /** Settles with the verdict, or resolves before the client loses patience and keeps a failure for `sync`. */
  async inTime(verdict: Promise<unknown>): Promise<void> {
    await within(this.parts.clock, ANSWER_WITHIN_MS, verdict, () => this.follow(verdict));
  }

  private follow(verdict: Promise<unknown>, among = this.unfinished): void {
    const { stops } = this;
    const finished: Promise<void> = verdict
      .then(ignore, (error: unknown) => this.keep(error, stops))
      .finally(() => among.delete(finished));
    among.add(finished);
  }

  /** What the client has itself cancelled since is no failure to it. */
  private keep(error: unknown, stopsBefore: number): void {
    if (this.stops !== stopsBefore && isRigportError(error, 'cancelled')) return;
    const failure = toRigportError(error);
    this.lateFailure ??= failure;
    this.untold.add(failure);
  }
}
