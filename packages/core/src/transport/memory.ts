import { BaseTransport } from './base.js';
import type { Transport } from './transport.js';

class MemoryTransport extends BaseTransport {
  protected readonly unsentBytes = 0;
  peer?: MemoryTransport;

  protected send(bytes: Uint8Array): void {
    const copy = Uint8Array.from(bytes);
    queueMicrotask(() => this.peer?.isOpen && this.peer.emit('data', copy));
  }

  protected dispose(): void {
    queueMicrotask(() => this.peer?.lose('the other end closed'));
  }
}

/** Two transports wired to each other, without pace or faults. */
export function memoryTransports(): [Transport, Transport] {
  const [a, b] = [new MemoryTransport('the memory port'), new MemoryTransport('the memory port')];
  a.peer = b;
  b.peer = a;
  return [a, b];
}
