import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { RigportError, systemCode } from '../errors.js';
import { BaseTransport } from './base.js';
import { maskToDataBits, type LineSettings, type Transport } from './transport.js';

const CONNECT_TIMEOUT_MS = 3000;
const CLOSE_TIMEOUT_MS = 500;
const KEEP_ALIVE_DELAY_MS = 10_000;

const CONNECT_FAILURES: Readonly<Record<string, string>> = {
  ECONNREFUSED: 'nothing listens there; check the port and that the server runs',
  ENOTFOUND: 'no such host; check its name',
  ABORT_ERR: 'no answer; check the address and the network',
};

class TcpTransport extends BaseTransport {
  constructor(
    name: string,
    private readonly socket: Socket,
    line: LineSettings,
  ) {
    super(name);
    socket.on('data', (bytes) => this.isOpen && this.emit('data', maskToDataBits(bytes, line)));
    socket.on('error', (error) => this.lose(error.message));
    socket.on('close', () => this.lose('the other end closed'));
  }

  protected get unsentBytes(): number {
    return this.socket.writableLength;
  }

  protected send(bytes: Uint8Array): void {
    this.socket.write(bytes);
  }

  protected async dispose(lost: boolean): Promise<void> {
    if (!lost) {
      await new Promise<void>((resolve) => this.socket.setTimeout(CLOSE_TIMEOUT_MS, resolve).end(resolve));
    }
    this.socket.destroy();
  }
}

/** Raw TCP, as ser2net and its like offer it. The line's speed and parity are set at that server. */
export async function openTcp(host: string, port: number, line: LineSettings): Promise<Transport> {
  const name = host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
  const socket = connect({
    host,
    port,
    noDelay: true,
    keepAlive: true,
    keepAliveInitialDelay: KEEP_ALIVE_DELAY_MS,
  });
  try {
    await once(socket, 'connect', { signal: AbortSignal.timeout(CONNECT_TIMEOUT_MS) });
  } catch (cause) {
    socket.destroy();
    const code = systemCode(cause) ?? String(cause);
    throw new RigportError('port', `cannot reach ${name}: ${CONNECT_FAILURES[code] ?? code}`, { cause });
  }
  return new TcpTransport(name, socket, line);
}
