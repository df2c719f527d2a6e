import {
  EventEmitter,
  ignore,
  RigportError,
  sleep,
  type Alphabet,
  type TextLine,
  type Timer,
} from '@rigport/core';
import { encodeData, isRefusal, textWords } from '../../protocol/codec.js';
import type { CommandName } from '../../description/opcodes.js';
import type { LinkTraffic } from '../link/traffic.js';
import {
  alphabetOf,
  CLOVER_FRAME_MS,
  CLOVER_RETRIES_MS,
  isLinkMode,
  isRtty,
  MODES,
  PACTOR_BLOCK_BYTES,
  type HalMode,
} from '../../description/modes.js';
import { reportsRttyKeyUp, type Leds } from '../../protocol/readings.js';
import { LinkSender } from './link-sender.js';
import type { Session } from '../../session/session.js';
import { onAir, silence, UNKEY_POLL_MS } from '../../session/stop.js';

const PACTOR_FEC_BLOCK_MS = 1000;
/** A character is echoed as it starts, and a shift may go before it. */
const RTTY_TAIL_BITS = 15;
/** The lights are believed when so many polls in a row agree. Answering a call keys before the link is reported. */
const POLLS_TO_BELIEVE = { quickly: 2, aroundLinks: 6 };

type Activity = 'text' | 'signal' | 'link';

/** Knows what the modem is transmitting: starts and ends text, and stops anything. */
export class Transmitter extends EventEmitter<{ halted: [reason: RigportError] }> implements TextLine {
  readonly sender: LinkSender;
  activity?: Activity;
  traffic?: LinkTraffic;

  private stopReason?: RigportError;
  private stopsUnderWay = 0;
  private surprisingPolls = 0;
  /** Set while the last character of a text has been echoed and is still on the air. */
  private tail?: Timer;

  constructor(private readonly session: Session) {
    super();
    this.sender = new LinkSender(this, session.port.clock);
    session.port.on('echoed', (bytes) => this.takeEcho(bytes));
    session.port.on('message', (message) => reportsRttyKeyUp(message) && !this.activity && this.stopStray());
    session.on('leds', (leds) => this.checkLights(leds));
    session.on('interrupted', (reason) => {
      this.endTail();
      this.sender.discard(reason);
    });
    session.on('restarted', (reason) => this.halted(reason));
    session.on('closed', (reason) => {
      this.endTail();
      this.sender.close(reason);
    });
  }

  get busy(): boolean {
    return this.activity !== undefined || this.sender.busy;
  }

  get stopping(): boolean {
    return this.stopsUnderWay > 0;
  }

  private get wanted() {
    return this.session.settings.wanted;
  }

  private get mode(): HalMode {
    return this.traffic?.mode ?? this.wanted.dataMode;
  }

  private get maxTextDelayMs(): number {
    const { pttDelayMs, pactorFecRepeats } = this.wanted;
    const repeatsMs = this.mode === 'pactor-fec' ? pactorFecRepeats * PACTOR_FEC_BLOCK_MS : 0;
    return MODES[this.mode].stallMs + (isRtty(this.mode) ? pttDelayMs : repeatsMs);
  }

  /** What has been written, and may still wait in the input buffer. */
  get unechoed(): Uint8Array {
    return this.sender.inFlight.subarray(this.tail ? 1 : (this.traffic?.delivery.unprovenBytes ?? 0));
  }

  /** Runs something that may key, unless a stop comes first. It is never repeated. */
  runKeying<T>(task: () => Promise<T>): Promise<T> {
    return this.session.run(task, { once: true, signal: this.session.untilStopped });
  }

  requireIdle(what: string): void {
    if (!this.busy) return;
    const state = this.activity === 'link' ? 'calling or linked' : 'transmitting';
    throw new RigportError('rejected', `${what} is not possible while the modem is ${state}`);
  }

  setActivity(activity: Activity | undefined): void {
    this.activity = activity;
    this.surprisingPolls = 0;
    this.session.status.report({ transmitting: activity !== undefined });
  }

  /** Only inside `runKeying`. */
  async start(activity: Activity, name: CommandName, words?: readonly number[]): Promise<void> {
    this.setActivity(activity);
    await this.session.command(name, words).catch((error: unknown) => {
      // A refusal does not prove that nothing is keyed: a call may just have come in.
      if (isRefusal(error)) this.stopAll(error).catch(ignore);
      throw error;
    });
  }

  stopAll(reason = new RigportError('cancelled', 'the transmission was stopped')): Promise<void> {
    this.stopReason = reason;
    return this.sender.stop(reason);
  }

  textDelayMs(): number {
    return this.unechoed.length > 0 ? this.maxTextDelayMs : 0;
  }

  /** Where silence has a reason, the time limit of the text is running. */
  maxSilenceMs(): number {
    if (this.unechoed.length === 0) return CLOVER_FRAME_MS;
    if (this.traffic?.delivery.fading ?? true) return Infinity;
    return this.mode === 'clover' ? CLOVER_RETRIES_MS : CLOVER_FRAME_MS;
  }

  alphabet(): Alphabet | undefined {
    return alphabetOf(this.mode, this.wanted);
  }

  linked(): boolean {
    return isLinkMode(this.mode);
  }

  requireReady(): void {
    if (this.activity === 'signal') {
      throw new RigportError('rejected', 'the modem is sending a test signal or its CW ID; stop that first');
    }
    if (this.linked() && !this.traffic?.acceptsData) {
      throw new RigportError('rejected', `${this.mode} sends only over a link; connect first`);
    }
  }

