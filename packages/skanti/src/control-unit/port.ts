import {
  BasePort,
  ignore,
  isRigportError,
  RequestQueue,
  RigportError,
  type PortContext,
  type RequestOptions,
  type Timer,
  type Transport,
} from '@rigport/core';
import { ACK, CAN, DLE, EOT, KEY, NAK } from './protocol/commands.js';

const MAX_REPEATS = 3;
const TIMELY_ON_A_PACED_LINE = 4;
/** The manual's allowance for the radio to begin its answer (§5.2.7). */
const RADIO_DELAY_MS = 10;
/** Ours, for a USB adapter, a serial server or a busy host. */
const HOST_DELAY_MS = 200;
/** Whoever has sent ACK sends nothing new for this long, in case a NAK asks for it again (§3.6). */
const ACK_ACCEPTANCE_MS = 100;

/** NAK also means a full buffer (§4.1.2), as when the radio is passing a command on to its transceiver unit at 300 baud. */
const BUSY_LIMIT_MS = 2000;
const BUSY_PAUSE_MS = 50;

interface PressOptions extends RequestOptions {
  /** For how long the radio may keep answering NAK. */
  readonly busyLimitMs?: number;
}

export type PortFault =
  /** The radio may or may not have the character. */
  | 'unanswered'
  /** It keeps answering NAK: its buffer is full because someone is typing on the panel. */
  | 'refused'
  | 'resetting';

export class PortError extends RigportError {
  constructor(
    readonly fault: PortFault,
    message: string,
  ) {
    super(fault === 'unanswered' ? 'timeout' : 'rejected', message);
  }
}

export const failed = (error: unknown, fault: PortFault): error is PortError =>
  error instanceof PortError && error.fault === fault;

/** For `catch`. */
export const tolerate = (fault: PortFault) => (error: unknown) => {
  if (!failed(error, fault)) throw error;
};

export const unanswered = () =>
  new PortError(
    'unanswered',
    'the radio does not answer; check its power, the cable and the speed (300 or 2400)',
  );
const resetting = () => new PortError('resetting', 'the radio is resetting');

/**
 * One character at a time in either direction, each answered by ACK or NAK.
 * While the radio is talking, our characters take the place of an ACK, which follows when they are done (§4.5.2.2).
 */
export class Port extends BasePort<{ character: [character: string]; reset: [] }> {
  /** From DLE until the session makes contact again. */
  resetting = false;
  lastAcceptedAtMs = -Infinity;
  /** Keys that the radio has acknowledged since its panel may last have been live. Control characters do not count. */
  keysAccepted = 0;

  private readonly exchanges = new RequestQueue(this.clock, this.closed);
  private readonly verdicts = this.newReplies<string>();
  private lastWritten = '';
  /** The radio's character that still needs its ACK. */
  private unacknowledged?: string;
  private ackTimer?: Timer;
  private quietUntilMs = -Infinity;
  private repeatsInARow = 0;
  /** The first refusal since a character was accepted. */
  private refusingSinceMs?: number;
  /** Signs that verdicts may be running one ahead of our characters, and proofs that they were. */
  private doubts = 0;
  private surplusVerdicts = 0;
  private timelyInARow = 0;

  constructor(
    transport: Transport,
    context: PortContext,
    private readonly characterMs: number,
  ) {
    super(transport, context);
    transport.on('garbled', () => this.repeat(NAK));
  }

  /** The time that the radio needs to begin a message after its ACK. */
  get turnaroundMs(): number {
    return 2 * this.characterMs + ACK_ACCEPTANCE_MS + RADIO_DELAY_MS;
  }

  /** Sends each character until it is accepted. One whose verdict is lost is not sent again. */
  async press(keys: string, options: PressOptions = {}): Promise<void> {
    for (const key of keys) {
      while (!(await this.offer(key, options))) await this.pause(BUSY_PAUSE_MS);
    }
  }

  /** As `press`, and fails unless the radio is known to have each character exactly once. */
  async confirm(keys: string, options?: PressOptions): Promise<void> {
    const { surplusVerdicts } = this;
    let { doubts } = this;
    await this.press(keys, options);
    while (this.doubts !== doubts) {
      doubts = this.doubts;
      await this.pause(2 * this.characterMs + RADIO_DELAY_MS);
    }
    if (this.surplusVerdicts !== surplusVerdicts) throw unanswered();
  }

  /** Leaves the radio the time to begin a message, if it has one. */
  awaitMessage(): Promise<void> {
    return this.pause(this.turnaroundMs);
  }

  /** The default limit is that of one character. */
  override until(done: () => boolean, limitMs = this.turnaroundMs + HOST_DELAY_MS): Promise<boolean> {
    return super.until(done, limitMs);
  }

  /** Also gets a response going again that has stalled on a lost character or ACK. */
  acknowledge(): void {
    this.unacknowledged = undefined;
    this.send(ACK);
    this.quietUntilMs = this.clock.nowMs() + this.characterMs + ACK_ACCEPTANCE_MS;
  }

