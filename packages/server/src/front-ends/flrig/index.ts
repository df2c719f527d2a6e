import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import { entryOf, HAMLIB_ERRORS, RigportError, toRigportError } from '@rigport/core';
import type { FrontEnd } from '../front-end.js';
import { warnOnce } from '../warn-once.js';
import { METHODS } from './methods.js';
import { Visits } from './visits.js';
import { formatFault, formatResult, parseCall } from './xml-rpc.js';

const MAX_REQUEST_BYTES = 64 * 1024;

function respond(response: ServerResponse, status: number, body: string): void {
  const kind =
    status === 200 ? { 'Content-Type': 'text/xml' } : { 'Content-Type': 'text/plain', Connection: 'close' };
  response.writeHead(status, { ...kind, 'Content-length': Buffer.byteLength(body) }).end(body);
}

function refusal({ method, headers }: IncomingMessage): [status: number, reason: string] | undefined {
  // Browsers mark every POST that a page makes in one of these ways, and no page can prevent that.
  if (headers.origin ?? headers['sec-fetch-site'] ?? headers.referer)
    return [403, 'Web pages may not control a transmitter.'];
  if (method !== 'POST') return [405, "This port speaks flrig's XML-RPC."];
  if (headers['content-length'] === undefined) return [411, 'A request must state its length.'];
  if (Number(headers['content-length']) > MAX_REQUEST_BYTES)
    return [413, `A request may have ${MAX_REQUEST_BYTES} bytes.`];
  return undefined;
}

export const serve: FrontEnd = (station, listener) => {
  const visits = new Visits(station, listener);
  const peers = new WeakMap<Duplex, string>();
  const warn = warnOnce(station, { name: 'flrig' });

  async function call({ socket, headers }: IncomingMessage, body: string): Promise<string> {
    const peer = peers.get(socket) ?? '';
    let order: string | undefined;
    try {
      const { method, parameters, clientId } = parseCall(body);
      if (!method.includes('get_')) order = method;
      station.log('command', `flrig ${peer}: ${method} ${JSON.stringify(parameters)}`);
      const run = entryOf(METHODS, method);
      // Hamlib looks for these very words.
      if (!run) throw new RigportError('unsupported', `${method}: unknown method name`);
      const caller = { peer, clientId, userAgent: headers['user-agent'] ?? '' };
      const result = await visits.run(socket, caller, method, (visit) => run(visit, ...parameters));
      return formatResult(result ?? undefined);
    } catch (failure) {
      const { code, message } = toRigportError(failure);
      station.log('debug', `flrig ${peer}: ${message}`);
      // fldigi and Hamlib take most faults for success, so the operator would never know.
      if (order) warn(`refused ${order}: ${message}`);
      return formatFault(HAMLIB_ERRORS[code], message);
    }
  }

  const server = createServer({ keepAliveTimeout: 0, requireHostHeader: false }, (request, response) => {
    const refused = refusal(request);
    if (refused) return respond(response, refused[0], `${refused[1]}\n`);
    let body = '';
    request.setEncoding('latin1').on('data', (text: string) => (body += text));
    request.on('end', () => void call(request, body).then((reply) => respond(response, 200, reply)));
  });
  return listener.tcp((socket, peer) => {
    peers.set(socket, peer);
    server.emit('connection', socket);
  });
};
