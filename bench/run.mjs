// rigport beside Debian's rigctld. It measures and prints; it passes no judgement.
import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';
import {
  cleanUp,
  freePort,
  median,
  online,
  printTable,
  simulatedDevice,
  sleep,
  startDaemon,
  startRigport,
} from './harness.mjs';
import { airBusyPercent, deviceCost, pollRate, queueMs, repeat, retune, unkeyMs } from './measures.mjs';

/** A character and its ACK, of ten bits each, at 300 baud. */
const EXCHANGE_MS = (2 * 10 * 1000) / 300;
const AIR_CASES = [
  ['microfsk', 'baudot'],
  ['hal', 'baudot'],
  ['dspcom', 'baudot'],
  ['hal', 'clover', 'linked'],
  ['hal', 'pactor', 'linked'],
  ['dspcom', 'pactor', 'linked'],
  ['dspcom', 'packet1200'],
];

async function step(name, measure) {
  console.error(`measuring ${name}`);
  return measure().finally(cleanUp);
}

async function onSkanti(start) {
  const { path, simulator } = await simulatedDevice('skanti');
  return { daemon: await start(path, await freePort()), radio: simulator.radio };
}
const rigport = (path, port) => startRigport(['-m', 'skanti', '-r', path, '-t', port], port);
const rigctld = (model) => (path, port) =>
  startDaemon(
    'rigctld',
    ['-m', model, ...(model === 1 ? [] : ['-r', path, '-s', 300]), '-T', '127.0.0.1', '-t', port],
    port,
  );

async function serving(start, prepare) {
  const startsMs = await repeat(7, async () => (await onSkanti(start).finally(cleanUp)).daemon.startMs);
  const { daemon } = await onSkanti(start);
  await prepare?.(daemon);
  await sleep(10_000);
  const idle = { cpuPercent: await daemon.idleCpuPercent(10_000), memoryMb: daemon.memoryMb() };
  const [one, many] = [await pollRate(daemon, 1), await pollRate(daemon, 32)];
  const loadedMb = daemon.memoryMb();
  const crowd = prepare && (await pollRate(daemon, 320));
  return { startMs: median(startsMs), ...idle, one, many, crowd, loadedMb, crowdMb: daemon.memoryMb() };
}

const hamlibVersion = /Hamlib \S+/.exec(execFileSync('rigctld', ['--version'], { encoding: 'utf8' }))[0];
const ours = {
  ...(await step('polls, rigport', () => serving(rigport, ({ client }) => client.ask('F 7050000')))),
  ...(await step('retunes, rigport', async () => {
    const { daemon, radio } = await onSkanti(rigport);
    await online(daemon.client);
    return { ...(await retune(daemon, radio)), unkeyMs: await unkeyMs(daemon, radio) };
  })),
};
const theirs = {
  ...(await step('polls, rigctld', () => serving(rigctld(1)))),
  ...(await step('retunes, rigctld', () =>
    onSkanti(rigctld(14004)).then(({ daemon, radio }) => retune(daemon, radio)),
  )),
};
const airPercent = await step('the air', () => airBusyPercent(AIR_CASES));
const [few, many] = [
  await step('4 devices', () => deviceCost(1)),
  await step('40 devices', () => deviceCost(10)),
];
const [shortMs, longMs] = [
  await step('100 kB of text', () => queueMs(100_000)),
  await step('1 MB of text', () => queueMs(1_000_000)),
];

const figure = (value) => Number(value.toPrecision(3)).toLocaleString('en', { maximumFractionDigits: 3 });
function versus(name, unit, pick, better = 'less') {
  const [a, b] = [pick(ours), pick(theirs)];
  const weWin = better === 'more' ? a > b : a < b;
  const ratio = Math.max(a, b) / Math.min(a, b);
  const verdict = Number.isFinite(ratio) ? `${weWin ? 'rigport' : 'rigctld'}, ${figure(ratio)} times` : '';
  return [name, `${figure(a)} ${unit}`, `${figure(b)} ${unit}`, verdict];
}
const growth = (name, unit, small, large) => [
  name,
  `${figure(small)} ${unit}`,
  `${figure(large)} ${unit}`,
  `${figure(large / small)} times`,
];

console.log(
  `${cpus().length} cores of ${cpus()[0].model}, Node ${process.versions.node}, ${hamlibVersion}\n`,
);
printTable([
  ['Measure', 'rigport', 'rigctld', 'Better'],
  versus('`f` round trips, 1 client', 'a second', ({ one }) => one.perSecond, 'more'),
  versus('`f` round trips, 32 clients', 'a second', ({ many }) => many.perSecond, 'more'),
  versus('their 99th percentile', 'ms', ({ many }) => many.p99Ms),
  versus("another client's poll during a retune", 'ms', ({ pollMs }) => pollMs),
  versus('reply to `F`', 'ms', ({ replyMs }) => replyMs),
  versus(
    'retune, until the radio has both frequencies',
    "of the line's limit",
    ({ radioMs }) => radioMs / (9 * EXCHANGE_MS),
  ),
  versus('twelve dial steps 20 ms apart', 's', ({ stepsMs }) => stepsMs / 1000),
  [
    '`T 0` during a retune, at worst',
    `${figure(ours.unkeyMs / EXCHANGE_MS)} exchanges`,
    'does not key this radio',
    '',
  ],
  versus('memory, idle', 'MB', ({ memoryMb }) => memoryMb),
  versus('memory after the polls', 'MB', ({ loadedMb }) => loadedMb),
  versus('start to first reply', 'ms', ({ startMs }) => startMs),
  versus('idle CPU', '%', ({ cpuPercent }) => cpuPercent),
]);
printTable([
  ['Model and mode', 'Air busy while data waits'],
  ...AIR_CASES.map(([model, mode], index) => [`${model}, ${mode}`, `${airPercent[index].toFixed(1)}%`]),
]);
printTable([
  ['Cost', 'Usual', 'Ten times', 'Growth'],
  growth('4 and 40 devices: start to first reply', 'ms', few.startMs, many.startMs),
  growth('4 and 40 devices: memory', 'MB', few.memoryMb, many.memoryMb),
  growth('4 and 40 devices: idle CPU', '%', few.cpuPercent, many.cpuPercent),
  growth(
    '32 and 320 clients: time for each reply',
    'µs',
    1e6 / ours.many.perSecond,
    1e6 / ours.crowd.perSecond,
  ),
  growth('32 and 320 clients: memory', 'MB', ours.loadedMb, ours.crowdMb),
  growth('100 kB and 1 MB of text: queueing and discarding', 'ms', shortMs, longMs),
]);
