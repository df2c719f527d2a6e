import { createSocket } from 'node:dgram';
import { once, type EventEmitter } from 'node:events';
import { createServer, isIPv6, type AddressInfo, type Socket } from 'node:net';
import { ignore, RigportError, systemCode, type Clock, type Log, type Timer } from '@rigport/core';
import type { Accept, Receive } from '../front-ends/front-end.js';
import { addressFilter, isLoopback } from './allow.js';
import type { DaemonConfig } from './config.js';

export const MAX_CLIENTS_PER_PORT = 512;
/** Finds a peer that has vanished without closing, so that its key is released. */
const KEEP_ALIVE_DELAY_MS = 5000;
const PROBE_INTERVAL_MS = 1000;
const REFUSAL_LOG_INTERVAL_MS = 1000;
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

interface Bindable extends EventEmitter {
  address(): unknown;
  close(): unknown;
}

export function hostAndPort(host: string, port: number): string {
  return isIPv6(host) ? `[${host}]:${port}` : `${host}:${port}`;
}

/** All that a daemon listens on, and every connection that it has accepted. */
export class Sockets {
  readonly address: string;
  /** Some socket is bound to an address that other machines can reach. */
  exposed = false;

  private readonly allows: (address: string) => boolean;
  private readonly bound: Bindable[] = [];
  private readonly connections = new Set<Socket>();
  private probeTimer?: Timer;
  private lastRefusalAtMs = -Infinity;

  constructor(
    { address = 'localhost', allow }: Pick<DaemonConfig, 'address' | 'allow'>,
    private readonly clock: Clock,
    private readonly log: Log,
  ) {
    this.address = address;
    this.allows = allow ? addressFilter(allow) : () => true;
  }

  /** This and the next return the port, which the system chooses when asked for 0. */
  listenTcp(askedPort: number, accept: Accept): Promise<number> {
    const options = {
      allowHalfOpen: true,
      noDelay: true,
      keepAlive: true,
      keepAliveInitialDelay: KEEP_ALIVE_DELAY_MS,
    };
    return this.bindAll(askedPort, (host, port) => {
      const server = createServer(options, (socket) => {
        const { remoteAddress = '', remotePort = 0 } = socket;
        if (!this.admit(remoteAddress)) return void socket.destroy();
        this.connections.add(socket);
        this.probeTimer ??= this.clock.after(PROBE_INTERVAL_MS, () => this.probe());
        // An error is followed by `close`, which is all that front ends need to know.
        socket.on('error', ignore).on('close', () => this.connections.delete(socket));
        accept(socket, hostAndPort(remoteAddress, remotePort));
      });
      server.maxConnections = MAX_CLIENTS_PER_PORT;
      server.on('drop', () => this.logRefusal(`a client, since the port has ${MAX_CLIENTS_PER_PORT}`));
      return server.listen(port, host);
    });
  }

  listenUdp(askedPort: number, receive: Receive): Promise<number> {
    return this.bindAll(askedPort, (host, port) => {
      const socket = createSocket(isIPv6(host) ? 'udp6' : 'udp4', (datagram, peer) => {
        const reply = (text: string) =>
          this.bound.includes(socket) &&
          socket.send(Buffer.from(text, 'latin1'), peer.port, peer.address, ignore);
        if (peer.port > 0 && this.admit(peer.address)) receive(datagram, reply);
      });
      return socket.bind(port, host);
    });
  }

  close(): void {
    this.probeTimer?.cancel();
    for (const socket of this.bound.splice(0)) socket.close();
    for (const connection of this.connections) connection.destroy();
  }

  /** A socket that is held back is not read, so only a write finds that its peer has gone. An empty one will do. */
  private probe(): void {
    for (const socket of this.connections) {
      const heldBack = socket.readableLength >= socket.readableHighWaterMark;
      if (heldBack && socket.writable && socket.writableLength === 0) socket.write('');
    }
    this.probeTimer =
      this.connections.size > 0 ? this.clock.after(PROBE_INTERVAL_MS, () => this.probe()) : undefined;
  }

  /** `localhost` means both 127.0.0.1 and ::1, since clients resolve it either way. */
  private async bindAll(askedPort: number, bind: (host: string, port: number) => Bindable): Promise<number> {
    let port = askedPort;
    for (const host of this.address === 'localhost' ? LOOPBACK : [this.address]) {
      const socket = bind(host, port);
      try {
        await once(socket, 'listening');
      } catch (cause) {
        socket.close();
        const code = systemCode(cause) ?? String(cause);
        if (host !== this.address && isIPv6(host) && NO_IPV6.includes(code)) continue;
        const reason = LISTEN_FAILURES[code] ?? code;
        throw new RigportError('port', `cannot listen on ${hostAndPort(host, port)}: ${reason}`, { cause });
      }
      const actual = socket.address() as AddressInfo;
      socket.on('error', (error: Error) => this.log('warn', `port ${actual.port}: ${error.message}`));
      this.bound.push(socket);
      this.exposed ||= !isLoopback(actual.address);
      port = actual.port;
    }
    return port;
  }

  private admit(address: string): boolean {
    if (this.allows(address)) return true;
    this.logRefusal(`${address}, which "allow" does not name`);
    return false;
  }

  private logRefusal(whom: string): void {
    if (this.clock.nowMs() - this.lastRefusalAtMs < REFUSAL_LOG_INTERVAL_MS) return;
    this.lastRefusalAtMs = this.clock.nowMs();
    this.log('warn', `refused ${whom}`);
  }
}
