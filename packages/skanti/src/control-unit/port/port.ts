import { BasePort, ignore, RequestQueue, type PortContext, type Timer, type Transport } from '@rigport/core';
import { ACK, CAN, DLE, EOT, isStop, KEY, NAK, SOH, STX } from '../protocol/commands.js';
import { failed, PortError } from './errors.js';
import { Verdicts } from './verdicts.js';

/** After this long without a command the radio returns to its panel (§5.1.3). */
export const PRIORITY_MS = 5000;

const MAX_REPEATS = 3;
/** The manual's allowance for the radio to begin its answer (§5.2.7). */
const RADIO_DELAY_MS = 10;
/** Ours, for a USB adapter, a serial server or a busy host. */
const HOST_DELAY_MS = 200;
/** A network may stall for 3 s on top of its lag. */
const STALL_MS = 3600;
/** Whoever has sent ACK sends nothing new for this long, in case a NAK asks for it again (§3.6). */
const ACK_ACCEPTANCE_MS = 100;
/** NAK also means a full buffer (§4.1.2), as when the radio is passing a command on to its transceiver unit at 300 baud. */
const BUSY_LIMIT_MS = 2000;
const BUSY_PAUSE_MS = 50;

export interface PressOptions {
  readonly signal?: AbortSignal;
  /** For how long the radio may keep answering NAK. */
  readonly busyLimitMs?: number;
  /** For how long a verdict is awaited. */
  readonly limitMs?: number;
  /** The character does no harm twice, so it is sent again while its verdict is overdue. */
  readonly repeatable?: boolean;
}

interface PortEvents {
  character: [character: string];
  reset: [];
  /** One of `stopKeys` has gone out of turn. */
  interjected: [key: string];
}

/**
 * One character at a time in either direction, each answered by ACK or NAK.
 * While the radio is talking, our characters take the place of an ACK, which follows when they are done (§4.5.2.2).
 */
export class Port extends BasePort<PortEvents> {
  /** From DLE until the session makes contact again. */
  resetting = false;
  /** When the last character that the radio accepted was sent, since priority runs from its arrival. */
  lastAcceptedAtMs = -Infinity;
  lastGarbledAtMs = -Infinity;
  /** Keys that the radio has acknowledged since its panel may last have been live. Control characters do not count. */
  keysAccepted = 0;
  /** What would end a transmission that is being stopped. These do not wait for a verdict that is overdue. */
  stopKeys: () => string = () => '';

  private readonly exchanges = new RequestQueue(this.clock, this.closed);
  private readonly verdicts: Verdicts;
  private lastWritten = '';
  private repeatsAskedFor = 0;
  /** The radio's character that still needs its ACK. */
  private unacknowledged?: string;
  private ackTimer?: Timer;
  private quietUntilMs = -Infinity;
  private repeatsInARow = 0;
  /** The first refusal since a character was accepted. */
  private refusingSinceMs?: number;

  constructor(
    transport: Transport,
    context: PortContext,
    private readonly characterMs: number,
  ) {
    super(transport, context);
    this.verdicts = new Verdicts(this.clock, characterMs);
    transport.on('garbled', () => {
      this.lastGarbledAtMs = this.clock.nowMs();
      this.repeat(NAK);
    });
  }

  /** The time that the radio needs to begin a message after its ACK. */
  get turnaroundMs(): number {
    return 2 * this.characterMs + ACK_ACCEPTANCE_MS + RADIO_DELAY_MS + this.verdicts.lagMs;
  }

  /** The wait for a character that may never come. */
  get briefWaitMs(): number {
    return this.patienceMs(this.turnaroundMs + HOST_DELAY_MS);
  }

  /** The wait for one that is due. */
  get fullWaitMs(): number {
    return this.patienceMs(STALL_MS);
  }

  /** When a verdict is overdue. `extraWaitMs` has no say in it, so that an unkey is repeated promptly. */
  get overdueMs(): number {
    return 4 * this.characterMs + RADIO_DELAY_MS + HOST_DELAY_MS + this.verdicts.lagMs;
  }

  /** Sends each character until it is accepted. One whose verdict is lost is not sent again, unless that is harmless. */
  async press(keys: string, options: PressOptions = {}): Promise<void> {
    for (const key of keys) {
      while (!(await this.offer(key, options))) await this.pause(BUSY_PAUSE_MS);
    }
  }

  /** As `press`, and fails unless the radio is known to have each character exactly once. */
  async confirm(keys: string, options?: PressOptions): Promise<void> {
    const { verdicts } = this;
    const { surplus } = verdicts;
    let { doubts } = verdicts;
    await this.press(keys, options);
    while (verdicts.doubts !== doubts) {
      doubts = verdicts.doubts;
      await this.pause(2 * this.characterMs + RADIO_DELAY_MS + verdicts.lagMs);
    }
    if (verdicts.surplus !== surplus) throw new PortError('unanswered');
  }

