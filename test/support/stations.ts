import { writeFileSync } from 'node:fs';
import { Air } from '@rigport/core/testing';
import { expect } from 'vitest';
import { scratchFolder } from './processes.js';
import { lineClient, simulateOnPty, startRigport } from './rigport.js';

/** An air in real time, `speedFactor` times faster, whose `heard` is all that was sent on it. */
export function recordedAir(speedFactor = 1) {
  const air = Object.assign(new Air(speedFactor), { heard: '' });
  return air.on('sent', ({ bytes }) => (air.heard += Buffer.from(bytes).toString('latin1')));
}

/** A simulated modem on a pseudo-terminal. `entry` goes into a configuration, and `keyUps` counts. */
export async function modemOnPty(plugin, air, settings = {}) {
  const simulation = await simulateOnPty(plugin, { air });
  const keyed = () => simulation.simulator.observe().transmitting;
  const modem = Object.assign(simulation, {
    keyed,
    keyUps: 0,
    entry: { model: plugin.description.model, path: simulation.path, settings },
  });
  const { simulator } = simulation;
  const receive = simulator.receive.bind(simulator);
  simulator.receive = (byte) => {
    const before = keyed();
    receive(byte);
    if (keyed() && !before) modem.keyUps++;
  };
  return modem;
}

/** The built command with a configuration file. Each station that it returns has its `ports` and a rigctld `client`. */
export async function startStations(entries, { flags = [], ...config } = {}) {
  const stations = entries.map((entry, index) => ({
    name: `s${index}`,
    ...entry,
    listen: { rigctld: 0, ...entry.listen },
  }));
  const file = `${scratchFolder()}/station.json`;
  writeFileSync(file, JSON.stringify({ ...config, stations }));
  const daemon = await startRigport('--config', file, ...flags);

  const started = [];
  for (const { name, listen } of stations) {
    const ports = {};
    for (const frontEnd of Object.keys(listen)) {
      const port = () => new RegExp(`${name}: ${frontEnd} listening on \\S+:(\\d+)`).exec(daemon.stderr)?.[1];
      await expect.poll(port).toBeDefined();
      ports[frontEnd] = Number(port());
    }
    const client = await lineClient(ports.rigctld);
    await expect.poll(async () => (await client.status()).online).toBe(true);
    started.push({ ports, client, daemon });
  }
  return started;
}
