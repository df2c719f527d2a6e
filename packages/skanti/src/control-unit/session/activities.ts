import { RigportError, type StatusReporter } from '@rigport/core';
import { KEY } from '../protocol/commands.js';

/** Raw keys count, since they may start the self-test. */
const TRANSMISSIONS = ['key', 'tuner', 'alarm', 'raw-keys'] as const;
export const SCANS = ['buffer-scan', 'memory-scan'] as const;
export type Scan = (typeof SCANS)[number];
type Activity = (typeof TRANSMISSIONS)[number] | Scan | 'readout';

/** What the radio may be doing at our request. Each begins before its command is sent and ends once that is confirmed. */
export class Activities {
  private readonly running = new Set<Activity>();

  constructor(private readonly status: StatusReporter) {}

  get transmitting(): boolean {
    return TRANSMISSIONS.some((activity) => this.has(activity));
  }

  get scanning(): boolean {
    return SCANS.some((activity) => this.has(activity));
  }

  /** Losing priority would reset the radio (§5.1.3), or leave it transmitting beyond our reach. */
  get needPriority(): boolean {
    return this.transmitting || this.scanning;
  }

  /** UNKEY is not said to end a tuning or the alarm. */
  get stopKeys(): string {
    if (!this.transmitting) return '';
    return (
      KEY.unkey + (this.has('alarm') ? KEY.stopAlarm : '') + (this.has('tuner') ? KEY.transmitterOff : '')
    );
  }

  has(activity: Activity): boolean {
    return this.running.has(activity);
  }

  begin(activity: Activity): void {
    this.running.add(activity);
    this.status.report({ transmitting: this.transmitting });
  }

  end(...activities: Activity[]): void {
    // A radio that has been lost confirms nothing.
    if (this.status.closed) return;
    for (const activity of activities) this.running.delete(activity);
    this.status.report({ transmitting: this.transmitting });
  }

  endAll(): void {
    this.end(...this.running);
  }

  requireNoScan(scan: Scan): void {
    if (!this.has(scan)) return;
    throw new RigportError('rejected', 'the radio is scanning; end that with the action end-scan');
  }

  requireNotTransmitting(what: string): void {
    if (this.transmitting) throw new RigportError('rejected', `the radio cannot ${what} while it transmits`);
  }
}
