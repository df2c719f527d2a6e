// What the benchmark and the soak share. Both run the built command, so `npm run build` comes first.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  closeSync,
  constants,
  mkdtempSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import pty from '@lydell/node-pty';
import { simulate } from '../packages/core/dist/testing/index.js';
import { findPlugin } from '../packages/server/dist/plugins.js';

export { sleep };
export { kissFrame } from '../packages/core/dist/index.js';
export { Air } from '../packages/core/dist/testing/index.js';

const cleanUps = [];
export async function cleanUp() {
  for (const step of cleanUps.splice(0).reverse()) await step();
}

export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

export async function timed(work) {
  const startMs = performance.now();
  await work();
  return performance.now() - startMs;
}

export async function until(condition, limitMs = 60_000) {
  const endMs = performance.now() + limitMs;
  while (!(await condition())) {
    if (performance.now() > endMs) throw new Error(`still waiting for ${condition}`);
    await sleep(1);
  }
}

export async function freePort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** A model's simulator on a pseudo-terminal. */
export async function simulatedDevice(model, options) {
  const { master, slave, ptsName: path } = pty.open({ encoding: null });
  const keeper = openSync(path, constants.O_RDWR | constants.O_NOCTTY);
  slave.destroy();
  const simulation = await simulate(await findPlugin(model), options);
  simulation.attach(master);
  cleanUps.push(() => (simulation.stop(), closeSync(keeper)));
  return Object.assign(simulation, { model, path });
}

/** A connection whose `ask` resolves with the next line that comes. */
export async function lineClient(port) {
  const socket = connect({ port, host: '127.0.0.1', noDelay: true });
  await once(socket, 'connect');
  const waiting = [];
  let unfinished = '';
  socket.on('error', () => undefined);
  socket.on('data', (bytes) => {
    const lines = (unfinished + bytes).split('\n');
    unfinished = lines.pop();
    for (const line of lines) waiting.shift()?.(line);
  });
  const ask = (line) => new Promise((resolve) => waiting.push(resolve) && socket.write(`${line}\n`));
  return { socket, ask };
}

/** Starts a daemon, and resolves when it has answered on that port. */
export async function startDaemon(program, words, port) {
  let child, client;
  const startMs = await timed(async () => {
    child = spawn(program, words.map(String), { stdio: 'ignore' });
    await until(async () => (client = await lineClient(port).catch(() => undefined)), 10_000);
    await client.ask('\\chk_vfo');
  });
  const exited = once(child, 'exit');
  cleanUps.push(() => (child.kill('SIGKILL'), exited));
  const read = (file) => readFileSync(`/proc/${child.pid}/${file}`, 'utf8');
  const cpuMs = () =>
    readdirSync(`/proc/${child.pid}/task`).reduce(
      (sum, task) => sum + parseInt(read(`task/${task}/schedstat`)) / 1e6,
      0,
    );
  return {
    child,
    port,
    client,
    startMs,
    cpuMs,
    memoryMb: () => Number(/VmRSS:\s*(\d+)/.exec(read('status'))[1]) / 1024,
    async idleCpuPercent(durationMs) {
      const beforeMs = cpuMs();
      await sleep(durationMs);
      return (100 * (cpuMs() - beforeMs)) / durationMs;
    },
  };
}

export const startRigport = (words, port) =>
  startDaemon(process.execPath, ['dist/bin/rigport.mjs', ...words], port);

export const online = ({ ask }) =>
  until(async () => (await sleep(50), JSON.parse(await ask('\\get_status')).online));

/** rigport with these stations. Each gets a rigctld port, and a port for each name in its `also`. */
export async function startStations(entries) {
  const stations = [];
  for (const [index, { also = [], ...entry }] of entries.entries()) {
    const listen = {};
    for (const name of ['rigctld', ...also]) {
      do listen[name] = await freePort();
      while (stations.some((other) => Object.values(other.listen).includes(listen[name])));
    }
    stations.push({ ...entry, name: `s${index}`, listen });
  }
  const folder = mkdtempSync(`${tmpdir()}/rigport-`);
  cleanUps.push(() => rmSync(folder, { recursive: true }));
  writeFileSync(`${folder}/stations.json`, JSON.stringify({ stations }));

  const daemon = await startRigport(['--config', `${folder}/stations.json`], stations.at(-1).listen.rigctld);
  const clients = await Promise.all(stations.map(({ listen }) => lineClient(listen.rigctld)));
  await Promise.all(clients.map(online));
  return { ...daemon, stations: stations.map(({ listen }, index) => ({ listen, client: clients[index] })) };
}

export function printTable(rows) {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const line = (row) => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`;
  console.log(
    [line(rows[0]), line(widths.map((width) => '-'.repeat(width))), ...rows.slice(1).map(line), ''].join(
      '\n',
    ),
  );
}
