import { hex, systemClock, toRigportError } from '@rigport/core';
import { Air, simulate } from '@rigport/core/simulation';
import type { InferredOptionTypes } from 'yargs';
import { hostAndPort, Sockets } from '../daemon/sockets.js';
import { findPlugin } from '../plugins.js';
import type { LogFlags, SIM_FLAGS } from './flags.js';
import { closeOnExit } from './lifetime.js';
import { stderrLog } from './log.js';

const OBSERVE_MS = 20;

/** Serves a simulator's serial line on TCP, to one program at a time, and logs what the device does. */
export async function sim(
  model: string,
  flags: InferredOptionTypes<typeof SIM_FLAGS> & LogFlags,
): Promise<void> {
  const log = stderrLog(flags);
  const plugin = await findPlugin(model);
  const air = new Air();
  const simulation = await simulate(plugin, { air, baudRate: flags['serial-speed'] });
  const sockets = new Sockets({ address: flags['listen-addr'] }, systemClock, log);
  const port = await sockets.listenTcp(flags.port ?? 0, (socket, peer) => {
    try {
      simulation.attach(socket);
      // A serial line has no half-closing, but the last answer should still get out.
      socket.on('end', () => systemClock.after(500, () => socket.destroy()));
    } catch (error) {
      log('warn', `refused ${peer}: ${toRigportError(error).message}`);
      socket.destroy();
    }
  });

  simulation.line.on('byte', (direction, byte) =>
    log('wire', `${direction === 'toDevice' ? '>' : '<'} ${hex([byte])}`),
  );
  air.on(
    'sent',
    ({ mode, bytes }) =>
      bytes.length > 0 && log('info', `on the air (${mode}): ${Buffer.from(bytes).toString('latin1')}`),
  );
  let last = '';
  setInterval(() => {
    const state = JSON.stringify(simulation.simulator.observe());
    if (state !== last) log('info', state);
    last = state;
    for (const violation of simulation.violations.splice(0)) log('warn', `against the manual: ${violation}`);
  }, OBSERVE_MS);
  closeOnExit({ close: () => Promise.resolve(sockets.close()) }, log);
  log('info', `simulated ${plugin.description.model} listening on ${hostAndPort(sockets.address, port)}`);
}
