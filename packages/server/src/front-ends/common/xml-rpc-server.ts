import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import type { Accept } from '../front-end.js';

export interface RpcRequest {
  readonly socket: Duplex;
  readonly peer: string;
  readonly userAgent: string;
  /** One character for each byte. */
  readonly body: string;
}

const MAX_REQUEST_BYTES = 64 * 1024;

function respond(response: ServerResponse, status: number, body: string): void {
  const kind =
    status === 200 ? { 'Content-Type': 'text/xml' } : { 'Content-Type': 'text/plain', Connection: 'close' };
  response.writeHead(status, { ...kind, 'Content-length': Buffer.byteLength(body) }).end(body);
}

function refusal(
  { method, headers }: IncomingMessage,
  program: string,
): [status: number, reason: string] | undefined {
  // Browsers mark every POST that a page makes in one of these ways, and no page can prevent that.
  if (headers.origin ?? headers['sec-fetch-site'] ?? headers.referer)
    return [403, 'Web pages may not control a transmitter.'];
  if (method !== 'POST') return [405, `This port speaks ${program}'s XML-RPC.`];
  if (headers['content-length'] === undefined) return [411, 'A request must state its length.'];
  if (Number(headers['content-length']) > MAX_REQUEST_BYTES)
    return [413, `A request may have ${MAX_REQUEST_BYTES} bytes.`];
  return undefined;
}

/** @param program is the one whose calls these are */
export function xmlRpcServer(program: string, answer: (request: RpcRequest) => Promise<string>): Accept {
  const peers = new WeakMap<Duplex, string>();
  const server = createServer({ keepAliveTimeout: 0, requireHostHeader: false }, (request, response) => {
    const refused = refusal(request, program);
    if (refused) return respond(response, refused[0], `${refused[1]}\n`);
    const { socket, headers } = request;
    const caller = { socket, peer: peers.get(socket) ?? '', userAgent: headers['user-agent'] ?? '' };
    let body = '';
    request.setEncoding('latin1').on('data', (text: string) => (body += text));
    request.on('end', () => void answer({ ...caller, body }).then((reply) => respond(response, 200, reply)));
  });
  return (socket, peer) => {
    peers.set(socket, peer);
    server.emit('connection', socket);
  };
}
