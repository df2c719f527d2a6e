import type { Transport } from './transport.js';

/** The same transport as a plain object, for a wrapper to spread and change. */
export function forward(transport: Transport): Transport {
  return {
    on: transport.on.bind(transport),
    once: transport.once.bind(transport),
    off: transport.off.bind(transport),
    write: (bytes) => transport.write(bytes),
    discardOutput: () => transport.discardOutput(),
    setControlLines: (lines) => transport.setControlLines(lines),
    readStatusLines: () => transport.readStatusLines(),
    setBaudRate: (baudRate) => transport.setBaudRate(baudRate),
    close: () => transport.close(),
  };
}
