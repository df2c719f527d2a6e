import { EventEmitter } from 'eventemitter3';
import { RigportError } from '../contract/errors.js';
import {
  MAX_UNSENT_BYTES,
  type ControlLines,
  type StatusLines,
  type Transport,
  type TransportEvents,
} from './transport.js';

/** What every transport shares: closing once, the output limit, and refusing the lines that it lacks. */
export abstract class BaseTransport extends EventEmitter<TransportEvents> implements Transport {
  private closedBy?: RigportError;
  private closing?: Promise<void>;

  /** @param name is how messages call this port */
  constructor(protected readonly name: string) {
    super();
  }

  protected abstract readonly unsentBytes: number;
  protected abstract send(bytes: Uint8Array): Promise<void> | void;
  /** Frees the port. `lost` says that nothing more can leave through it. */
  protected abstract dispose(lost: boolean): Promise<void> | void;

  protected get isOpen(): boolean {
    return !this.closedBy;
  }

  async write(bytes: Uint8Array): Promise<void> {
    this.requireOpen();
    if (this.unsentBytes + bytes.length > MAX_UNSENT_BYTES) {
      throw new RigportError(
        'limit',
        `more than ${MAX_UNSENT_BYTES} bytes would wait to leave through ${this.name}`,
      );
    }
    await this.send(bytes);
  }

  discardOutput(): Promise<void> {
    return this.lacks('way to discard output');
  }

  setControlLines(_lines: Partial<ControlLines>): Promise<void> {
    return this.lacks('control lines');
  }

  readStatusLines(): Promise<StatusLines> {
    return this.lacks('status lines');
  }

  setBaudRate(_baudRate: number): Promise<void> {
    return this.lacks('speed to set');
  }

  close(): Promise<void> {
    return this.end();
  }

  protected lose(reason: string): void {
    void this.end(new RigportError('port', `lost ${this.name}: ${reason}`));
  }

  protected requireOpen(): void {
    if (this.closedBy) throw this.closedBy;
  }

  protected lacks(what: string): Promise<never> {
    return Promise.reject(this.closedBy ?? new RigportError('unsupported', `${this.name} has no ${what}`));
  }

  protected end(error?: RigportError): Promise<void> {
    if (!this.closedBy) {
      this.closedBy = error ?? new RigportError('port', `${this.name} is closed`);
      this.closing = Promise.resolve(this.dispose(error !== undefined));
      this.emit('close', error);
    }
    return this.closing ?? Promise.resolve();
  }
}
