import { once } from 'node:events';
import { createServer, isIPv6, type AddressInfo, type Server, type Socket } from 'node:net';
import { ignore, RigportError, systemCode, type Log } from '@rigport/core';

export const MAX_CLIENTS_PER_PORT = 512;
/** Finds a peer that has vanished without closing, so that its key is released. */
const KEEP_ALIVE_DELAY_MS = 5000;
const LOOPBACK = ['127.0.0.1', '::1'];
const NO_IPV6 = ['EADDRNOTAVAIL', 'EAFNOSUPPORT'];

const LISTEN_FAILURES: Readonly<Record<string, string>> = {
  EADDRINUSE:
    'it is in use; stop the program that has it (another rigport or rigctld?) or choose another port',
  EACCES: 'no permission; choose a port above 1023',
  EADDRNOTAVAIL: 'this machine has no such address; correct it',
  ENOTFOUND: 'there is no such host; correct the address',
  EAI_AGAIN: 'the host name can not be looked up; correct the address',
};

export function hostAndPort(host: string, port: number): string {
  return isIPv6(host) ? `[${host}]:${port}` : `${host}:${port}`;
}

/** All that a daemon listens on, and every connection that it has accepted. */
export class Sockets {
  private readonly servers: Server[] = [];
  private readonly connections = new Set<Socket>();

  /** @param address `localhost` means both 127.0.0.1 and ::1, since clients resolve it either way */
  constructor(
    private readonly address: string,
    private readonly log: Log,
  ) {}

  /** Returns the port, which the system chooses when asked for 0. */
  async listenTcp(askedPort: number, accept: (socket: Socket, peer: string) => void): Promise<number> {
    let port = askedPort;
    for (const host of this.address === 'localhost' ? LOOPBACK : [this.address]) {
      const server = this.createServer(accept);
      try {
        await once(server.listen(port, host), 'listening');
      } catch (cause) {
        const code = systemCode(cause) ?? String(cause);
        if (host !== this.address && isIPv6(host) && NO_IPV6.includes(code)) continue;
        const reason = LISTEN_FAILURES[code] ?? code;
        throw new RigportError('port', `cannot listen on ${hostAndPort(host, port)}: ${reason}`, { cause });
      }
      server.on('error', (error) => this.log('warn', `port ${port}: ${error.message}`));
      this.servers.push(server);
      port = (server.address() as AddressInfo).port;
    }
    return port;
  }

  close(): void {
    for (const server of this.servers) server.close();
    for (const connection of this.connections) connection.destroy();
  }

  private createServer(accept: (socket: Socket, peer: string) => void): Server {
    const options = {
      allowHalfOpen: true,
      noDelay: true,
      keepAlive: true,
      keepAliveInitialDelay: KEEP_ALIVE_DELAY_MS,
    };
    const server = createServer(options, (socket) => {
      this.connections.add(socket);
      // An error is followed by `close`, which is all that front ends need to know.
      socket.on('error', ignore).on('close', () => this.connections.delete(socket));
      accept(socket, hostAndPort(socket.remoteAddress ?? '', socket.remotePort ?? 0));
    });
    server.maxConnections = MAX_CLIENTS_PER_PORT;
    return server;
  }
}
