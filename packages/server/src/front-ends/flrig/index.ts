import { entryOf, HAMLIB_ERRORS, RigportError, toRigportError } from '@rigport/core';
import type { FrontEnd } from '../front-end.js';
import { warnOnce } from '../common/warn-once.js';
import { xmlRpcServer, type RpcRequest } from '../common/xml-rpc-server.js';
import { Keying } from './keying.js';
import { METHODS, type Visit } from './methods.js';
import { Visits } from '../common/visits.js';
import { formatFault, formatResult, parseCall } from '../common/xml-rpc.js';

export const serve: FrontEnd = (station, listener) => {
  const visits = new Visits(station, listener, (client): Visit => ({
    station,
    client,
    keying: new Keying(station, client),
    vfo: 'A',
  }));
  const warn = warnOnce(station, { name: 'flrig' });

  async function call({ socket, peer, userAgent, body }: RpcRequest): Promise<string> {
    let order: string | undefined;
    try {
      const { method, parameters, clientId } = parseCall(body);
      if (!method.includes('get_')) order = method;
      station.log('command', `flrig ${peer}: ${method} ${JSON.stringify(parameters)}`);
      const run = entryOf(METHODS, method);
      // Hamlib looks for these very words.
      if (!run) throw new RigportError('unsupported', `${method}: unknown method name`);
      const caller = { peer, clientId, userAgent, polls: !method.startsWith('rig.set_') };
      const result = await visits.run(socket, caller, (visit) => run(visit, ...parameters));
      return formatResult(result ?? undefined);
    } catch (failure) {
      const { code, message } = toRigportError(failure);
      station.log('debug', `flrig ${peer}: ${message}`);
      // fldigi and Hamlib take most faults for success, so the operator would never know.
      if (order) warn(`refused ${order}: ${message}`);
      return formatFault(HAMLIB_ERRORS[code], message);
    }
  }

  return listener.tcp(xmlRpcServer('flrig', call));
};
