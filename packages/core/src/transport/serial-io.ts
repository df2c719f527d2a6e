import { readSync, writeSync } from 'node:fs';
import type { SerialPort } from 'serialport';
import { systemCode } from '../contract/errors.js';

export type SerialBinding = Pick<typeof SerialPort.binding, 'open'>;
export type OpenPort = Awaited<ReturnType<SerialBinding['open']>>;

export interface PortIo {
  /** Waits for input and returns its length; 0 means that the port hung up. */
  read(buffer: Buffer): Promise<number>;
  /** Returns how many bytes the port took, which is 0 while its buffer is full. */
  write(bytes: Buffer): Promise<number> | number;
}

/** The binding for Windows has none. */
export const unixDescriptor = (port: OpenPort): number | undefined =>
  'poller' in port ? (port.fd ?? undefined) : undefined;

function unlessBusy(io: () => number): number | undefined {
  try {
    return io();
  } catch (error) {
    if (systemCode(error) === 'EAGAIN' || systemCode(error) === 'EINTR') return undefined;
    throw error;
  }
}

/**
 * On Unix this works on the port's non-blocking descriptor directly. The binding's own functions spin for ever on
 * a port that has hung up, stop reading while a write waits, and stall when Node's thread pool is busy.
 */
export function portIo(port: OpenPort): PortIo {
  if (!('poller' in port)) {
    return {
      read: async (buffer) => (await port.read(buffer, 0, buffer.length)).bytesRead,
      write: (bytes) => port.write(bytes).then(() => bytes.length),
    };
  }

  const descriptor = () => {
    if (port.fd === null) throw new Error('the port is closed');
    return port.fd;
  };
  const readable = () =>
    new Promise<void>((resolve, reject) => {
      descriptor();
      port.poller.once('readable', (error) =>
        error ? reject(new Error('it hung up', { cause: error })) : resolve(),
      );
    });
  return {
    async read(buffer) {
      for (;;) {
        await readable();
        const length = unlessBusy(() => readSync(descriptor(), buffer, 0, buffer.length, null));
        if (length !== undefined) return length;
      }
    },
    write: (bytes) => unlessBusy(() => writeSync(descriptor(), bytes)) ?? 0,
  };
}
