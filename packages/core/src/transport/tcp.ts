import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { RigportError, systemCode } from '../contract/errors.js';
import { BaseTransport } from './base.js';
import { SoftParity } from './soft-parity.js';
import { GreetingWatch } from './telnet.js';
import type { LineSettings, Transport } from './transport.js';

const CONNECT_TIMEOUT_MS = 3000;
const CLOSE_TIMEOUT_MS = 500;
const KEEP_ALIVE_DELAY_MS = 10_000;
/** How long a server gets to greet before anything is sent to it, on top of the network's round trip. */
const GREETING_WAIT_MS = 250;
const SPEAKS_TELNET =
  'it speaks telnet, which would alter the data; make it a raw TCP port (in ser2net, "accepter: tcp,PORT" without "telnet")';

const CONNECT_FAILURES: Readonly<Record<string, string>> = {
  ECONNREFUSED: 'nothing listens there; check the port and that the server runs',
  ENOTFOUND: 'no such host; check its name',
  ABORT_ERR: 'no answer; check the address and the network',
};

class TcpTransport extends BaseTransport {
  private readonly parity: SoftParity;

  constructor(
    name: string,
    private readonly socket: Socket,
    line: LineSettings,
  ) {
    super(name);
    this.parity = new SoftParity(line);
    const greeting = new GreetingWatch();
    socket.on('data', (bytes) => {
      if (greeting.sees(bytes)) this.lose(SPEAKS_TELNET);
      for (const piece of this.isOpen ? this.parity.decode(bytes) : []) {
        if (piece === 'garbled') this.emit('garbled');
        else this.emit('data', piece);
      }
    });
    socket.on('error', (error) => this.lose(error.message));
    socket.on('close', () => this.lose('the other end closed'));
    // Looking for a greeting has paused it.
    socket.resume();
  }

  protected get unsentBytes(): number {
    return this.socket.writableLength;
  }

  protected send(bytes: Uint8Array): void {
    this.socket.write(this.parity.encode(bytes));
  }

  protected async dispose(lost: boolean): Promise<void> {
    if (!lost) {
      await new Promise<void>((resolve) => this.socket.setTimeout(CLOSE_TIMEOUT_MS, resolve).end(resolve));
    }
    this.socket.destroy();
  }
}

/** Looks at the first bytes, and leaves them in the socket. */
async function isGreetedInTelnet(socket: Socket, waitMs: number): Promise<boolean> {
  const greeting = new GreetingWatch();
  const signal = AbortSignal.timeout(Math.ceil(waitMs));
  let first = Buffer.alloc(0);
  while (greeting.isUndecided) {
    await once(socket, 'readable', { signal }).catch((error: unknown) => {
      if (!signal.aborted) throw error;
    });
    const bytes = socket.read() as Buffer | null;
    if (!bytes) break;
    if (greeting.sees(bytes)) return true;
    first = Buffer.concat([first, bytes]);
  }
  if (first.length > 0) socket.unshift(first);
  return false;
}

/** Raw TCP, as ser2net and its like offer it. The line's speed is set at that server. */
export async function openTcp(host: string, port: number, line: LineSettings): Promise<Transport> {
  const name = host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
  const socket = connect({
    host,
    port,
    noDelay: true,
    keepAlive: true,
    keepAliveInitialDelay: KEEP_ALIVE_DELAY_MS,
  });
  const startMs = performance.now();
  try {
    await once(socket, 'connect', { signal: AbortSignal.timeout(CONNECT_TIMEOUT_MS) });
    const roundTripMs = performance.now() - startMs;
    if (!(await isGreetedInTelnet(socket, GREETING_WAIT_MS + roundTripMs)))
      return new TcpTransport(name, socket, line);
  } catch (cause) {
    socket.destroy();
    const code = systemCode(cause) ?? String(cause);
    throw new RigportError('port', `cannot reach ${name}: ${CONNECT_FAILURES[code] ?? code}`, { cause });
  }
  socket.destroy();
  throw new RigportError('port', `cannot use ${name}: ${SPEAKS_TELNET}`);
}
