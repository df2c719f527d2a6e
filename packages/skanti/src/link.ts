import {
  EventEmitter,
  ignore,
  Replies,
  RequestQueue,
  RigportError,
  sleep,
  type Clock,
  type RequestOptions,
  type Transport,
} from '@rigport/core';
import { ACK, DLE, KEY, NAK } from './codec.js';

const MAX_REPEATS = 3;
/** The manual's allowance for the radio to begin its answer (§5.2.7). */
const RADIO_DELAY_MS = 10;
/** Ours, for a USB adapter, a serial server or a busy host. */
const HOST_DELAY_MS = 200;
/** Whoever has sent ACK sends nothing new for this long, in case a NAK asks for it again (§3.6). */
const ACK_ACCEPTANCE_MS = 100;

export type LinkFault =
  /** The radio may or may not have the character. */
  | 'unanswered'
  /** It keeps answering NAK: its buffer is full because someone is typing on the panel. */
  | 'refused'
  | 'resetting';

export class LinkError extends RigportError {
  constructor(
    readonly fault: LinkFault,
    message: string,
  ) {
    super(fault === 'unanswered' ? 'timeout' : 'rejected', message);
  }
}

const unanswered = () =>
  new LinkError(
    'unanswered',
    'the radio does not answer; check its power, the cable and the speed (300 or 2400)',
  );
const resetting = () => new LinkError('resetting', 'the radio is resetting');

/** The control unit's data link: one character at a time in either direction, each answered by ACK or NAK. */
export class CharacterLink extends EventEmitter<{ character: [character: string]; reset: [] }> {
  /** From DLE until the session starts the link again. */
  resetting = false;

  private readonly exchanges: RequestQueue;
  private readonly verdicts: Replies<string>;
  private readonly closed = new AbortController();
  private lastWritten = '';
  private quietUntilMs = -Infinity;
  private repeatsInARow = 0;
  /** Signs that verdicts may be running one ahead of our characters, and proofs that they were. */
  private doubts = 0;
  private surplusVerdicts = 0;

  constructor(
    private readonly transport: Transport,
    private readonly clock: Clock,
    private readonly characterMs: number,
  ) {
    super();
    this.exchanges = new RequestQueue(clock);
    this.verdicts = new Replies(clock);
    transport.on('data', (bytes) => bytes.forEach((byte) => this.receive(String.fromCharCode(byte))));
    transport.on('garbled', () => this.repeat(NAK));
  }

  /** Sends characters that do no harm if they arrive twice. */
  async press(keys: string, options?: RequestOptions): Promise<void> {
    for (const key of keys) await this.exchanges.run(() => this.exchange(key), options);
  }

  /**
   * Sends a command with its digits, and ENTER only if the radio is known to have each of them exactly once.
   * A digit whose ACK is lost is never repeated: the caller begins the entry again, which discards the old digits.
   */
  async enter(keys: string): Promise<void> {
    const { surplusVerdicts } = this;
    for (const part of [keys, KEY.enter]) {
      let { doubts } = this;
      await this.press(part);
      while (this.doubts !== doubts) {
        doubts = this.doubts;
        await this.pause(2 * this.characterMs + RADIO_DELAY_MS);
      }
      if (this.surplusVerdicts !== surplusVerdicts) throw unanswered();
    }
  }

  /** Leaves the radio the time to begin a message, if it has one. */
  awaitMessage(): Promise<void> {
    return this.pause(2 * this.characterMs + ACK_ACCEPTANCE_MS + RADIO_DELAY_MS);
  }

  /** For when no answer can be expected. */
  write(character: string): void {
    this.lastWritten = character;
    // A failed write closes the transport, and the session hears of that.
    this.transport.write(Uint8Array.of(character.charCodeAt(0))).catch(ignore);
  }

  pause(durationMs: number): Promise<void> {
    return sleep(this.clock, durationMs, this.closed.signal);
  }

  close(error: RigportError): void {
    this.closed.abort(error);
    this.verdicts.close(error);
    this.exchanges.close(error);
  }

  private async exchange(character: string): Promise<void> {
    for (let repeats = 0; repeats <= MAX_REPEATS; repeats++) {
      while (this.clock.nowMs() < this.quietUntilMs) await this.pause(this.quietUntilMs - this.clock.nowMs());
      if (this.resetting) throw resetting();
      const verdict = await this.verdictOn(character);
      if (verdict === ACK) return;
      // After an ACK or NAK of ours, there is no telling which character this NAK means.
      if (this.lastWritten !== character) throw unanswered();
      this.doubts++;
    }
    throw new LinkError('refused', 'the radio refuses input; an entry on its front panel may be unfinished');
  }

  private async verdictOn(character: string): Promise<string> {
    const sentAtMs = this.clock.nowMs();
    const verdict = this.verdicts.expect('ACK', 4 * this.characterMs + RADIO_DELAY_MS + HOST_DELAY_MS);
    this.write(character);
    try {
      return await verdict;
    } catch (error) {
      throw error instanceof RigportError && error.code === 'timeout' ? unanswered() : error;
    } finally {
      // The round trip takes two characters' time, so a quicker verdict was meant for an earlier character.
      if (this.clock.nowMs() - sentAtMs < 1.5 * this.characterMs) this.doubts++;
    }
  }

  private receive(character: string): void {
    if (this.closed.signal.aborted) return;
    if (character !== NAK) this.repeatsInARow = 0;
    if (character === ACK || character === NAK) {
      if (this.verdicts.offer(character)) return;
      if (character === NAK && this.lastWritten === ACK) this.repeat(ACK);
      else this.surplusVerdicts++;
      return;
    }

    this.acknowledge();
    if (character !== DLE) {
      this.emit('character', character);
      return;
    }
    this.resetting = true;
    this.verdicts.interrupt(resetting());
    this.emit('reset');
  }

  private acknowledge(): void {
    this.write(ACK);
    this.quietUntilMs = this.clock.nowMs() + this.characterMs + ACK_ACCEPTANCE_MS;
  }

  /** Bounded, because two ends at different speeds would otherwise ask each other to repeat for ever. */
  private repeat(character: typeof ACK | typeof NAK): void {
    this.doubts++;
    if (this.closed.signal.aborted || ++this.repeatsInARow > MAX_REPEATS) return;
    if (character === ACK) this.acknowledge();
    else this.write(NAK);
  }
}
