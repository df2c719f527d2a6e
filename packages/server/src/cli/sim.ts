import type { Duplex } from 'node:stream';
import { hex, sleep, systemClock, toRigportError } from '@rigport/core';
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

/** Returns a function that frees the line, if this socket's program has stopped sending. */
function wayOut(socket: Duplex): () => Promise<void> {
  const closed = new Promise((resolve) => socket.once('close', resolve));
  const isDone = () => socket.readableEnded || socket.destroyed;
  return async () => {
    if (!isDone()) await sleep(systemClock, OVERLAP_MS);
    if (!isDone()) return;
    socket.destroy();
    await closed;
  };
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
  let makeWay: (() => Promise<void>) | undefined;
  const accept = async (socket: Duplex, peer: string) => {
    await makeWay?.();
    try {
      simulation.attach(socket);
      makeWay = wayOut(socket);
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