  windowBytes(): number {
    if (this.linked()) return this.traffic?.windowBytes ?? 0;
    const { pactorFecBaud } = this.wanted;
    return this.mode === 'pactor-fec'
      ? PACTOR_BLOCK_BYTES[pactorFecBaud]
      : MODES[this.mode].windowBytes + (this.tail ? 1 : 0);
  }

  /** A link keeps its own watch. */
  stallMs(): number | undefined {
    return this.traffic ? undefined : this.maxTextDelayMs;
  }

  async key(signal: AbortSignal): Promise<void> {
    const key = () => {
      this.requireReady();
      return this.start('text', ...this.keyCommand());
    };
    await this.session.run(key, { once: true, signal });
  }

  write(bytes: Uint8Array, signal: AbortSignal): Promise<void> {
    const { port, settings } = this.session;
    if (settings.engine === 'clover') port.cloverTextAtMs = port.clock.nowMs();
    return this.session.run(() => port.write(encodeData(bytes)), { once: true, signal });
  }

  async unkey(signal: AbortSignal): Promise<void> {
    const { session, mode } = this;
    const { clock } = session.port;
    await session.send(isRtty(mode) ? 'rttyReceive' : 'disconnect', [], { signal });

    const deadlineMs = clock.nowMs() + this.maxTextDelayMs + this.wanted.pttOffDelayMs;
    while (onAir(await session.run(() => session.readLeds(), { signal }))) {
      if (clock.nowMs() > deadlineMs)
        throw new RigportError('timeout', 'the modem stayed keyed after the text');
      await sleep(clock, UNKEY_POLL_MS, signal);
    }
    if (mode === 'amtor-fec') await session.run(() => session.settings.reselect(), { signal });
    signal.throwIfAborted();
    this.setActivity(undefined);
  }

  /** The device's part of a stop; `stopAll` also discards the text. */
  async stop(): Promise<void> {
    // Without a reason, it is the sender that has given up.
    const reason = this.stopReason ?? new RigportError('rejected', 'the modem has stopped taking data');
    this.stopReason = undefined;
    this.endTail();
    this.stopsUnderWay++;
    try {
      await this.session.stop(reason, () => this.silence(reason));
    } finally {
      this.stopsUnderWay--;
    }
  }

  private keyCommand(): [CommandName, number[]?] {
    const { dataMode, fecSelcal, conversationalFec } = this.wanted;
    if (isRtty(dataMode)) return ['rttyTransmit'];
    if (dataMode !== 'amtor-fec') return [dataMode === 'clover-fec' ? 'cloverFec' : 'pactorFec'];
    if (fecSelcal !== 'ALL') return ['selectiveFec', textWords(fecSelcal)];
    return [conversationalFec ? 'conversationalAmtorFec' : 'amtorFec'];
  }

  private async silence(reason: RigportError): Promise<void> {
    if (this.session.state === 'at-mode') return;
    await silence(this.session, {
      rtty: isRtty(this.mode),
      usesSecondaryPort: this.wanted.secondaryLine !== undefined,
      textDelayMs: this.activity ? this.maxTextDelayMs : 0,
    });
    this.halted(reason);
    await this.session.settings.reselect();
  }

  private halted(reason: RigportError): void {
    this.setActivity(undefined);
    this.emit('halted', reason);
  }

  /** An echo that differs from what was written is the only sign of a byte lost or changed on the line. */
  private takeEcho(bytes: Uint8Array): void {
    if (this.stopping || this.session.state !== 'ready') return;
    const { unechoed } = this;
    // The modem may echo its own answer to "who are you".
    if (unechoed.length === 0 && this.traffic && this.wanted.wru) return;
    if (bytes.every((byte, index) => byte === unechoed[index])) {
      if (this.traffic) return this.traffic.echoed(bytes.length);
      if (this.endTail()) this.sender.confirm(1);
      return this.confirm(bytes.length);
    }
    this.session.distrust(
      new RigportError('protocol', 'the modem sent other text than it was given; check the cable'),
    );
  }

  /** Text counts as sent only when its last character has left, since a stop or a fault until then cuts it off. */
  private confirm(count: number): void {
    const { sender } = this;
    if (!isRtty(this.mode) || count < sender.pendingBytes) return sender.confirm(count);
    const tailMs = (RTTY_TAIL_BITS * 1000) / this.wanted.baud;
    this.tail = this.session.port.clock.after(tailMs, () => this.endTail() && sender.confirm(1));
    sender.confirm(count - 1);
  }

  /** Returns whether there was one. */
  private endTail(): boolean {
    const { tail } = this;
    tail?.cancel();
    this.tail = undefined;
    return tail !== undefined;
  }

  /** Catches a modem that keyed unasked, a report that was lost, and the end of a CW ID. */
  private checkLights(leds: Leds): void {
    const { activity } = this;
    const surprising = activity !== 'text' && onAir(leds) !== (activity !== undefined);
    this.surprisingPolls = surprising ? this.surprisingPolls + 1 : 0;
    const aroundLinks = activity === 'link' || this.wanted.answerCalls;
    if (this.surprisingPolls < POLLS_TO_BELIEVE[aroundLinks ? 'aroundLinks' : 'quickly']) return;
    if (!activity) return this.stopStray();
    this.stopAll(new RigportError('rejected', 'the modem has gone back to standby')).catch(ignore);
  }

  private stopStray(): void {
    if (this.session.state !== 'ready') return;
    this.session.port.log('warn', 'the modem is transmitting unasked; stopping it');
    this.setActivity('signal');
    this.stopAll(new RigportError('protocol', 'the modem keyed unasked; check the cable')).catch(ignore);
  }
}
