import { once } from 'node:events';
import { connect } from 'node:net';
import { createInterface } from 'node:readline';
import { simulate } from '@rigport/core/testing';
import { skanti } from '@rigport/skanti';
import { expect, onTestFinished } from 'vitest';
import { openPty } from '../../packages/core/src/transport/pty.fixture.js';
import { run, start } from './processes.js';

export const RIGPORT = `${import.meta.dirname}/../../dist/bin/rigport.mjs`;

export const runRigport = (...words) => run(process.execPath, [RIGPORT, ...words]);

/** Starts the built command and waits until it listens. `port` is that of the first rigctld front end. */
export async function startRigport(...words) {
  const daemon = start(process.execPath, [RIGPORT, ...words]);
  await expect.poll(() => daemon.stderr).toContain('listening on');
  return Object.assign(daemon, { port: Number(/rigctld listening on \S+:(\d+)/.exec(daemon.stderr)?.[1]) });
}

/** Puts a simulation, in real time, at the far end of a pseudo-terminal. */
export function onPty(simulation) {
  const { path, master } = openPty();
  simulation.attach(master);
  onTestFinished(() => simulation.stop());
  return Object.assign(simulation, { path, master });
}

export async function simulateOnPty(plugin, options?) {
  return onPty(await simulate(plugin, options));
}

/** A list that gets the radio's state each time that the simulated keyer keys. */
export function watchKeyUps({ simulator }, radio) {
  const keyUps = [];
  const receive = simulator.receive.bind(simulator);
  simulator.receive = (byte) => {
    const before = simulator.observe().transmitting;
    receive(byte);
    if (simulator.observe().transmitting && !before)
      keyUps.push({ transmitHz: radio.transmitHz, mode: radio.mode });
  };
  return keyUps;
}

export async function lineClient(port, host = '127.0.0.1') {
  const socket = connect({ port, host, noDelay: true });
  onTestFinished(() => void socket.destroy());
  await once(socket, 'connect');
  const reader = createInterface({ input: socket }).on('error', () => undefined);
  const lines = reader[Symbol.asyncIterator]();
  const next = async () => (await lines.next()).value;
  const ask = (line) => {
    socket.write(`${line}\n`);
    return next();
  };
  return { socket, ask, next, status: async () => JSON.parse(await ask('\\get_status')) };
}

/** The built command with a Skanti at 300 baud on a pseudo-terminal. `keyUps` has the state at each key-up. */
export async function skantiStation(...words) {
  const simulation = await simulateOnPty(skanti);
  const { radio } = simulation.simulator;
  const keyUps = watchKeyUps(simulation, radio);
  const daemon = await startRigport('-m', 'skanti', '-r', simulation.path, '-t', 0, ...words);
  const client = await lineClient(daemon.port);
  await expect.poll(async () => (await client.status()).online).toBe(true);
  return { simulation, radio, keyUps, daemon, client, port: daemon.port };
}
