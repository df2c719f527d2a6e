import type { Timer } from '@rigport/core';
import {
  ArqStation,
  type ArqEvents,
  type ArqMode,
  type Signal,
  type SimulatorContext,
} from '@rigport/core/simulation';
import { airTimeMs, type Emission } from './air-time.js';
import { fromLatin1, latin1, type Family, type Memory } from './memory.js';
import type { DspcomVariant } from './variant.js';

export const BUFFER_BYTES = 2048;
/** A receiver counts as having traffic for this long after a block with data, or a change of direction. */
const TRAFFIC_MS = 3000;

export type HfMode =
  | 'ready'
  | 'baudot'
  | 'ascii'
  | 'psk31'
  | 'qpsk31'
  | 'amtor'
  | 'pactor'
  | 'dual'
  | 'cw'
  | 'cw-paddle'
  | 'fax'
  | 'voice'
  | 'demodulator'
  | 'alignment';
/** What AMTOR and PACTOR do between links. Only `ready` and `fec` leave calls unanswered. */
export type Watch = 'ready' | 'standby' | 'listen' | 'fec';

/** The HF side: its mode, its three buffers, and what it does on the air. */
export class HfModem {
  readonly arq: ArqStation;
  mode: HfMode = 'ready';
  watch: Watch = 'ready';
  keyed = false;
  /** The mailbox's local user keeps callers out. */
  loggedIn = false;
  toSend = '';
  echoed = '';
  received = '';
  error = 0;
  figures = false;
  voiceFilter = 0;
  link?: { mode: ArqMode; incoming: boolean };
  remoteCall = '';
  heardCall = '';
  links = 0;
  /** The link has lost its phase, during which the status shows no connection. */
  rephasing = false;
  /** Terminal mode prints what is received instead of keeping it. */
  printer?: (text: string) => void;

  private onAir?: Timer;
  private unkeyWhenEmpty = false;
  private endAsked = false;
  private blockUnderWay = false;
  private lastTrafficMs = 0;

  constructor(
    private readonly context: SimulatorContext,
    private readonly memory: Memory,
    private readonly variant: DspcomVariant,
  ) {
    this.arq = new ArqStation(context.air, context.clock, {
      myCall: (mode) => this.ownCall(mode),
      answers: (mode, call) => this.answers(mode, call),
      hasData: () => this.toSend !== '',
      takeBlock: (maxBytes) => latin1(this.takeBlock(maxBytes)),
    });
    this.arq.on('connected', (link) => this.connected(link));
    this.arq.on('turn', () => (this.lastTrafficMs = context.clock.nowMs()));
    this.arq.on('delivered', (bytes) => {
      this.blockUnderWay = false;
      if (!variant.echoesUnacknowledged) this.echo(fromLatin1(bytes));
    });
    this.arq.on('received', (bytes) => this.print(fromLatin1(bytes)));
    this.arq.on('ended', (how) => this.ended(how));
    context.air.on('signal', (signal) => this.hear(signal));
  }

  get transmitting(): boolean {
    return this.keyed || this.onAir !== undefined || this.arq.phase !== 'idle';
  }

  get family(): Family | undefined {
    if (this.mode === 'baudot' || this.mode === 'ascii') return 'rtty';
    if (this.mode === 'dual') return 'pactor';
    return this.mode === 'amtor' || this.mode === 'pactor' ? this.mode : undefined;
  }

  get hasTraffic(): boolean {
    const { clock, air } = this.context;
    return this.arq.sending
      ? this.toSend !== '' || this.blockUnderWay
      : clock.nowMs() - this.lastTrafficMs < TRAFFIC_MS / air.speedFactor;
  }

  private get emission(): Emission | undefined {
    const { mode } = this;
    if (mode === 'amtor' || mode === 'pactor') {
      return this.arq.phase === 'idle' && (this.watch === 'listen' || this.watch === 'fec')
        ? `${mode}-fec`
        : undefined;
    }
    return (['baudot', 'ascii', 'psk31', 'qpsk31', 'cw'] as const).find((emission) => emission === mode);
  }

  /** False if a link prevents it. */
  select(mode: HfMode, watch: Watch = 'ready'): boolean {
    if (this.arq.phase !== 'idle' && !this.variant.modeChangeEndsLink) return false;
    this.quit();
    this.mode = mode;
    this.watch = watch;
    this.sendNext();
    return true;
  }

  /** Off the air at once. The buffers stay as they are. */
  quit(): void {
    if (this.arq.phase !== 'idle') this.watch = 'standby';
    this.arq.abort();
    this.link = undefined;
    this.onAir?.cancel();
    this.onAir = undefined;
    this.keyed = this.unkeyWhenEmpty = false;
  }

  switchOff(): void {
    this.quit();
    this.select('ready');
    this.toSend = this.echoed = this.received = this.remoteCall = this.heardCall = '';
    this.error = 0;
    this.loggedIn = false;
  }

  /** False in a mode that has no such key. */
  key(on: boolean): boolean {
    if (!this.emission || this.emission === 'cw') return false;
    this.quit();
    this.keyed = on;
    this.sendNext();
    return true;
  }

  queue(text: string): boolean {
    if (this.toSend.length + text.length > BUFFER_BYTES) return false;
    this.toSend += text;
    this.sendNext();
    return true;
  }

