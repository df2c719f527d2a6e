import { BlockList, isIP } from 'node:net';
import { RigportError } from '@rigport/core';

const LOOPBACK_NETWORKS = ['127.0.0.0/8', '::1'];

function family(address: string): 'ipv4' | 'ipv6' {
  return isIP(address) === 6 ? 'ipv6' : 'ipv4';
}

/** Turns addresses, networks and `localhost` into a test of a peer's address. */
export function addressFilter(entries: readonly string[]): (address: string) => boolean {
  const list = new BlockList();
  for (const entry of entries.flatMap((entry) => (entry === 'localhost' ? LOOPBACK_NETWORKS : [entry]))) {
    const [, address = '', prefix] = /^([^/]*)(?:\/(\d{1,3}))?$/.exec(entry) ?? [];
    const bits = family(address) === 'ipv6' ? 128 : 32;
    if (!isIP(address) || Number(prefix ?? 0) > bits) {
      throw new RigportError(
        'invalid-config',
        `${JSON.stringify(entry)} is neither an address nor a network such as 192.168.1.0/24`,
      );
    }
    list.addSubnet(address, Number(prefix ?? bits), family(address));
  }
  return (address) => list.check(address, family(address));
}

export const isLoopback = addressFilter(['localhost']);
