import { connect } from 'node:net';
import {
  Air,
  kissFrame,
  lineClient,
  median,
  simulatedDevice,
  sleep,
  startStations,
  timed,
  until,
} from './harness.mjs';

const POLL_RUN_MS = 2000;
/** The radio has given its panel back by then, so that each measurement starts cold. */
const IDLE_MS = 1500;
const AIR_RUN_MS = 25_000;

export async function repeat(count, measure) {
  const results = [];
  for (let run = 0; run < count; run++) results.push(await measure(run));
  return results;
}

/** Each client has one `f` in flight. Returns the median of three runs, after one to warm up. */
export async function pollRate({ port }, clientCount) {
  const clients = await repeat(clientCount, () => lineClient(port));
  const runs = await repeat(4, async () => {
    const timesMs = [];
    const endMs = performance.now() + POLL_RUN_MS;
    const poll = async ({ ask }) => {
      for (let startMs = performance.now(); startMs < endMs;) {
        if (!/^\d+$/.test(await ask('f'))) throw new Error('a poll failed');
        const nowMs = performance.now();
        timesMs.push(nowMs - startMs);
        startMs = nowMs;
      }
    };
    const elapsedMs = await timed(() => Promise.all(clients.map(poll)));
    return {
      perSecond: (1000 * timesMs.length) / elapsedMs,
      p99Ms: Float64Array.from(timesMs).sort()[Math.floor(0.99 * timesMs.length)],
    };
  });
  for (const { socket } of clients) socket.destroy();
  return {
    perSecond: median(runs.slice(1).map((run) => run.perSecond)),
    p99Ms: median(runs.slice(1).map((run) => run.p99Ms)),
  };
}

const tunedTo = (radio, frequencyHz) =>
  until(() => radio.receiveHz === frequencyHz && radio.transmitHz === frequencyHz);

export async function retune({ port, client }, radio) {
  const other = await lineClient(port);
  const runs = await repeat(5, async (run) => {
    const frequencyHz = 14_074_000 + 1000 * run;
    await sleep(IDLE_MS);
    const [replyMs, radioMs, pollMs] = await Promise.all([
      timed(() => client.ask(`F ${frequencyHz}`)),
      timed(() => tunedTo(radio, frequencyHz)),
      sleep(50).then(() => timed(() => other.ask('f'))),
    ]);
    return { replyMs, radioMs, pollMs };
  });
  await sleep(IDLE_MS);
  const steps = repeat(12, (step) => (client.ask(`F ${21_000_000 + 100 * step}`), sleep(20)));
  const [stepsMs] = await Promise.all([timed(() => tunedTo(radio, 21_001_100)), steps]);
  const middle = (key) => median(runs.map((run) => run[key]));
  return { replyMs: middle('replyMs'), radioMs: middle('radioMs'), pollMs: middle('pollMs'), stepsMs };
}

/** The worst of ten, each at another moment of a retune. */
export async function unkeyMs({ client }, radio) {
  const times = await repeat(10, async (run) => {
    for (const line of ['T 1', '\\sync', `F ${14_200_000 + 1000 * run}`, `M ${run % 2 ? 'USB' : 'LSB'} 0`])
      await client.ask(line);
    await sleep(37 * run);
    return timed(() => (client.ask('T 0'), until(() => !radio.transmitting)));
  });
  return Math.max(...times);
}

const UI_HEADER = Buffer.from('82a0a4a64040e09c60828282406f03f0', 'hex');

/** For each model and mode, the percentage of the time that the air carried data while more waited. All run at once. */
export async function airBusyPercent(cases) {
  const airs = cases.map(() => new Air());
  const entries = [];
  for (const [index, [model, dataMode, linked]] of cases.entries()) {
    for (const mycall of linked ? ['N0AAA', 'N0BBB'] : ['N0AAA']) {
      const { path } = await simulatedDevice(model, { air: airs[index] });
      const settings = { dataMode, ...(linked && { mycall, listen: true }) };
      entries.push({ modem: { model, path, settings }, also: ['kiss'], sends: mycall === 'N0AAA' });
    }
  }
  const { stations } = await startStations(entries.map(({ modem, also }) => ({ modem, also })));
  const senders = stations.filter((_, index) => entries[index].sends);

  return Promise.all(
    cases.map(async ([, dataMode, linked], index) => {
      const { client, listen } = senders[index];
      const signals = [];
      airs[index].on(
        'sent',
        ({ bytes, durationMs }) =>
          bytes.length > 0 && signals.push({ endMs: performance.now(), durationMs, length: bytes.length }),
      );
      if (linked) await client.ask('\\connect N0BBB');
      if (!dataMode.startsWith('packet'))
        await client.ask(`\\send_text ${'THE QUICK BROWN FOX 1234567890 '.repeat(200)}`);
      else
        connect(listen.kiss, '127.0.0.1')
          .on('error', () => undefined)
          .unref()
          .write(
            Buffer.concat(Array(100).fill(kissFrame(0, Buffer.concat([UI_HEADER, Buffer.alloc(100, 'x')])))),
          );
      await until(() => signals.length > 0);
      await sleep(AIR_RUN_MS);

      // A block of a link takes its time whether it is full or not, so it counts by how full it is.
      const fullest = Math.max(...signals.map(({ length }) => length));
      const busyMs = signals
        .slice(1)
        .reduce((sum, { durationMs, length }) => sum + durationMs * (linked ? length / fullest : 1), 0);
      return Math.min(100, (100 * busyMs) / (signals.at(-1).endMs - signals[0].endMs));
    }),
  );
}

/** The four devices, so many times over, with their simulators outside the daemon. */
export async function deviceCost(sets) {
  const entries = await repeat(4 * sets, async (index) => {
    const { model, path } = await simulatedDevice(['skanti', 'microfsk', 'hal', 'dspcom'][index % 4]);
    return { [model === 'skanti' ? 'radio' : 'modem']: { model, path } };
  });
  const daemon = await startStations(entries);
  await sleep(10_000);
  return {
    startMs: daemon.startMs,
    cpuPercent: await daemon.idleCpuPercent(20_000),
    memoryMb: daemon.memoryMb(),
  };
}

/** The time to queue that much text in lines of 100 bytes, and to discard it. */
export async function queueMs(bytes) {
  const { path, model } = await simulatedDevice('microfsk');
  const [{ client }] = (await startStations([{ modem: { model, path } }])).stations;
  return timed(async () => {
    const replies = await Promise.all(
      Array.from({ length: bytes / 100 }, () => client.ask(`\\send_text ${'RY'.repeat(50)}`)),
    );
    if (replies.some((reply) => reply !== 'RPRT 0')) throw new Error('text was refused');
    await client.ask('\\abort_tx');
  });
}
