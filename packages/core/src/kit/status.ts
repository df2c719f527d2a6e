import { isDeepStrictEqual } from 'node:util';
import { EventEmitter } from 'eventemitter3';
import type { DeviceState, Status, StatusEvents } from '../contract/capabilities.js';
import type { RigportError } from '../contract/errors.js';

/** The `status` capability, with the side that a driver writes to. */
export class StatusReporter extends EventEmitter<StatusEvents> implements Status {
  state: DeviceState = { transmitting: false };
  closed = false;

  report(facts: Partial<DeviceState>): void {
    const news = Object.entries(facts).filter(
      ([key, value]) => !isDeepStrictEqual(this.state[key as keyof DeviceState], value),
    );
    if (news.length === 0) return;
    this.state = { ...this.state, ...facts };
    this.emit('change', Object.fromEntries(news));
  }

  reportClosed(error?: RigportError): void {
    if (this.closed) return;
    this.closed = true;
    this.emit('close', error);
  }
}
