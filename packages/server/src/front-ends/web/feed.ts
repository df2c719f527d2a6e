import type { Timer } from '@rigport/core';
import type { StationMessage } from '@rigport/panel';
import type { Station } from '../../station/station.js';
import { layoutOf, stateOf } from './views.js';

const REFRESH_MS = 50;

const latin1 = (bytes: Uint8Array) => Buffer.from(bytes).toString('latin1');

/** Keeps one page up to date with one station. */
export class Feed {
  private readonly last = { layout: '', state: '' };
  private timer?: Timer;

  private readonly unfollow: () => void;

  constructor(
    private readonly station: Station,
    private readonly send: (message: StationMessage) => void,
  ) {
    this.unfollow = station.follow({
      change: () => (this.timer ??= station.clock.after(REFRESH_MS, () => this.refresh())),
      received: (bytes) => send({ type: 'received', text: latin1(bytes) }),
      frame: (bytes) => send({ type: 'frame', text: latin1(bytes) }),
      sent: (bytes) => send({ type: 'sent', text: latin1(bytes), txPending: station.traffic.pendingBytes }),
      failure: ({ code, message }) => code !== 'cancelled' && send({ type: 'failure', text: message }),
    });
    this.refresh();
  }

  /** Sends what differs from what the page has. */
  refresh(): void {
    this.timer?.cancel();
    this.timer = undefined;
    const messages = [
      { type: 'layout', layout: layoutOf(this.station) },
      { type: 'state', state: stateOf(this.station) },
    ] as const;
    for (const message of messages) {
      const text = JSON.stringify(message);
      if (text !== this.last[message.type]) this.send(message);
      this.last[message.type] = text;
    }
  }

  close(): void {
    this.timer?.cancel();
    this.unfollow();
  }
}
