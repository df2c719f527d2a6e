import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { connect as connectTcp } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect, parseTrace } from '@rigport/core';
import { ManualClock, Replay } from '@rigport/core/testing';
import { dspcom } from '@rigport/dspcom';
import { hal } from '@rigport/hal';
import { microfsk } from '@rigport/microfsk';
import { skanti } from '@rigport/skanti';
import { describe, expect, test } from 'vitest';
import { openPty } from '../packages/core/src/transport/pty.fixture.js';
import { DSP4100_LOD, S28 } from '../packages/hal/src/capabilities/flash/samples.fixture.js';
import { MAX_CLIENTS_PER_PORT } from '../packages/server/src/daemon/sockets.js';
import { scratchFolder } from './support/processes.js';
import { lineClient, runRigport, simulateOnPty, skantiStation, startRigport } from './support/rigport.js';
import { modemOnPty, recordedAir, startStations } from './support/stations.js';

/** A plugin whose device opens, and then does what `fault` says when told to set its one setting. */
function faultyPlugin(fault) {
  const file = `${scratchFolder()}/faulty.mjs`;
  writeFileSync(
    file,
    `import { EventEmitter } from 'node:events';
    const description = { model: 'faulty', manufacturer: 'Test', name: 'faulty', role: 'radio', evidence: 'manual', capabilities: [],
      line: { baudRate: 300, dataBits: 8, parity: 'none', stopBits: 1 }, baudRates: [300], settings: { trap: { type: 'boolean', help: '' } } };
    const never = () => new Promise(() => {});
    export default { contractVersion: 1, description, loadSimulator: async () => () => ({ receive() {}, powerCycle() {} }),
      async open() {
        const settings = Object.assign(new EventEmitter(), { get() {}, set() { ${fault} } });
        return { description, settings, status: Object.assign(new EventEmitter(), { state: {} }), stopTransmitting: never, close: never };
      } };`,
  );
  return file;
}

/** All four devices on pseudo-terminals, each keyed, with any further stations behind them. */
async function everythingKeyed(further = [], config?) {
  const devices = await Promise.all(
    [skanti, microfsk, hal, dspcom].map((plugin) => modemOnPty(plugin, recordedAir())),
  );
  const entries = devices.map(({ entry }, index) => ({ [index === 0 ? 'radio' : 'modem']: entry }));
  const stations = await startStations([...entries, ...further], config);
  for (const { client } of stations.slice(0, devices.length)) expect(await client.ask('T 1')).toBe('RPRT 0');
  const keyed = () => devices.map((device) => device.keyed());
  await expect.poll(keyed).toEqual([true, true, true, true]);
  return { stations, keyed, daemon: stations[0].daemon };
}

const FAULTY = { radio: { model: 'faulty', path: 'sim' } };
const NONE_KEYED = [false, false, false, false];

test.each(['SIGINT', 'SIGTERM', 'SIGHUP'])(
  '%s unkeys every device, even when it comes twice',
  async (signal) => {
    const { daemon, keyed } = await everythingKeyed();
    daemon.child.kill(signal);
    await sleep(20);
    daemon.child.kill(signal);
    expect([await daemon.exited, keyed()]).toEqual([[0, null], NONE_KEYED]);
  },
);

test.each([
  ['an uncaught exception', 'setImmediate(() => { throw new Error("stray"); });'],
  ['an unhandled rejection', 'Promise.reject(new Error("stray"));'],
])('%s unkeys every device and exits, although one plugin hangs', async (_kind, fault) => {
  const { daemon, keyed, stations } = await everythingKeyed([FAULTY], { plugins: [faultyPlugin(fault)] });
  stations.at(-1).client.socket.write('\\set_conf trap 1\n');
  expect([await daemon.exited, keyed()]).toEqual([[1, null], NONE_KEYED]);
  expect(daemon.stderr).toContain('stopping after a bug: Error: stray');
});

test.each([
  ['throws', 'throw new TypeError("broken");', 'RPRT -7'],
  ['hangs', 'return never();', 'RPRT 0'],
])('a plugin that %s leaves the other stations as they were', async (_kind, fault, reply) => {
  const { keyed, stations } = await everythingKeyed([FAULTY], { plugins: [faultyPlugin(fault)] });
  const { client } = stations.at(-1);
  expect([await client.ask('\\set_conf trap 1'), await client.ask('t')]).toEqual([reply, '0']);
  expect(keyed()).toEqual([true, true, true, true]);
  for (const station of stations) await station.client.ask('T 0');
  await expect.poll(keyed).toEqual(NONE_KEYED);
});

