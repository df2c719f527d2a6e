import type { Transport } from './transport.js';

export type Direction = 'toDevice' | 'toHost';
export type WireListener = (direction: Direction, bytes: Uint8Array) => void;

/** The same transport, with a listener on its wire. */
export function tap(transport: Transport, listener: WireListener): Transport {
  transport.on('data', (bytes) => listener('toHost', bytes));
  return {
    on: transport.on.bind(transport),
    once: transport.once.bind(transport),
    off: transport.off.bind(transport),
    discardOutput: () => transport.discardOutput(),
    setControlLines: (lines) => transport.setControlLines(lines),
    readStatusLines: () => transport.readStatusLines(),
    setBaudRate: (baudRate) => transport.setBaudRate(baudRate),
    close: () => transport.close(),
    write(bytes) {
      listener('toDevice', bytes);
      return transport.write(bytes);
    },
  };
}
