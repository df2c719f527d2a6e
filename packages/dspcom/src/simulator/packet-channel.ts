import type { Timer } from '@rigport/core';
import { CONTROL, makeFrame, type Frame } from './frames.js';

const MAX_ITEMS = 256;
const STATES = { disconnected: 0, calling: 1, ending: 3, connected: 4 } as const;

export interface ChannelHost {
  /** Calls back when the frame has left. */
  transmit(frame: Frame, sent?: () => void): void;
  afterRoundTrip(callback: () => void): Timer;
  retries(): number;
}

/** One connected AX.25 channel, which keeps one frame in flight at a time. */
export class PacketChannel {
  state: keyof typeof STATES = 'disconnected';
  ownCall = '';
  route: readonly string[] = [];
  readonly statuses: string[] = [];
  readonly received: string[] = [];
  /** The first is in flight. */
  readonly toSend: string[] = [];

  private sendNumber = 0;
  private receiveNumber = 0;
  private tries = 0;
  private endAsked = false;
  /** The frame that awaits its answer. */
  private awaited?: { timer?: Timer };

  constructor(
    private readonly number: number,
    private readonly host: ChannelHost,
  ) {}

  /** The answer to `L`. */
  get counts(): string {
    const unacknowledged = Math.min(1, this.toSend.length);
    const sending = [this.toSend.length - unacknowledged, unacknowledged];
    return [this.statuses.length, this.received.length, ...sending, this.tries, STATES[this.state]].join(' ');
  }

  connect(ownCall: string, route: readonly string[]): void {
    Object.assign(this, { ownCall, route, state: 'calling' });
    this.insist(() => this.frame(CONTROL.SABM | CONTROL.poll));
  }

  accept(ownCall: string, remoteCall: string): void {
    Object.assign(this, { ownCall, route: [remoteCall] });
    this.respond(CONTROL.UA);
    this.begin();
  }

  /** A second request drops the link at once. */
  disconnect(): void {
    if (this.endAsked || this.state !== 'connected') return this.end('DISCONNECTED fm');
    this.endAsked = true;
    this.proceed();
  }

  send(data: string): void {
    if (this.state !== 'connected') return;
    this.toSend.push(data);
    this.proceed();
  }

  hear({ control, rest }: Frame): void {
    const type = control & ~CONTROL.poll;
    if (type === CONTROL.SABM) return this.respond(CONTROL.UA);
    if (type === CONTROL.DISC) this.respond(CONTROL.UA);
    if (this.state === 'calling') {
      if (type === CONTROL.UA) this.begin();
      else if (type === CONTROL.DM) this.end('BUSY fm');
    } else if (
      type === CONTROL.DISC ||
      type === CONTROL.DM ||
      (type === CONTROL.UA && this.state === 'ending')
    ) {
      this.end('DISCONNECTED fm');
    } else if (control % 4 !== 3 && this.state === 'connected') this.hearNumbered(control, rest.slice(1));
  }

  clear(): void {
    this.settle();
    this.state = 'disconnected';
    this.endAsked = false;
    this.toSend.length = 0;
  }

  private hearNumbered(control: number, data: string): void {
    if (control % 2 === 0) {
      if (((control >> 1) & 7) === this.receiveNumber && this.received.length < MAX_ITEMS) {
        if (data) this.received.push(data);
        this.receiveNumber = (this.receiveNumber + 1) % 8;
      }
      this.host.transmit(this.frame(CONTROL.RR | (this.receiveNumber << 5), undefined, true));
    }
    if (!this.awaited || control >> 5 !== (this.sendNumber + 1) % 8) return;
    this.sendNumber = control >> 5;
    this.toSend.shift();
    this.settle();
    this.proceed();
  }

  private proceed(): void {
    const [data] = this.toSend;
    if (this.awaited) return;
    if (data !== undefined)
      this.insist(() => this.frame((this.receiveNumber << 5) | (this.sendNumber << 1), data));
    else if (this.endAsked) {
      this.state = 'ending';
      this.insist(() => this.frame(CONTROL.DISC | CONTROL.poll));
    }
  }

  /** Sends a frame until it is answered. */
  private insist(build: () => Frame): void {
    if (this.tries++ === (this.host.retries() || Infinity)) return this.end('LINK FAILURE with');
    const awaited: { timer?: Timer } = (this.awaited = {});
    this.host.transmit(build(), () => {
      if (this.awaited === awaited) awaited.timer = this.host.afterRoundTrip(() => this.insist(build));
    });
  }

  private settle(): void {
    this.awaited?.timer?.cancel();
    this.awaited = undefined;
    this.tries = 0;
  }

  private begin(): void {
    this.settle();
    this.state = 'connected';
    this.sendNumber = this.receiveNumber = 0;
    this.report('CONNECTED to');
  }

  private end(words: string): void {
    this.clear();
    this.report(words);
  }

  private report(words: string): void {
    if (this.statuses.length < MAX_ITEMS) this.statuses.push(`(${this.number}) ${words} ${this.route[0]}`);
  }

  private respond(control: number): void {
    this.host.transmit(this.frame(control | CONTROL.poll, undefined, true));
  }

  private frame(control: number, data?: string, response?: boolean): Frame {
    return makeFrame(this.ownCall, this.route, control, data, response);
  }
}