  /** Leaves the radio the time to begin a message, if it has one. */
  awaitMessage(): Promise<void> {
    return this.pause(this.patienceMs(this.turnaroundMs));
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

  private async awaitTurn(behindVerdicts: boolean): Promise<void> {
    const remainingMs = () =>
      Math.max(this.quietUntilMs, behindVerdicts ? this.verdicts.owedUntilMs : -Infinity) -
      this.clock.nowMs();
    while (remainingMs() > 0) await this.hears(remainingMs());
  }

  /** Returns false if it is to be offered again. */
  private async offer(key: string, options: PressOptions): Promise<boolean> {
    // Waiting outside the queue lets a stop take the turn.
    if (!isStop(key)) await this.awaitTurn(true);
    const priority = key === KEY.unkey ? 'urgent' : 'normal';
    try {
      return await this.exchanges.run(() => this.exchange(key, options), {
        priority,
        signal: options.signal,
      });
    } catch (error) {
      if (!failed(error, 'refused')) throw error;
      const { busyLimitMs = isStop(key) ? BUSY_LIMIT_MS : this.patienceMs(BUSY_LIMIT_MS) } = options;
      this.refusingSinceMs ??= this.clock.nowMs();
      if (this.clock.nowMs() - this.refusingSinceMs >= busyLimitMs) throw error;
      return false;
    } finally {
      this.acknowledgeWhenIdle();
    }
  }

  private async exchange(key: string, options: PressOptions): Promise<boolean> {
    for (let repeats = 0; repeats <= MAX_REPEATS; repeats++) {
      await this.awaitTurn(false);
      if (this.resetting) throw new PortError('resetting');
      if (this.verdicts.owed && !isStop(key)) return false;
      const sentAtMs = this.clock.nowMs();
      if ((await this.verdictOn(key, options)) === ACK) {
        if (key >= ' ' || key === KEY.enter) this.keysAccepted++;
        if (key === EOT) this.keysAccepted = 0;
        if (key === CAN) this.unacknowledged = undefined;
        this.lastAcceptedAtMs = sentAtMs;
        this.refusingSinceMs = undefined;
        return true;
      }
      this.verdicts.doubts++;
    }
    throw new PortError('refused', key);
  }

  private async verdictOn(key: string, options: PressOptions): Promise<string | undefined> {
    const { verdicts, clock } = this;
    // Any later, and the panel may have been live in the middle of a command.
    const { limitMs = Math.min(this.fullWaitMs, PRIORITY_MS - HOST_DELAY_MS) } = options;
    const { repeatable = isStop(key) || [SOH, STX, EOT].includes(key) } = options;
    const [sentAtMs, wasInStep] = [clock.nowMs(), !verdicts.owed];
    const heard: string[] = (verdicts.heard = []);
    const remainingMs = () => sentAtMs + limitMs - clock.nowMs();
    const sent: string[] = [];
    const { repeatsAskedFor } = this;
    const hasAsked = () => this.repeatsAskedFor !== repeatsAskedFor;

    for (let next: string | undefined = key; heard.length === 0;) {
      if (remainingMs() <= 0) throw new PortError(repeatable && !hasAsked() ? 'silent' : 'unanswered', key);
      if (next) {
        sent.push(next);
        verdicts.expect(limitMs);
        this.send(next);
        if (next !== key) this.emit('interjected', next);
      }
      await this.until(() => heard.length > 0, Math.min(this.overdueMs, remainingMs()));
      const stops = this.stopKeys();
      next = stops.at((sent.length - 1) % stops.length) ?? (repeatable ? key : undefined);
    }
    if (wasInStep) verdicts.time(clock.nowMs() - sentAtMs);
    // A stop can't wait for verdicts that may be lost. Those that are only late come close behind the first.
    while (isStop(key) && heard.at(-1) === ACK && verdicts.owed && (await this.hears(2 * this.overdueMs)));

    const allAccepted = isStop(key) && !verdicts.owed && !heard.includes(NAK);
    // A verdict that we had to ask for may be the default ACK (§4.1.1), or a NAK for our own ACK or NAK.
    const isAmbiguous = hasAsked() || (sent.some((other) => other !== key) && !allAccepted);
    if (isAmbiguous) throw new PortError('unanswered', key);
    return heard.at(-1);
  }

  private take(character: string): void {
    if (character !== NAK) this.repeatsInARow = 0;
    if (character === NAK && this.lastWritten === ACK) return this.repeat(ACK);
    if (character === ACK || character === NAK) return this.verdicts.take(character);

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
    this.verdicts.forgive();
    this.interruptListeners(new PortError('resetting'));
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
    this.verdicts.doubts++;
    this.repeatsAskedFor++;
    if (this.closed.aborted || ++this.repeatsInARow > MAX_REPEATS) return;
    if (character === ACK) return this.acknowledge();
    this.send(NAK);
    // What it brings must not be taken for the verdict on our next character.
    this.quietUntilMs = this.clock.nowMs() + this.turnaroundMs;
  }
}
