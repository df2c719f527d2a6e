import { EventEmitter } from 'eventemitter3';
import { onAbort, RigportError } from '../contract/errors.js';
import type { BasePort } from './port.js';
import { RequestQueue } from './queue.js';
import type { StatusReporter } from './status.js';

/** An open device: the order of its tasks, the key-ups that a stop cancels, and its one end. */
export class BaseSession<
  Port extends Pick<BasePort, 'clock' | 'closed' | 'close'>,
  Events extends object = object,
> extends EventEmitter<Events> {
  protected readonly queue: RequestQueue;

  private keyUps = new AbortController();
  private readonly closedInOrder: RigportError;

  /** @param name is how messages call the device: "the keyer" */
  constructor(
    readonly port: Port,
    readonly status: StatusReporter,
    name: string,
  ) {
    super();
    this.closedInOrder = new RigportError('port', `${name} is closed`);
    this.queue = new RequestQueue(port.clock, port.closed);
    onAbort(port.closed, (reason) => {
      this.cancelKeyUps(reason);
      this.ended?.(reason);
      status.reportClosed(reason === this.closedInOrder ? undefined : reason);
    });
  }

  /** Aborts at the next stop. Whatever may transmit takes it when it is asked for. */
  get untilStopped(): AbortSignal {
    return this.keyUps.signal;
  }

  /** Lets go of the device without another word to it. With an error, it counts as lost. */
  end(error?: RigportError): Promise<void> {
    return this.port.close(error ?? this.closedInOrder);
  }

  protected cancelKeyUps(reason: RigportError): void {
    this.keyUps.abort(reason);
    this.keyUps = new AbortController();
  }

  protected async giveUp(error: RigportError): Promise<never> {
    await this.end(error);
    throw error;
  }

  /** Once, before the status reports it: the place to reject whatever else is pending. */
  protected ended?(reason: RigportError): void;
}