test('a closed standard error changes nothing', async () => {
  const { daemon, client, radio } = await skantiStation('-vvv');
  daemon.child.stderr.destroy();
  expect([await client.ask('F 7050000'), await client.ask('T 1'), await client.ask('\\sync')]).toEqual(
    Array(3).fill('RPRT 0'),
  );
  expect(radio.transmitting).toBe(true);
  daemon.child.kill('SIGTERM');
  expect([await daemon.exited, radio.transmitting]).toEqual([[0, null], false]);
});

test('a port that disappears while keyed is unkeyed and retuned when it returns, and no other station notices', async () => {
  const path = `${scratchFolder()}/ttyUSB0`;
  const [simulation, keyer] = await Promise.all([
    simulateOnPty(skanti, { baudRate: 2400 }),
    modemOnPty(microfsk, recordedAir()),
  ]);
  symlinkSync(simulation.path, path);
  const [{ client }, other] = await startStations([
    { radio: { model: 'skanti', path, baudRate: 2400 } },
    { modem: keyer.entry },
  ]);
  const { radio } = simulation.simulator;
  for (const line of ['F 7050000', 'T 1', '\\sync']) await client.ask(line);
  await other.client.ask('T 1');

  simulation.master.destroy();
  rmSync(path);
  await expect.poll(() => client.status()).toMatchObject({ online: false, ptt: true });
  expect(other.daemon.stderr).toContain('it was unplugged or hung up');
  radio.receiveHz = 8_291_000;
  const again = openPty();
  simulation.attach(again.master);
  symlinkSync(again.path, path);
  await expect.poll(() => radio).toMatchObject({ transmitting: false, receiveHz: 7_050_000 });
  expect([await client.ask('t'), keyer.keyed(), keyer.keyUps]).toEqual(['0', true, 1]);
});

describe('the network side', () => {
  const EVERY_FRONT_END = { flrig: 0, text: 0, kiss: 0, cwdaemon: 0 };

  test('"allow" holds on every front end, UDP too', async () => {
    const air = recordedAir(10);
    const modem = await modemOnPty(hal, air);
    const listen = { ...EVERY_FRONT_END, ardop: 0 };
    const [{ ports, daemon }] = await startStations([{ modem: modem.entry, listen }], {
      allow: ['127.0.0.1'],
      address: '127.0.0.1',
      web: 0,
    });
    const { cwdaemon, ...tcpPorts } = ports;
    const panelPort = Number(/panel is at \S+:(\d+)/.exec(daemon.stderr)[1]);
    for (const port of [...Object.values(tcpPorts), ports.ardop + 1, panelPort]) {
      const stranger = connectTcp({ port, host: '127.0.0.1', localAddress: '127.0.0.2' }).on(
        'error',
        () => undefined,
      );
      stranger.resume().write('T 1\n');
      await new Promise((resolve) => stranger.on('close', resolve));
      expect(stranger.bytesRead).toBe(0);
    }
    for (const [address, text] of [
      ['127.0.0.2', 'NO'],
      ['127.0.0.1', 'YES'],
    ]) {
      const socket = createSocket('udp4');
      await once(socket.bind(0, address), 'listening');
      socket.send(text, cwdaemon, '127.0.0.1', () => socket.close());
      await once(socket, 'close');
    }
    await expect.poll(() => air.heard).toBe('YES');
    expect(daemon.stderr).toContain('refused 127.0.0.2, which "allow" does not name');
    expect(daemon.stderr.match(/transmitting for .*/g)).toEqual(['transmitting for cwdaemon UDP (text)']);
  });

  test('beyond loopback it warns, and the panel needs its token', async () => {
    const file = `${scratchFolder()}/station.yaml`;
    writeFileSync(
      file,
      'address: 0.0.0.0\nallow: localhost\nweb: 0\nstations: [{ radio: { model: skanti, path: sim }, listen: { rigctld: 0 } }]',
    );
    const { stderr } = await startRigport('--config', file);
    const { port, search } = new URL(/panel is at (\S+)/.exec(stderr)[1]);
    const status = async (query) => (await fetch(`http://127.0.0.1:${port}/${query}`)).status;
    expect([await status(''), await status('?token=guess'), await status(search)]).toEqual([401, 401, 200]);
    expect(stderr).toContain('these protocols have no authentication');
  });

  test('one client too many is dropped, and the others are served as before', async () => {
    const { port } = await startRigport('-m', 'skanti', '-r', 'sim', '-t', 0);
    const clients = [];
    for (let count = 0; count <= MAX_CLIENTS_PER_PORT; count++) clients.push(await lineClient(port));
    clients.at(-1).socket.on('error', () => undefined);
    expect(await clients.pop().next()).toBeUndefined();
    expect(new Set(await Promise.all(clients.map((client) => client.ask('t'))))).toEqual(new Set(['0']));
  });

  test("a client's text can't forge a log line or steer a terminal", async () => {
    const daemon = await startRigport('-m', 'microfsk', '-r', 'sim', '-t', 0, '-vv');
    const client = await lineClient(daemon.port);
    await client.ask('\\set_conf baud \\nrigport: forged\\x1b[2J\x1b[31m\u009b\u2028');
    await client.ask('q');
    await expect.poll(() => daemon.stderr).toContain(': q\n');
    expect(daemon.stderr).not.toMatch(/^rigport: forged|[^\n -~]/m);
  });
});

