import { forward } from './forward.js';
import type { Transport } from './transport.js';

export type Direction = 'toDevice' | 'toHost';
/** `lost` is the other end going away. Only the two directions come with bytes. */
export type WireEvent = Direction | 'open' | 'garbled' | 'lost';
export type WireListener = (event: WireEvent, bytes: Uint8Array) => void;

const NO_BYTES = new Uint8Array();

/** The same transport, with a listener on its wire. */
export function tap(transport: Transport, listener: WireListener): Transport {
  listener('open', NO_BYTES);
  transport.on('data', (bytes) => listener('toHost', bytes));
  transport.on('garbled', () => listener('garbled', NO_BYTES));
  transport.on('close', (error) => error && listener('lost', NO_BYTES));
  return {
    ...forward(transport),
    write(bytes) {
      listener('toDevice', bytes);
      return transport.write(bytes);
    },
  };
}
