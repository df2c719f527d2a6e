import { RigportError } from '../contract/errors.js';

export type DevicePath =
  | { readonly kind: 'serial'; readonly path: string }
  | { readonly kind: 'tcp'; readonly host: string; readonly port: number }
  | { readonly kind: 'simulator'; readonly air?: string };

const SIMULATOR = /^sim(?::(?<air>.+))?$/;
/** Names under /dev/serial/by-path hold colons too, but always a slash as well. */
const HOST_AND_PORT = /^(?:\[(?<ipv6>[^\]]+)\]|(?<host>[^/\\:]+)):(?<port>\d+)$/;

export function parsePath(path: string): DevicePath {
  if (path.trim() === '') throw new RigportError('invalid-config', 'the device path is empty');
  const simulator = SIMULATOR.exec(path);
  if (simulator) return { kind: 'simulator', air: simulator.groups?.air };

  const address = HOST_AND_PORT.exec(path)?.groups;
  const host = address?.ipv6 ?? address?.host;
  if (!host) return { kind: 'serial', path };
  const port = Number(address?.port);
  if (port < 1 || port > 65535)
    throw new RigportError('invalid-config', `the port in ${path} must be 1 to 65535`);
  return { kind: 'tcp', host, port };
}
