import type { Timer } from '@rigport/core';
import { CONTROL, makeFrame, type Frame } from './frames.js';

const MAX_ITEMS = 256;
const STATES = { disconnected: 0, calling: 1, ending: 3, connected: 4 } as const;

export interface ChannelHost {
  /** Calls back when the frame has left. */
  transmit(frame: Frame, sent?: () => void): void;
  afterRoundTrip(callback: () => void): Timer;
  retries(): number;
  windowFrames(): number;
}

/** One connected AX.25 channel. It repeats every unacknowledged frame after a REJ or a round trip. */
export class PacketChannel {
  state: keyof typeof STATES = 'disconnected';
  ownCall = '';
  route: readonly string[] = [];
  readonly statuses: string[] = [];
  readonly received: string[] = [];
  /** From the oldest that is not acknowledged. */
  readonly toSend: string[] = [];

  /** The sequence number of the first in `toSend`. */
  private sendNumber = 0;
  /** How many of `toSend` have been sent at all, and since the last going back. */
  private unacknowledged = 0;
  private sentThisTry = 0;
  private hasReceived = false;
  private hasRejected = false;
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
    const sending = [this.toSend.length - this.unacknowledged, this.unacknowledged];
    return [this.statuses.length, this.received.length, ...sending, this.tries, STATES[this.state]].join(' ');
  }

  connect(ownCall: string, route: readonly string[]): void {
    Object.assign(this, { ownCall, route, state: 'calling' });
    this.insist(() => this.frame(CONTROL.SABM | CONTROL.poll));
  }

  accept(ownCall: string, route: readonly string[]): void {
    Object.assign(this, { ownCall, route });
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
    if (type === CONTROL.SABM) {
      this.respond(CONTROL.UA);
      // Before the first data, the firmware takes it for a repeat of the call.
      if (this.state === 'connected' && this.hasReceived) this.begin('LINK RESET fm');
      return;
    }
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
    this.toSend.length = this.unacknowledged = this.sentThisTry = 0;
  }

  private hearNumbered(control: number, data: string): void {
    if (control % 2 === 0) this.hearData((control >> 1) & 7, data);
    const acknowledged = ((control >> 5) - this.sendNumber + 8) % 8;
    if (acknowledged > this.unacknowledged) return;
    this.sendNumber = control >> 5;
    this.toSend.splice(0, acknowledged);
    this.unacknowledged -= acknowledged;
    this.sentThisTry = control % 16 === CONTROL.REJ ? 0 : Math.max(0, this.sentThisTry - acknowledged);
    if (acknowledged > 0) this.tries = 0;
    if (acknowledged > 0 && this.toSend.length === 0) this.settle();
    this.proceed();
  }

  private hearData(number: number, data: string): void {
    const isNext = number === this.receiveNumber && this.received.length < MAX_ITEMS;
    if (isNext) {
      if (data) this.received.push(data);
      this.receiveNumber = (this.receiveNumber + 1) % 8;
      this.hasReceived = true;
    }
    const type = isNext || this.hasRejected ? CONTROL.RR : CONTROL.REJ;
    this.hasRejected = !isNext;
    this.host.transmit(this.frame(type | (this.receiveNumber << 5), undefined, true));
  }

  private proceed(): void {
    for (const data of this.toSend.slice(this.sentThisTry, this.host.windowFrames())) {
      const number = (this.sendNumber + this.sentThisTry++) % 8;
      this.unacknowledged = Math.max(this.unacknowledged, this.sentThisTry);
      this.expectAnswer(this.frame((this.receiveNumber << 5) | (number << 1), data), () => this.goBack());
    }
    if (this.toSend.length > 0 || !this.endAsked) return;
    this.state = 'ending';
    this.insist(() => this.frame(CONTROL.DISC | CONTROL.poll));
  }

  private goBack(): void {
    if (++this.tries === this.host.retries()) return this.end('LINK FAILURE with');
    this.sentThisTry = 0;
    this.proceed();
  }

  /** Sends a frame until it is answered. */
  private insist(build: () => Frame): void {
    if (this.tries++ === (this.host.retries() || Infinity)) return this.end('LINK FAILURE with');
    this.expectAnswer(build(), () => this.insist(build));
  }

  private expectAnswer(frame: Frame, unanswered: () => void): void {
    this.awaited?.timer?.cancel();
    const awaited: { timer?: Timer } = (this.awaited = {});
    this.host.transmit(frame, () => {
      if (this.awaited === awaited) awaited.timer = this.host.afterRoundTrip(unanswered);
    });
  }

  private settle(): void {
    this.awaited?.timer?.cancel();
    this.awaited = undefined;
    this.tries = 0;
  }

  private begin(words = 'CONNECTED to'): void {
    this.clear();
    this.state = 'connected';
    this.sendNumber = this.receiveNumber = 0;
    this.hasReceived = this.hasRejected = false;
    this.report(words);
  }

  private end(words: string): void {
    this.clear();
    this.report(words);
  }

  private report(words: string): void {
    const route = this.route.join(' ').replace(' ', ' via ');
    if (this.statuses.length < MAX_ITEMS) this.statuses.push(`(${this.number}) ${words} ${route}`);
  }

  private respond(control: number): void {
    this.host.transmit(this.frame(control | CONTROL.poll, undefined, true));
  }

  private frame(control: number, data?: string, response?: boolean): Frame {
    return makeFrame(this.ownCall, this.route, control, data, response);
  }
}