describe('doctor', () => {
  test('identifies each device of a file, without transmitting', async () => {
    const devices = await Promise.all([skanti, hal].map((plugin) => modemOnPty(plugin, recordedAir())));
    const file = `${scratchFolder()}/station.json`;
    writeFileSync(
      file,
      JSON.stringify({
        stations: [{ radio: devices[0].entry, modem: { ...devices[1].entry, settings: { listen: true } } }],
      }),
    );
    const { code, stdout } = await runRigport('doctor', '--config', file);
    expect([code, devices.map(({ keyUps }) => keyUps)]).toEqual([0, [0, 0]]);
    expect(stdout).toMatch(
      /It answers: HAL Communications DSP4100 \(.*firmware[^]*It answers: Skanti TRP8000 control unit \(.*250 W/,
    );
  });

  test.each([
    ['silence', () => undefined, /Nothing came back[^]*switched on[^]*cable[^]*may be set to 2400 baud/],
    [
      'noise',
      (master) => master.on('data', () => master.write('\x7f')),
      /Something came back \(7f[^]*2400 baud[^]*another mode/,
    ],
  ])('says what to check after %s', async (_kind, answer, advice) => {
    const { path, master } = openPty();
    answer(master);
    const { code, stdout } = await runRigport('doctor', '-m', 'skanti', '-r', path);
    expect([code, stdout]).toEqual([1, expect.stringMatching(advice)]);
  });
});

test('a trace replays against the driver, and shows where a driver differs', async () => {
  const file = `${scratchFolder()}/trace.jsonl`;
  const { client, daemon, simulation } = await skantiStation('--trace', file);
  simulation.line.inject({ direction: 'toDevice', kind: 'garble', byte: 0x37 });
  for (const line of ['F 7050000', '\\sync']) await client.ask(line);
  daemon.child.kill('SIGKILL');
  await daemon.exited;

  const trace = parseTrace(readFileSync(file, 'utf8'));
  expect(trace.header.devices).toEqual({ 'skanti.radio': { model: 'skanti', baudRate: 300 } });
  expect(trace.entries).toContainEqual(
    expect.objectContaining({ note: expect.stringContaining('F 7050000') }),
  );
  const replay = async (receiveHz) => {
    const clock = new ManualClock();
    const transport = new Replay(trace, 'skanti.radio', clock);
    const radio = await clock.run(connect(skanti, { path: async () => transport, clock }));
    await clock.run(radio.frequency.set({ receiveHz })).catch(() => undefined);
    return transport.mismatch ?? transport.finished;
  };
  expect([await replay(7_050_000), await replay(7_060_000)]).toEqual([
    true,
    'the driver wrote 36 where the trace has 35',
  ]);
});

test('rigport sim serves a simulator that another rigport can drive', async () => {
  const sim = await startRigport('sim', 'skanti', '--port', 0, '-s', 2400);
  const daemon = await startRigport(
    '-m',
    'skanti',
    '-r',
    `127.0.0.1:${/:(\d+)\n/.exec(sim.stderr)[1]}`,
    '-s',
    2400,
    '-t',
    0,
  );
  await (await lineClient(daemon.port)).ask('F 7050000');
  await expect.poll(() => sim.stderr).toContain('"receiveHz":7050000');
});

test('hal flash checks its files before it touches the modem, and then loads them', async () => {
  const folder = scratchFolder();

  const { path } = await simulateOnPty(hal);
  const flash = (s28, ...words) => {
    writeFileSync(`${folder}/a.lod`, DSP4100_LOD);
    writeFileSync(`${folder}/a.s28`, s28);
    return runRigport('hal', 'flash', '--lod', `${folder}/a.lod`, '--s28', `${folder}/a.s28`, ...words);
  };
  expect(await flash('S0 nonsense', '-r', '/dev/no-such-port')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('a.s28'),
  });
  expect(await flash(S28, '--dry-run')).toMatchObject({ code: 0 });
  expect(await flash(S28, '-r', path)).toMatchObject({ code: 0, stderr: expect.stringContaining('100%') });
});
