import type { Timer } from '@rigport/core';
import type { Signal, SimulatorContext } from '@rigport/core/simulation';
import { CONTROL, fromAir, makeFrame, monitored, toAir, type Frame } from './frames.js';
import { PacketChannel } from './packet-channel.js';
import type { DspcomVariant } from './variant.js';

export const CHANNELS = 10;
const MAX_QUEUED_FRAMES = 128;
const MAX_MONITOR_ITEMS = 256;

/** The numeric commands: default and highest value. */
export const NUMBERS = new Map(
  Object.entries({
    T: [30, 64],
    P: [32, 255],
    W: [10, 127],
    O: [2, 7],
    N: [10, 127],
    F: [500, 65_535],
    R: [1, 1],
    X: [1, 1],
    A: [1, 1],
    E: [1, 1],
    Z: [3, 3],
    K: [0, 2],
    U: [0, 2],
    Y: [CHANNELS, CHANNELS],
    '@D': [0, 1],
    '@T2': [200, 65_535],
    '@T3': [18_000, 65_535],
    '@U': [0, 1],
    '@V': [0, 1],
  } as const),
);

/** The packet firmware's state, and what it does on the air. */
export class PacketNode {
  /** `undefined` while the unit is in an HF mode. */
  speed?: number;
  numbers = new Map<string, number>();
  ownCall = '';
  unprotoRoute = ['CQ'];
  monitorFilter = 'N';
  /** For channel 0: host mode's code, and the text or data. */
  monitorItems: [code: number, body: string][] = [];
  channels: PacketChannel[] = [];
  /** In KISS, frames go straight to the host. */
  kissListener?: (bytes: Uint8Array) => void;

  private queue: { bytes: Uint8Array; sent?: () => void }[] = [];
  private onAir?: Timer;

  constructor(
    private readonly context: SimulatorContext,
    private readonly variant: DspcomVariant,
  ) {
    context.air.on('signal', (signal) => this.hear(signal));
  }

  get transmitting(): boolean {
    return this.onAir !== undefined && this.number('X') === 1;
  }

  get freeBuffers(): number {
    return this.channels.reduce(
      (free, { toSend }) => free - toSend.length,
      MAX_QUEUED_FRAMES - this.queue.length,
    );
  }

  number(name: string): number {
    return this.numbers.get(name) ?? NUMBERS.get(name)?.[0] ?? 0;
  }

  forget(): void {
    Object.assign(this, { ownCall: '', unprotoRoute: ['CQ'], monitorFilter: 'N' });
    this.numbers.clear();
  }

  /** A start, or with no speed the end of packet operation. */
  start(speed: number | undefined): void {
    const { clock, air } = this.context;
    for (const channel of this.channels) channel.clear();
    this.onAir?.cancel();
    this.onAir = this.kissListener = undefined;
    Object.assign(this, { speed, queue: [], monitorItems: [] });
    if (!this.variant.firmwareKeepsSettings) this.forget();
    const host = {
      transmit: (frame: Frame, sent?: () => void) => this.transmit(toAir(frame), sent),
      afterRoundTrip: (callback: () => void) =>
        clock.after((this.number('F') * 20) / air.speedFactor, callback),
      retries: () => this.number('N'),
      windowFrames: () => this.number('O'),
    };
    this.channels = Array.from({ length: CHANNELS }, (_, index) => new PacketChannel(index + 1, host));
  }

  sendUnproto(data: string): void {
    const control = CONTROL.UI | (this.number('@U') * CONTROL.poll);
    if (this.ownCall) this.transmit(toAir(makeFrame(this.ownCall, this.unprotoRoute, control, data)));
  }

  transmit(bytes: Uint8Array, sent?: () => void): void {
    if (this.queue.length < MAX_QUEUED_FRAMES) this.queue.push({ bytes, sent });
    if (!this.onAir) this.sendNext(this.number('T') * 10);
  }

  private sendNext(leadInMs: number): void {
    const { clock, air } = this.context;
    const [next] = this.queue;
    this.onAir = undefined;
    if (!next || !this.speed) return;
    const durationMs = (leadInMs + ((next.bytes.length + 4) * 8000) / this.speed) / air.speedFactor;
    this.onAir = clock.after(durationMs, () => {
      this.queue.shift();
      if (this.transmitting)
        air.send({ sender: this, mode: `packet${this.speed}`, bytes: next.bytes, durationMs });
      if (!this.kissListener && this.variant.monitorsOwnFrames) this.monitor(fromAir(next.bytes));
      next.sent?.();
      this.sendNext(0);
    });
  }

  private hear({ sender, mode, bytes }: Signal): void {
    if (sender === this || mode !== `packet${this.speed}`) return;
    if (this.kissListener) return this.kissListener(bytes);
    const frame = fromAir(bytes);
    this.monitor(frame);
    const hasArrived = frame?.bits.slice(2).every(Boolean);
    if (frame && hasArrived && (frame.control & ~CONTROL.poll) !== CONTROL.UI) this.route(frame);
  }

  private route(frame: Frame): void {
    const [destination, source = ''] = frame.calls;
    const inUse = this.channels.filter(({ state }) => state !== 'disconnected');
    const channel = inUse.find(({ ownCall, route }) => ownCall === destination && route[0] === source);
    if (channel) return channel.hear(frame);
    if (destination !== this.ownCall || !frame.bits[0]) return;
    const wayBack = [source, ...frame.calls.slice(2).reverse()];
    const isCall = (frame.control & ~CONTROL.poll) === CONTROL.SABM;
    const free = this.channels.find(({ state }) => state === 'disconnected');
    if (isCall && free && inUse.length < this.number('Y')) free.accept(this.ownCall, wayBack);
    else if (frame.control & CONTROL.poll) {
      this.transmit(toAir(makeFrame(this.ownCall, wayBack, CONTROL.DM | CONTROL.poll, undefined, true)));
    }
  }

  private monitor(frame: Frame | undefined): void {
    if (!frame || this.monitorItems.length >= MAX_MONITOR_ITEMS) return;
    const kind = frame.control % 2 === 0 ? 'I' : (frame.control & ~CONTROL.poll) === CONTROL.UI ? 'U' : 'S';
    const linked = this.channels.some(({ state }) => state !== 'disconnected');
    if (!this.monitorFilter.includes(kind) || (linked && !this.monitorFilter.includes('C'))) return;
    const { header, data } = monitored(frame);
    this.monitorItems.push([data ? 5 : 4, header]);
    if (data) this.monitorItems.push([6, data]);
  }
}
