import { BaseTransport } from '../transport/base.js';
import type { ControlLines, StatusLines } from '../transport/transport.js';
import type { Wire } from './wire.js';

interface LineAccess {
  readonly wire: Wire;
  cts(): boolean;
  send(bytes: Uint8Array, baudRate: number): void;
  setControlLines(lines: ControlLines): void;
  closed(): void;
}

/** The host's end of a simulated line. */
export class HostPort extends BaseTransport {
  private controlLines: ControlLines = { dtr: true, rts: true };

  constructor(
    public baudRate: number,
    private readonly line: LineAccess,
  ) {
    super('the simulated port');
  }

  protected get unsentBytes(): number {
    return this.line.wire.length;
  }

  receive(byte: number): void {
    if (this.isOpen) this.emit('data', Uint8Array.of(byte));
  }

  receiveGarbled(): void {
    if (this.isOpen) this.emit('garbled');
  }

  unplug(): void {
    this.lose('it was unplugged');
  }

  override discardOutput(): Promise<void> {
    return this.whileOpen(() => this.line.wire.clear());
  }

  override setControlLines(lines: Partial<ControlLines>): Promise<void> {
    this.controlLines = { ...this.controlLines, ...lines };
    return this.whileOpen(() => this.line.setControlLines(this.controlLines));
  }

  override readStatusLines(): Promise<StatusLines> {
    return this.whileOpen(() => ({ cts: this.line.cts(), dsr: true, dcd: false }));
  }

  override setBaudRate(baudRate: number): Promise<void> {
    return this.whileOpen(() => void (this.baudRate = baudRate));
  }

  protected send(bytes: Uint8Array): void {
    this.line.send(bytes, this.baudRate);
  }

  protected dispose(): void {
    // As a serial port does when it closes.
    this.line.setControlLines({ dtr: false, rts: false });
    this.line.closed();
  }

  private whileOpen<T>(call: () => T): Promise<T> {
    return new Promise((resolve) => {
      this.requireOpen();
      resolve(call());
    });
  }
}
