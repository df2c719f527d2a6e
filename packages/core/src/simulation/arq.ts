import { EventEmitter } from 'eventemitter3';
import type { Clock, Timer } from '../contract/clock.js';
import type { Air } from './air.js';

/** One block and its acknowledgement make a cycle. CLOVER turns round by itself; the others have to be told. */
export const ARQ_MODES = {
  amtor: { cycleMs: 450, blockBytes: 3, turnsByItself: false },
  pactor: { cycleMs: 1250, blockBytes: 20, turnsByItself: false },
  clover: { cycleMs: 2784, blockBytes: 96, turnsByItself: true },
} as const;
export type ArqMode = keyof typeof ARQ_MODES;

const MAX_CALL_CYCLES = 20;
const MAX_MISSED_CYCLES = 12;

/** What the link needs from its modem. */
export interface ArqModem {
  myCall(mode: ArqMode): string;
  /** Whether it is listening for that call in that mode. */
  answers(mode: ArqMode, call: string): boolean;
  /** Removes the next block's data from its transmit buffer. */
  takeBlock(maxBytes: number): Uint8Array;
  hasData(): boolean;
}

export interface ArqEvents {
  /** The caller sends first. */
  connected: [link: { mode: ArqMode; remoteCall: string; incoming: boolean }];
  turn: [sending: boolean];
  /** A block of ours was acknowledged. */
  delivered: [bytes: Uint8Array];
  received: [bytes: Uint8Array];
  /** Not after `abort` on this side. */
  ended: [how: 'disconnected' | 'no-answer' | 'failed'];
}

const stationsOnAir = new WeakMap<Air, Set<ArqStation>>();

/** One end of a half-duplex ARQ link, which simulators of different makes share so that they can link with each other. */
export class ArqStation extends EventEmitter<ArqEvents> {
  phase: 'idle' | 'calling' | 'linked' = 'idle';
  sending = false;

  private mode: ArqMode = 'pactor';
  private peer?: ArqStation;
  private wishes = new Set<'over' | 'break-in' | 'end'>();
  private timer?: Timer;

  constructor(
    private readonly air: Air,
    private readonly clock: Clock,
    private readonly modem: ArqModem,
  ) {
    super();
    stationsOnAir.set(air, (stationsOnAir.get(air) ?? new Set()).add(this));
  }

  private get cycleMs(): number {
    return ARQ_MODES[this.mode].cycleMs / this.air.speedFactor;
  }

  call(mode: ArqMode, call: string, maxCycles = MAX_CALL_CYCLES): void {
    this.abort();
    this.phase = 'calling';
    this.mode = mode;
    const attempt = (cycle: number) =>
      this.afterCycles(1, () => {
        this.radiate(new Uint8Array());
        const others = this.air.pathDown ? [] : [...(stationsOnAir.get(this.air) ?? [])];
        const called = others.find((other) => other.phase === 'idle' && other.modem.answers(mode, call));
        if (called) this.link(called);
        else if (cycle < maxCycles) attempt(cycle + 1);
        else this.end('no-answer');
      });
    attempt(1);
  }

  /** As the sending station: gives the turn away once the buffer is empty. */
  changeOver(): void {
    if (this.sending) this.wishes.add('over');
  }

  /** As the receiving station: takes the turn after the block under way. */
  breakIn(): void {
    if (this.phase === 'linked' && !this.sending) this.wishes.add('break-in');
  }

  /** Ends a call now, or a link in good order: as the sending station, once the buffer is empty. */
  disconnect(): void {
    if (this.phase === 'calling') this.end('disconnected');
    else if (this.phase === 'linked') this.wishes.add('end');
  }

  /** Falls silent. The other end finds out as it would in a fade. */
  abort(): void {
    const { peer } = this;
    this.reset();
    if (peer?.peer !== this) return;
    peer.peer = undefined;
    peer.afterCycles(MAX_MISSED_CYCLES, () => peer.end('failed'));
  }

  private link(called: ArqStation): void {
    for (const [station, peer] of [
      [this, called],
      [called, this],
    ] as const) {
      Object.assign(station, { phase: 'linked', mode: this.mode, peer, sending: station === this });
    }
    called.emit('connected', { mode: this.mode, remoteCall: this.modem.myCall(this.mode), incoming: true });
    this.emit('connected', { mode: this.mode, remoteCall: called.modem.myCall(this.mode), incoming: false });
    this.sendBlock();
  }

  private sendBlock(): void {
    if (this.peer) this.repeatBlock(this.modem.takeBlock(ARQ_MODES[this.mode].blockBytes), 1);
  }

  private repeatBlock(block: Uint8Array, attempt: number): void {
    this.afterCycles(1, () => {
      const { peer } = this;
      this.radiate(this.air.pathDown ? new Uint8Array() : block);
      if (!peer) return;
      if (!this.air.pathDown) return this.blockArrived(peer, block);
      if (attempt < MAX_MISSED_CYCLES) return this.repeatBlock(block, attempt + 1);
      for (const station of [this, peer]) station.end('failed');
    });
  }

  private blockArrived(peer: ArqStation, block: Uint8Array): void {
    if (block.length > 0) {
      peer.emit('received', block);
      this.emit('delivered', block);
    }
    if (this.peer !== peer) return;
    const drained = !this.modem.hasData();
    if (peer.wishes.has('end') || (drained && this.wishes.has('end'))) {
      for (const station of [this, peer]) station.end('disconnected');
      return;
    }
    const turns = ARQ_MODES[this.mode].turnsByItself
      ? peer.modem.hasData()
      : peer.wishes.has('break-in') || (drained && this.wishes.has('over'));
    if (!turns) return this.sendBlock();

    for (const station of [this, peer]) {
      station.sending = !station.sending;
      station.wishes = new Set(station.wishes.has('end') ? (['end'] as const) : []);
    }
    for (const station of [this, peer]) station.emit('turn', station.sending);
    // Turning round costs a cycle of its own, unless the mode's blocks alternate anyway.
    peer.afterCycles(ARQ_MODES[this.mode].turnsByItself ? 0 : 1, () => peer.sendBlock());
  }

  private radiate(bytes: Uint8Array): void {
    this.air.send({ sender: this, mode: this.mode, bytes, durationMs: this.cycleMs });
  }

  private afterCycles(cycles: number, callback: () => void): void {
    this.timer?.cancel();
    this.timer = this.clock.after(cycles * this.cycleMs, callback);
  }

  private end(how: ArqEvents['ended'][0]): void {
    this.reset();
    this.emit('ended', how);
  }

  private reset(): void {
    this.timer?.cancel();
    this.phase = 'idle';
    this.sending = false;
    this.peer = undefined;
    this.wishes.clear();
  }
}
