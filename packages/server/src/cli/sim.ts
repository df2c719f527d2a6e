import type { Duplex } from 'node:stream';
import { finished } from 'node:stream/promises';
import { hex, ignore, sleep, systemClock, toRigportError } from '@rigport/core';
import { Air, simulate } from '@rigport/core/simulation';
import type { InferredOptionTypes } from 'yargs';
import { hostAndPort, Sockets } from '../daemon/sockets.js';
import { findPlugin } from '../plugins.js';
import type { LogFlags, SIM_FLAGS } from './flags.js';
import { closeOnExit } from './lifetime.js';
import { stderrLog } from './log.js';
import { unitLike } from './verify/report.js';

const OBSERVE_MS = 20;
/** A program's new connection can be noticed before the end of its old one. */
const OVERLAP_MS = 100;

/** Frees the line of a program that has stopped sending. */
async function makeWay(socket: Duplex): Promise<void> {
  if (socket.closed) return;
  if (!socket.readableEnded) await sleep(systemClock, OVERLAP_MS);
  if (socket.readableEnded) await finished(socket.destroy()).catch(ignore);
}

/** Serves a simulator's serial line on TCP, to one program at a time, and logs what the device does. */
export async function sim(
  model: string,
  flags: InferredOptionTypes<typeof SIM_FLAGS> & LogFlags,
): Promise<void> {
  const log = stderrLog(flags);
  const plugin = await findPlugin(model);
  const unit = flags.like === undefined ? undefined : unitLike(flags.like, plugin.description);
  const air = new Air();
  const simulation = await simulate(plugin, { air, baudRate: flags['serial-speed'], unit });
  const sockets = new Sockets({ address: flags['listen-addr'] }, systemClock, log);
  let attached: Duplex | undefined;
  const accept = async (socket: Duplex, peer: string) => {
    if (attached) await makeWay(attached);
    try {
      simulation.attach(socket);
      attached = socket;
      // A serial line has no half-closing, but the last answer should still get out.
      socket.on('end', () => systemClock.after(500, () => socket.destroy()));
    } catch (error) {
      log('warn', `refused ${peer}: ${toRigportError(error).message}`);
      socket.destroy();
    }
  };
  const port = await sockets.listenTcp(flags.port ?? 0, (socket, peer) => void accept(socket, peer));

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
