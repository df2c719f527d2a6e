import type { Timer } from '@rigport/core';
import { ARQ_MODES, ArqStation, type ArqEvents, type ArqMode, type ArqModem } from '@rigport/core/simulation';
import type { HalSignal } from './broadcaster.js';
import type { Input } from './input.js';
import { ECHOED, RECEIVED, type Unit } from './unit.js';

const [IDLE, TRAFFIC, ISS, IRS] = [0x00, 0x01, 0x0e, 0x0f];
const CQ_CYCLES = 10;
const CONTROL_BLOCK_BYTES = 6;
const isCcir625 = (call: string) => call.length > 5;

/** An ARQ station whose call a monitoring HAL modem can read. */
export class HalStation extends ArqStation {
  caption: Pick<HalSignal, 'from' | 'to'> = {};
}

/** Calls and links, in all three ARQ modes. */
export class Links implements ArqModem {
  readonly station: HalStation;
  mode: ArqMode = 'clover';
  /** Bytes of the latest block, in either direction. */
  readonly lastBlock = { sent: 0, received: 0 };

  private cqTimer?: Timer;
  private idleTimer?: Timer;
  private ownCall = '';
  private lastByte?: number;
  /** Echoed, and not yet on the air. */
  private prepared: Uint8Array = new Uint8Array();
  private overInText = false;
  private ending = false;

  /** @param canAnswer is false while the modem is booting or transmitting something else */
  constructor(
    private readonly unit: Unit,
    private readonly input: Input,
    private readonly canAnswer: () => boolean,
  ) {
    this.station = new HalStation(unit.context.air, unit.context.clock, this);
    this.station.on('connected', (link) => this.connected(link));
    this.station.on('turn', (sending) => this.turned(sending));
    this.station.on('received', (bytes) => this.received(bytes));
    this.station.on('delivered', () => this.mode === 'clover' && !this.hasData() && this.sayTraffic(IDLE));
    this.station.on('ended', (how) => this.ended(how));
  }

  get phase(): 'idle' | 'calling' | 'linked' {
    return this.cqTimer ? 'calling' : this.station.phase;
  }

  call(mode: ArqMode, to: string, from: string, retries: number, robust = false): void {
    this.mode = mode;
    this.ownCall = from;
    this.station.caption = robust ? { to } : {};
    this.station.call(mode, to, retries || Infinity);
    if (mode === 'clover') this.unit.sayCloverState(robust ? 0x65 : 0x64);
    else this.unit.sayFskState(0x04);
  }

  callCq(cyclesLeft = CQ_CYCLES): void {
    const { unit } = this;
    const { air } = unit.context;
    const { cycleMs } = ARQ_MODES.clover;
    this.mode = 'clover';
    unit.sayCloverState(0x66);
    this.cqTimer = unit.afterAir(cycleMs, () => {
      const durationMs = cycleMs / air.speedFactor;
      const cq: HalSignal = {
        sender: unit,
        mode: 'clover',
        bytes: new Uint8Array(),
        durationMs,
        from: unit.call(0x13),
        isCq: true,
      };
      air.send(cq);
      if (cyclesLeft > 1) this.callCq(cyclesLeft - 1);
      else this.ended('no-answer');
    });
  }

  disconnect(): void {
    if (this.cqTimer) this.ended('disconnected');
    // CLOVER gets the turn for its text by itself, and sends that first (§4.2).
    this.ending = this.mode === 'clover' && this.phase === 'linked' && this.hasData();
    if (!this.ending) this.station.disconnect();
  }

  fallSilent(): void {
    this.station.abort();
    this.endTimers();
    this.overInText = this.ending = false;
    this.prepared = new Uint8Array();
    this.lastBlock.sent = this.lastBlock.received = 0;
  }

  myCall(): string {
    return this.ownCall;
  }

  answers(mode: ArqMode, call: string): boolean {
    const { unit } = this;
    const crossed = { amtor: ['pactor', 2], pactor: ['amtor', 4], clover: ['clover', 0] } as const;
    const [otherCode, allowingBit] = crossed[mode];
    const hears = unit.code === mode || (unit.code === otherCode && (unit.option(0xee) & allowingBit) !== 0);
    const ownCalls = { amtor: [0x90, 0x91, 0x93], pactor: [0x13], clover: [0x13, 0x1e] }[mode];
    const which = ownCalls.findIndex((code) => unit.call(code) === call);
    if (!hears || which < 0 || !this.canAnswer()) return false;

    if (mode !== 'clover') unit.say(0x2d, mode === 'pactor' ? 4 : isCcir625(call) ? 3 : 2, 0);
    else if (unit.options.shortReports) unit.say(0x27, which);
    else unit.say(0x27, 0x30 + which, 0);
    this.ownCall = call;
    return unit.isOn(0x42);
  }

