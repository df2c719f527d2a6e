import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';

export interface Access {
  /** The host names, beyond plain addresses, by which the page may be reached. */
  readonly names: readonly string[];
  readonly token?: string;
}

const digest = (text: string) => createHash('sha256').update(text).digest();

/** Why a request is refused, if it is. */
export function refusal(
  { headers, url = '' }: IncomingMessage,
  { names, token }: Access,
): [status: number, reason: string] | undefined {
  const { host = '', origin } = headers;
  const hostName = host
    .replace(/:\d+$/, '')
    .replace(/^\[(.*)\]$/, '$1')
    .toLowerCase();
  // Any other name may be a stranger's, made to resolve to this machine so that their page counts as ours.
  if (!isIP(hostName) && !names.includes(hostName))
    return [403, "Open the panel by this machine's own name or address."];
  if ((origin ?? headers.upgrade) !== undefined && origin !== `http://${host}`)
    return [403, 'Only the panel itself may ask that.'];

  const given = new URLSearchParams(url.split('?')[1]).get('token') ?? '';
  if (token && !timingSafeEqual(digest(given), digest(token)))
    return [401, 'Open the address that rigport printed, with its token.'];
  return undefined;
}