  /** Sends the ACK that is owed, if any, so that the next command does not take its place. */
  settle(): void {
    if (this.unacknowledged !== undefined) this.acknowledge();
  }

  /** For when no answer can be expected. */
  send(character: string): void {
    this.lastWritten = character;
    // A failed write closes the transport, and the session hears of that.
    this.write(character).catch(ignore);
  }

  protected receive(bytes: Uint8Array): void {
    for (const byte of bytes) this.take(String.fromCharCode(byte));
  }

  private async awaitTurn(): Promise<void> {
    const isOurTurn = () => this.clock.nowMs() >= this.quietUntilMs;
    while (!isOurTurn()) await this.until(isOurTurn, this.quietUntilMs - this.clock.nowMs());
  }

  /** Returns false if the radio refuses the character and may only be busy. */
  private async offer(key: string, options: PressOptions): Promise<boolean> {
    // Waiting outside the queue lets an urgent character take the turn.
    if (options.priority !== 'urgent') await this.awaitTurn();
    try {
      await this.exchanges.run(() => this.exchange(key), options);
      return true;
    } catch (error) {
      if (!failed(error, 'refused')) throw error;
      this.refusingSinceMs ??= this.clock.nowMs();
      if (this.clock.nowMs() - this.refusingSinceMs >= (options.busyLimitMs ?? BUSY_LIMIT_MS)) throw error;
      return false;
    } finally {
      this.acknowledgeWhenIdle();
    }
  }

  private async exchange(character: string): Promise<void> {
    for (let repeats = 0; repeats <= MAX_REPEATS; repeats++) {
      await this.awaitTurn();
      if (this.resetting) throw resetting();
      const verdict = await this.verdictOn(character);
      // A verdict that we had to ask for may be the default ACK (§4.1.1), or a NAK for our own ACK or NAK.
      if (this.lastWritten !== character) throw unanswered();
      if (verdict === ACK) {
        if (character >= ' ' || character === KEY.enter) this.keysAccepted++;
        if (character === EOT) this.keysAccepted = 0;
        this.lastAcceptedAtMs = this.clock.nowMs();
        this.refusingSinceMs = undefined;
        if (character === CAN) this.unacknowledged = undefined;
        return;
      }
      this.doubts++;
    }
    throw new PortError('refused', 'the radio refuses input; an entry on its front panel may be unfinished');
  }

  private async verdictOn(character: string): Promise<string> {
    const sentAtMs = this.clock.nowMs();
    const verdict = this.verdicts.expect('ACK', 4 * this.characterMs + RADIO_DELAY_MS + HOST_DELAY_MS);
    this.send(character);
    try {
      return await verdict;
    } catch (error) {
      throw isRigportError(error, 'timeout') ? unanswered() : error;
    } finally {
      this.timeVerdict(this.clock.nowMs() - sentAtMs);
    }
  }

  /** On a paced line the round trip takes two characters' time, so a quicker verdict was meant for an earlier character. */
  private timeVerdict(delayMs: number): void {
    if (delayMs >= 1.5 * this.characterMs) {
      this.timelyInARow++;
      return;
    }
    this.doubts++;
    if (this.timelyInARow >= TIMELY_ON_A_PACED_LINE) this.surplusVerdicts++;
    this.timelyInARow = 0;
  }

  private take(character: string): void {
    if (character !== NAK) this.repeatsInARow = 0;
    if (character === ACK || character === NAK) {
      if (this.verdicts.offer(character)) return;
      if (character === NAK && this.lastWritten === ACK) this.repeat(ACK);
      else this.surplusVerdicts++;
      return;
    }

    // The radio says nothing new before it has our ACK, so this is a copy.
    if (character === this.unacknowledged) return;
    this.unacknowledged = character;
    this.quietUntilMs = -Infinity;
    this.acknowledgeWhenIdle();
    if (character !== DLE) {
      this.emit('character', character);
      return;
    }
    this.resetting = true;
    this.verdicts.interrupt(resetting());
    this.interruptListeners(resetting());
    this.emit('reset');
  }

  /** Not at once, since whoever has just been woken may have a character to send instead. */
  private acknowledgeWhenIdle(): void {
    this.ackTimer?.cancel();
    if (this.unacknowledged === undefined) return;
    this.ackTimer = this.clock.after(0, () => {
      if (this.exchanges.idle && !this.closed.aborted) this.settle();
    });
  }

  /** Bounded, because two ends at different speeds would otherwise ask each other to repeat for ever. */
  private repeat(character: typeof ACK | typeof NAK): void {
    this.doubts++;
    if (this.closed.aborted || ++this.repeatsInARow > MAX_REPEATS) return;
    if (character === ACK) return this.acknowledge();
    this.send(NAK);
    // What it brings must not be taken for the verdict on our next character.
    this.quietUntilMs = this.clock.nowMs() + this.turnaroundMs;
  }
}
