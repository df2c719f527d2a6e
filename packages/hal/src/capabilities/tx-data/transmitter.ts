import {
  deferred,
  EventEmitter,
  ignore,
  RigportError,
  sleep,
  tolerating,
  type Alphabet,
  type TextLine,
} from '@rigport/core';
import { encodeData, isRefusal, textWords } from '../../protocol/codec.js';
import type { CommandName } from '../../description/opcodes.js';
import type { LinkTraffic } from '../link/traffic.js';
import {
  CLOVER_FRAME_MS,
  CLOVER_RETRIES_MS,
  isLinkMode,
  isRtty,
  MODES,
  PACTOR_BLOCK_BYTES,
  type HalMode,
} from '../../description/modes.js';
import { reportsRttyKeyUp, type Leds } from '../../protocol/readings.js';
import { alphabetOf } from '../../description/alphabets.js';
import { backInStandby, Echo } from './echo.js';
import { Sender } from './sender.js';
import type { Session } from '../../session/session.js';
import { onAir, silence, UNKEY_POLL_MS } from '../../session/stop.js';

const PACTOR_FEC_BLOCK_MS = 1000;
/** The lights are believed when so many polls in a row agree. Answering a call keys before the link is reported. */
const POLLS_TO_BELIEVE = { quickly: 2, aroundLinks: 6 };

type Activity = 'text' | 'signal' | 'cw-id' | 'link';

/** Knows what the modem is transmitting: starts and ends text, and stops anything. */
export class Transmitter extends EventEmitter<{ halted: [reason: RigportError] }> implements TextLine {
  readonly sender: Sender;
  readonly echo: Echo;
  activity?: Activity;
  traffic?: LinkTraffic;

  private stopReason?: RigportError;
  private stopsUnderWay = 0;
  private surprisingPolls = 0;

  constructor(private readonly session: Session) {
    super();
    this.sender = new Sender(this, session.port.clock);
    this.echo = new Echo(session, this);
    session.port.on('message', (message) => reportsRttyKeyUp(message) && !this.activity && this.stopStray());
    session.on('leds', (leds) => this.checkLights(leds));
    session.on('interrupted', (reason) => {
      this.echo.forget();
      this.sender.discard(reason);
    });
    session.on('restarted', (reason) => this.halted(reason));
    session.on('closed', (reason) => {
      this.echo.forget();
      this.sender.close(reason);
      this.sender.cwId?.reject(reason);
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

  get mode(): HalMode {
    return this.traffic?.mode ?? this.wanted.dataMode;
  }

  get maxTextDelayMs(): number {
    const { pttDelayMs, pactorFecRepeats } = this.wanted;
    const repeatsMs = this.mode === 'pactor-fec' ? pactorFecRepeats * PACTOR_FEC_BLOCK_MS : 0;
    return MODES[this.mode].stallMs + (isRtty(this.mode) ? pttDelayMs : repeatsMs);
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
    this.sender.cwId?.resolve();
    this.sender.cwId = activity === 'cw-id' ? deferred() : undefined;
    this.sender.cwId?.promise.catch(ignore);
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
    return this.echo.awaited.length > 0 ? this.maxTextDelayMs : 0;
  }

  /** Where silence has a reason, the time limit of the text is running. */
  maxSilenceMs(): number {
    if (this.echo.awaited.length === 0) return CLOVER_FRAME_MS;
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
      throw new RigportError('rejected', 'the modem is sending a test signal; stop that first');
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
      : MODES[this.mode].windowBytes + (this.echo.tail ? 1 : 0);
  }

  /** `Echo` keeps the watch. */
  stallMs(): undefined {
    return undefined;
  }

  async key(signal: AbortSignal): Promise<void> {
    const key = async () => {
      this.requireReady();
      if (this.sender.cwId) return false;
      await this.start('text', ...this.keyCommand());
      return true;
    };
    while (!(await this.session.run(key, { once: true, signal }))) await this.sender.cwId?.promise;
  }

  write(bytes: Uint8Array, signal: AbortSignal): Promise<void> {
    const { port, settings } = this.session;
    if (settings.engine === 'clover') port.cloverTextAtMs = port.clock.nowMs();
    const write = () => {
      this.echo.watch();
      return port.write(encodeData(bytes));
    };
    return this.session.run(write, { once: true, signal });
  }

  async unkey(signal: AbortSignal): Promise<void> {
    const { session, mode } = this;
    const { clock } = session.port;
    const ending = isRtty(mode) ? 'rttyReceive' : 'disconnect';
    const end = () => session.command(ending).catch(tolerating('unsupported', 'rejected'));
    // Whatever the modem makes of it, the lights have the last word.
    await session.run(end, { signal });

    const deadlineMs =
      clock.nowMs() + session.port.patienceMs(this.maxTextDelayMs) + this.wanted.pttOffDelayMs;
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
    this.echo.forget();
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

  /** Catches a modem that keyed unasked, a report that was lost, and the end of a CW ID. */
  private checkLights(leds: Leds): void {
    const { activity } = this;
    const surprising = activity !== 'text' && onAir(leds) !== (activity !== undefined);
    this.surprisingPolls = surprising ? this.surprisingPolls + 1 : 0;
    const aroundLinks = activity === 'link' || this.wanted.answerCalls;
    if (this.surprisingPolls < POLLS_TO_BELIEVE[aroundLinks ? 'aroundLinks' : 'quickly']) return;
    if (!activity) return this.stopStray();
    // Text may be waiting for the end of the CW ID.
    const ended =
      activity === 'cw-id'
        ? this.session.run(() => this.silence(backInStandby()), { priority: 'urgent' })
        : this.stopAll(backInStandby());
    ended.catch(ignore);
  }

  private stopStray(): void {
    if (this.session.state !== 'ready') return;
    this.session.surprise('the modem is transmitting unasked; stopping it');
    this.setActivity('signal');
    this.stopAll(new RigportError('protocol', 'the modem keyed unasked')).catch(ignore);
  }
}