  call(call = this.remoteCall): boolean {
    const { mode } = this;
    if ((mode !== 'amtor' && mode !== 'pactor') || this.transmitting) return false;
    if (!(mode === 'amtor' ? /^[A-Z]{4}$/ : /^[!-~]{1,8}$/).test(call)) return false;
    const { amtorCalls, pactorCalls } = this.memory.ram.numbers;
    this.remoteCall = call;
    this.link = { mode, incoming: false };
    this.endAsked = false;
    this.arq.call(mode, call, mode === 'amtor' ? amtorCalls : pactorCalls);
    return true;
  }

  changeOver(): void {
    if (this.link) return this.arq.changeOver();
    this.unkeyWhenEmpty = this.keyed;
    this.sendNext();
  }

  breakIn(): void {
    if (this.link) this.arq.breakIn();
    else this.key(!this.keyed);
  }

  disconnect(): void {
    if (!this.link) return this.changeOver();
    this.endAsked = true;
    this.arq.disconnect();
  }

  get ending(): boolean {
    return this.link !== undefined && this.endAsked;
  }

  private ownCall(mode: ArqMode): string {
    return mode === 'amtor' ? this.memory.ram.selcal : this.memory.ram.mycall;
  }

  private answers(mode: ArqMode, call: string): boolean {
    if (mode === 'clover' || (this.mode !== mode && this.mode !== 'dual')) return false;
    if (this.watch === 'fec' || (this.watch === 'ready' && !this.variant.answersWhenReady)) return false;
    this.heardCall = call;
    return !this.keyed && !this.loggedIn && call === this.ownCall(mode);
  }

  private connected({ mode, remoteCall, incoming }: ArqEvents['connected'][0]): void {
    this.link = { mode, incoming };
    this.links++;
    this.lastTrafficMs = this.context.clock.nowMs();
    if (!incoming) return;
    this.endAsked = false;
    if (mode === 'pactor') this.remoteCall = remoteCall;
    if (!this.memory.flag('connectText')) return;
    const { ram, time } = this.memory;
    this.queue(ram.connectText.replaceAll('@', ram.mycall).replaceAll('#', time).replaceAll('\\', '\r\n'));
  }

  private ended(how: ArqEvents['ended'][0]): void {
    const remoteEnd = !this.endAsked && this.variant.reportsRemoteEnd ? 7 : this.error;
    this.error = { 'no-answer': 5, failed: 8, disconnected: remoteEnd }[how];
    this.link = undefined;
    this.watch = 'standby';
  }

  private takeBlock(maxBytes: number): string {
    const hasSevenBits = this.variant.autoCodingHasSevenBits && this.memory.ram.numbers.pactorCoding === 0;
    const block = fromLatin1(latin1(this.take(maxBytes)).map((byte) => (hasSevenBits ? byte & 0x7f : byte)));
    this.blockUnderWay = block !== '';
    if (this.variant.echoesUnacknowledged) this.echo(block);
    return block;
  }

  private take(maxBytes: number): string {
    const taken = this.toSend.slice(0, maxBytes);
    this.toSend = this.toSend.slice(maxBytes);
    return taken;
  }

  private sendNext(): void {
    const { emission, context, variant } = this;
    if (this.onAir || !emission || !(this.keyed || emission === 'cw')) return;
    const { numbers } = this.memory.ram;
    let character: string;
    let timeMs: number | undefined;
    do {
      character = this.take(1);
      timeMs = airTimeMs(emission, character, numbers);
    } while (character && timeMs === undefined);
    if (!character || timeMs === undefined) return this.unkeyWhenEmpty ? this.quit() : undefined;

    const durationMs = timeMs / context.air.speedFactor;
    const baud = this.family === 'rtty' ? numbers.baud : undefined;
    if (variant.echoesEarly) this.echo(character);
    this.onAir = context.clock.after(durationMs, () => {
      context.air.send({ sender: this, mode: emission, bytes: latin1(character), durationMs, baud });
      if (!variant.echoesEarly) this.echo(character);
      this.onAir = undefined;
      this.sendNext();
    });
  }

  private hear({ sender, mode, bytes, baud }: Signal): void {
    if (sender === this || sender === this.arq || this.transmitting) return;
    if (this.family === 'rtty' && Math.round(baud ?? 0) !== this.memory.ram.numbers.baud) return;
    const inCw = this.mode === 'cw' || this.mode === 'cw-paddle';
    const copies = inCw
      ? mode === 'cw' && this.memory.flag('cwListen')
      : mode === this.emission || (mode === this.mode && this.watch === 'listen');
    if (copies) this.print(fromLatin1(bytes));
  }

  private echo(text: string): void {
    const bytes = [...latin1(text)].flatMap((byte) => this.context.mischief?.echo(byte) ?? byte);
    this.echoed = (this.echoed + String.fromCharCode(...bytes)).slice(-BUFFER_BYTES);
  }

  private print(text: string): void {
    this.lastTrafficMs = this.context.clock.nowMs();
    if (this.printer) return this.printer(text);
    if (this.link && this.received.length + text.length > BUFFER_BYTES) {
      this.context.violation("a link's data was lost, because the host did not read it in time");
    }
    this.received = (this.received + text).slice(0, BUFFER_BYTES);
  }
}
