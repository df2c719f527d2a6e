import { randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import type { Station } from '../station/station.js';
import type { PanelConfig } from './config.js';
import { hostAndPort, type Sockets } from './sockets.js';

const TOKEN_BYTES = 16;
const EVERY_INTERFACE = ['0.0.0.0', '::'];

/** Returns the address to open. Beyond loopback it holds a token, made anew at each start unless one is configured. */
export async function startPanel(
  config: PanelConfig,
  stations: readonly Station[],
  sockets: Sockets,
): Promise<string> {
  const { servePanel } = await import('../front-ends/web/index.js');
  const freshToken = randomBytes(TOKEN_BYTES).toString('hex');
  const token = () => config.token ?? (sockets.exposed ? freshToken : undefined);
  const names = ['localhost', sockets.address, hostname(), `${hostname()}.local`].map((name) =>
    name.toLowerCase(),
  );
  const port = await sockets.listenTcp(
    config.port,
    servePanel(stations, () => ({ names, token: token() })),
  );

  const url = new URL(
    `http://${hostAndPort(EVERY_INTERFACE.includes(sockets.address) ? hostname() : sockets.address, port)}/`,
  );
  const required = token();
  if (required) url.searchParams.set('token', required);
  return url.href;
}