  hasData(): boolean {
    return this.prepared.length > 0 || this.hasText;
  }

  takeBlock(maxBytes: number): Uint8Array {
    this.sayTraffic(this.hasData() ? TRAFFIC : IDLE);
    const block = this.prepared.length > 0 ? this.prepared : this.prepare(maxBytes);
    this.prepared = this.unit.options.echoesOneBlock ? new Uint8Array() : this.prepare(maxBytes);
    this.lastBlock.sent = block.length;
    if (this.unit.options.idlesEarly && !this.hasData()) this.sayTraffic(IDLE);
    if (this.ending) this.disconnect();
    return block;
  }

  private get hasText(): boolean {
    return !this.overInText && this.input.hasText;
  }

  private prepare(maxBytes: number): Uint8Array {
    const { unit, mode } = this;
    const obeysText = mode === 'amtor' || (mode === 'pactor' && unit.isOn(0xcc));
    const block = obeysText ? this.takeUpToOver(maxBytes) : this.input.takeText(maxBytes);
    unit.pass(ECHOED, block);
    if (mode === 'amtor') return block.filter((byte) => unit.amtorHas(byte));
    if (mode === 'pactor' && this.overInText) return block.subarray(0, -2);
    // What fits into a control block travels in one, and those of six characters have no room for a null.
    const losesNulls = mode === 'clover' && block.length <= CONTROL_BLOCK_BYTES && !unit.isOn(0x4e);
    return losesNulls ? block.filter((byte) => byte !== 0) : block;
  }

  private takeUpToOver(maxBytes: number): Uint8Array {
    const block: number[] = [];
    while (block.length < maxBytes && this.hasText) {
      const [byte = 0] = this.input.takeText(1);
      block.push(byte);
      this.overInText = this.lastByte === 0x2b && byte === 0x3f;
      this.lastByte = byte;
    }
    if (this.overInText) this.station.changeOver();
    return Uint8Array.from(block);
  }

  private connected({ mode, remoteCall, incoming }: ArqEvents['connected'][0]): void {
    const { unit } = this;
    if (this.cqTimer && unit.options.echoesCqLate) unit.say(0x14);
    unit.linkBegan();
    this.endTimers();
    this.mode = mode;
    this.station.caption = { from: this.ownCall };
    if (mode === 'clover') return unit.sayString(0x20, remoteCall);
    if (mode === 'pactor') unit.sayString(0x2b, remoteCall);
    else if (isCcir625(this.ownCall)) unit.sayString(0x2a, remoteCall);
    else unit.say(0x29, 0);
    this.turned(!incoming);
  }

  private turned(sending: boolean): void {
    if (this.mode === 'clover') return;
    this.overInText = false;
    this.idleTimer?.cancel();
    this.unit.sayFskState(sending ? ISS : IRS);
    if (!sending) this.expectTraffic(2.5);
  }

  private received(bytes: Uint8Array): void {
    this.lastBlock.received = bytes.length;
    if (this.mode === 'clover') {
      this.unit.sayCloverState(0x8b);
    } else {
      this.sayTraffic(TRAFFIC);
      this.expectTraffic(1.5);
    }
    this.unit.pass(RECEIVED, bytes);
  }

  private expectTraffic(cycles: number): void {
    this.idleTimer?.cancel();
    this.idleTimer = this.unit.afterAir(cycles * ARQ_MODES[this.mode].cycleMs, () => this.sayTraffic(IDLE));
  }

  private sayTraffic(state: number): void {
    if (!this.unit.options.reportsIdle) return;
    if (this.mode === 'clover') this.unit.sayCloverState(state === IDLE ? 0x8e : 0x8a);
    else this.unit.sayFskState(state);
  }

  private ended(how: ArqEvents['ended'][0]): void {
    const { unit, mode } = this;
    this.fallSilent();
    if (unit.isOn(0x47)) this.input.dropText();
    if (how === 'failed') unit.say(0x25, 0, 0x25, 0);
    if (how === 'failed' && mode === 'clover') unit.sayCloverState(0x9d);
    const unreported = how === 'no-answer' && mode === 'pactor' && !unit.options.reportsFailedCalls;
    if (!unreported) unit.say(how === 'disconnected' ? 0x23 : 0x24, 0);
    unit.sayStandby();
  }

  private endTimers(): void {
    this.cqTimer?.cancel();
    this.idleTimer?.cancel();
    this.cqTimer = undefined;
  }
}
