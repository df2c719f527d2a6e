import type { Timer } from '../contract/clock.js';
import { onAbort } from '../contract/errors.js';
import { ignore } from './deferred.js';
import type { BasePort } from './port.js';

/** What a session does by itself: one look after another, with a pause in between, until the port closes. */
export class Poller {
  private next?: { readonly dueMs: number; readonly timer: Timer };

  /**
   * @param pauseMs is asked anew for each pause. `undefined` ends the polling until it is started again.
   * @param look deals with its own failures
   */
  constructor(
    private readonly port: Pick<BasePort, 'clock' | 'closed'>,
    private readonly pauseMs: () => number | undefined,
    private readonly look: () => unknown,
  ) {
    onAbort(port.closed, () => this.stop());
  }

  /** The pause begins now. */
  restart(): void {
    this.stop();
    this.hasten();
  }

  /** As `restart`, unless that would put off the next look. */
  hasten(): void {
    const { clock, closed } = this.port;
    const pauseMs = this.pauseMs();
    if (pauseMs === undefined || closed.aborted) return;
    const dueMs = clock.nowMs() + pauseMs;
    if (this.next && this.next.dueMs <= dueMs) return;
    this.stop();
    this.next = { dueMs, timer: clock.after(pauseMs, () => void this.poll()) };
  }

  stop(): void {
    this.next?.timer.cancel();
    this.next = undefined;
  }

  private async poll(): Promise<void> {
    this.next = undefined;
    await Promise.resolve(this.look()).catch(ignore);
    this.hasten();
  }
}
