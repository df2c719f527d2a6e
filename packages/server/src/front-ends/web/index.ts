import { createHash } from 'node:crypto';
import { createServer, STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import { script, style } from '@rigport/panel/assets';
import { WebSocketServer } from 'ws';
import type { Station } from '../../station/station.js';
import type { Accept } from '../front-end.js';
import { refusal, type Access } from './access.js';
import { servePage } from './page-session.js';

const MAX_MESSAGE_BYTES = 128 * 1024;

const inlineScript = script.replaceAll('</script', '<\\/script');
const PAGE = `<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>rigport</title><link rel="icon" href="data:,"><style>${style}</style><body><script>${inlineScript}</script></body></html>`;

const hash = (text: string) => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
const PAGE_HEADERS = {
  'Content-Type': 'text/html; charset=utf-8',
  'Content-Security-Policy': `default-src 'none'; script-src ${hash(inlineScript)}; style-src ${hash(style)}; connect-src 'self'; img-src data:; frame-ancestors 'none'`,
  'Referrer-Policy': 'same-origin',
  'Cache-Control': 'no-store',
};

/** The panel for all stations: one page and one WebSocket. */
export function servePanel(stations: readonly Station[], access: () => Access): Accept {
  const peers = new WeakMap<Duplex, string>();
  const sockets = new WebSocketServer({ noServer: true, maxPayload: MAX_MESSAGE_BYTES });
  const server = createServer((request, response) => {
    const missing = request.url?.split('?')[0] === '/' ? undefined : ([404, 'The panel is at /.'] as const);
    const [status, reason] = refusal(request, access()) ?? missing ?? [];
    if (status) response.writeHead(status, { 'Content-Type': 'text/plain' }).end(`${reason}\n`);
    else response.writeHead(200, PAGE_HEADERS).end(PAGE);
  });
  server.on('upgrade', (request, socket, head) => {
    const [status] = refusal(request, access()) ?? [];
    if (status)
      socket.end(`HTTP/1.1 ${status} ${STATUS_CODES[status] ?? ''}\r\n\r\n`, () => socket.destroy());
    else
      sockets.handleUpgrade(request, socket, head, (page) =>
        servePage(page, stations, `panel ${peers.get(socket) ?? ''}`),
      );
  });
  return (socket, peer) => {
    peers.set(socket, peer);
    server.emit('connection', socket);
  };
}
