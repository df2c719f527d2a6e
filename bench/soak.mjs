// Ten minutes of clients that come, key, send and vanish, on lines that fail. Exits with 1 if memory grows or a key sticks.
import { connect } from 'node:net';
import {
  Air,
  cleanUp,
  kissFrame,
  lineClient,
  median,
  printTable,
  simulatedDevice,
  sleep,
  startStations,
  until,
} from './harness.mjs';

const MINUTES = Number(process.argv[2] ?? 10);
/** Between the medians of the run's second and last quarter. The first is the heap finding its size. */
const MAX_GROWTH_MB = 5;
const LINES = [
  'f',
  'm',
  't',
  'F 14074000',
  'F 7050000',
  'M LSB 0',
  'T 1',
  'T 0',
  '\\send_text CQ 599',
  '\\read_text',
  '\\get_status',
  'F abc',
  '\\abort_tx',
];

let seed = 1;
const random = (count) => (seed = (seed * 48271) % 2147483647) % count;
const oneOf = (choices) => choices[random(choices.length)];

const air = new Air(5);
const devices = await Promise.all(
  ['skanti', 'hal', 'dspcom', 'microfsk'].map((model) => simulatedDevice(model, { air })),
);
const [skanti, ...modems] = devices.map(({ model, path }) => ({ model, path }));
const transmit = { maxKeySeconds: 5, releaseOnDisconnect: 'always' };
const daemon = await startStations(
  modems.map((modem, index) => ({
    modem,
    radio: index === 0 ? skanti : undefined,
    transmit,
    also: ['text', 'kiss', 'flrig'],
  })),
);

const endMs = performance.now() + MINUTES * 60_000;
const counts = { connections: 0, commands: 0, faults: 0 };
const during = async (work) => {
  while (performance.now() < endMs) await work();
};

async function visit({ listen }) {
  const { socket, ask } = await lineClient(listen.rigctld);
  counts.connections++;
  for (let left = random(100); left > 0; left--, counts.commands++) {
    await ask(random(20) > 0 ? oneOf(LINES.slice(0, 3)) : oneOf(LINES));
    await sleep(random(20));
  }
  if (random(4) === 0) socket.write('\\subscribe\n');
  await sleep(random(200));
  socket.resetAndDestroy();
}

async function stream({ listen }) {
  const body =
    '<methodCall><methodName>rig.fskio_text</methodName><params><param><value>[RY]</value></param></params></methodCall>';
  const inputs = {
    text: 'RYRY 123\n',
    kiss: kissFrame(0, Buffer.from('RYRY')),
    flrig: `POST /RPC2 HTTP/1.1\r\nContent-length: ${body.length}\r\n\r\n${body}`,
  };
  const name = oneOf(Object.keys(inputs));
  const socket = connect(listen[name], '127.0.0.1').on('error', () => undefined);
  counts.connections++;
  socket.resume().write(inputs[name]);
  await sleep(200 + random(2000));
  socket.destroy();
}

async function strike() {
  const { line, simulator } = oneOf(devices);
  const kind = oneOf(['drop', 'double', 'garble', 'drop', 'double', 'garble', 'silence', 'reset']);
  counts.faults++;
  if (kind === 'reset') simulator.powerCycle();
  else if (kind === 'silence') line.silent = true;
  else line.inject({ kind, direction: oneOf(['toDevice', 'toHost']) });
  await sleep(500 + random(3000));
  line.silent = false;
  line.clearFaults();
}

const samplesMb = [];
try {
  await Promise.all([
    ...daemon.stations.flatMap((station) => [
      during(() => visit(station)),
      during(() => visit(station)),
      during(() => stream(station)),
    ]),
    during(strike),
    during(() => sleep(1000).then(() => samplesMb.push(daemon.memoryMb()))),
  ]);
  const settled = async ({ client }) => {
    const { online, ptt } = JSON.parse(await client.ask('\\get_status'));
    return online && !ptt;
  };
  await until(
    async () =>
      (await Promise.all(daemon.stations.map(settled))).every(Boolean) &&
      !devices.some(({ simulator }) => simulator.observe().transmitting),
  );
} finally {
  await cleanUp();
}

const quarters = [0, 1, 2, 3].map((quarter) =>
  median(samplesMb.slice((quarter * samplesMb.length) / 4, ((quarter + 1) * samplesMb.length) / 4)),
);
console.log(
  `${MINUTES} minutes, ${Object.entries(counts)
    .map(([name, count]) => `${count} ${name}`)
    .join(', ')}; then all online and unkeyed\n`,
);
printTable([
  ['Quarter', '1', '2', '3', '4'],
  ['Median memory, MB', ...quarters.map((megabytes) => megabytes.toFixed(1))],
]);
process.exit(quarters[3] - quarters[1] > MAX_GROWTH_MB ? 1 : 0);
