import { chmodSync, cpSync, symlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { skanti } from '@rigport/skanti';
import { describe, expect, test } from 'vitest';
import { scratchFolder, start } from './support/processes.js';
import {
  lineClient,
  RIGPORT,
  runRigport,
  simulateOnPty,
  skantiStation,
  startRigport,
} from './support/rigport.js';

describe('a mistake gets one line with cause and cure', () => {
  test.each([
    ['', 'name a device with -m'],
    ['-m skanty -r sim', 'the nearest is "skanti"'],
    ['-m 3073 -r sim', '"rigport -l" lists them'],
    ['-m skanti', 'name the port with -r'],
    ['-m skanti -r sim --bogus', 'Unknown argument: bogus (see "rigport --help")'],
    ['-m skanti -r sim -s 9600', 'skanti runs at 300 or 2400 baud, not 9600'],
    ['-m skanti -r sim -t high', '-t must be a whole number from 0 to 65535'],
    ['-m skanti -r sim -t', 'Not enough arguments following: t'],
    ['-m skanti -r sim -P DTR', '-P (--ptt-type) does not apply'],
    ['-m skanti -r sim --password x', '-A (--password) does not apply'],
    ['-m skanti -r sim -R', '-R (--rigctld-idle) does not apply'],
    ['-m skanti -r sim -C maxKeySeconds', '-C takes name=value'],
    ['-m skanti -r sim -C maxKeySeconds=never', 'maxKeySeconds must be a number'],
    ['-m skanti -r sim -C maxKeySecond=5', 'the nearest is "maxKeySeconds"'],
    ['-m skanti -r sim --unlock everything', 'there is no dangerous action "everything"'],
  ])('rigport %s', async (words, message) => {
    const { code, stdout, stderr } = await runRigport(...words.split(' ').filter(Boolean));
    expect([code, stdout, stderr.split('\n')]).toEqual([2, '', [expect.stringContaining(message), '']]);
  });

  test('a TCP port in use, before the radio is touched', async () => {
    const { port } = await startRigport('-m', 'skanti', '-r', 'sim', '-t', 0);
    const { path, line } = await simulateOnPty(skanti);
    const bytes = [];
    line.on('byte', (_direction, byte) => bytes.push(byte));
    const { code, stderr } = await runRigport('-m', 'skanti', '-r', path, '-t', port);
    expect([code, bytes]).toEqual([1, []]);
    expect(stderr).toMatch(/^rigport: cannot listen on 127\.0\.0\.1:\d+: it is in use; stop .*\n$/);
  });

  test('a busy serial port', async () => {
    const { simulation, daemon } = await skantiStation();
    const second = await startRigport('-m', 'skanti', '-r', simulation.path, '-t', 0);
    await expect
      .poll(() => second.stderr)
      .toContain(`(locked by process ${daemon.child.pid}): another program has it`);
  });

  test('no permission on the serial port', async () => {
    const { path } = await simulateOnPty(skanti);
    chmodSync(path, 0);
    // Root may open anything, so there the command gives up its rights, with a copy of itself that anyone can read.
    const folder = scratchFolder();
    chmodSync(folder, 0o755);
    cpSync(dirname(dirname(RIGPORT)), folder, { recursive: true });
    const asNobody = ['--import', 'data:text/javascript,if (process.getuid() === 0) process.setuid(65534)'];
    const daemon = start(process.execPath, [
      ...asNobody,
      `${folder}/bin/rigport.mjs`,
      '-m',
      'skanti',
      '-r',
      path,
      '-t',
      0,
    ]);
    await expect.poll(() => daemon.stderr).toContain('no permission; add yourself to its group');
  });

  test('a missing serial port, which is found once it is there', async () => {
    const path = `${scratchFolder()}/ttyUSB0`;
    const daemon = await startRigport('-m', 'skanti', '-r', path, '-t', 0);
    const client = await lineClient(daemon.port);
    await expect.poll(() => daemon.stderr).toContain('there is no such port; plug the adapter in');
    expect(await client.ask('F 7050000')).toBe('RPRT -6');

    const simulation = await simulateOnPty(skanti);
    symlinkSync(simulation.path, path);
    await expect.poll(() => client.ask('F 7050000')).toBe('RPRT 0');
    await expect.poll(() => simulation.simulator.radio.receiveHz).toBe(7_050_000);
    expect(daemon.stderr.match(/no such port/g)).toHaveLength(1);
  });
});

test.each([
  ['-l', /skanti +14004 +radio +Skanti TRP8000/],
  ['-m skanti -L', /maxKeySeconds: a number .*default 300/],
  ['-m 14004 -u', /^Caps dump for model: 14004\n/],
  ['-V', /^rigport \d+\.\d+\.\d+\n$/],
  ['--help', /--rig-file/],
  ['completion', /^###-begin-rigport-completions/],
  ['--get-yargs-completions rigport do', /^doctor\b/m],
  ['--get-yargs-completions rigport -m hal --rig', /^--rig-file\b/m],
  ['--get-yargs-completions rigport doctor --tr', /^--trace\b/m],
])('rigport %s', async (words, output) => {
  expect(await runRigport(...words.split(' '))).toEqual({
    code: 0,
    stdout: expect.stringMatching(output),
    stderr: '',
  });
});

test("rigctld's flags work in their short, joined and long forms", async () => {
  const flags = '--model=14004 -rsim -s2400 -t0 -P RIG -ovvvZ -C maxKeySeconds=7,releaseOnDisconnect=never';
  const daemon = await startRigport(...flags.split(' '));
  const client = await lineClient(daemon.port);
  expect([await client.ask('\\chk_vfo'), await client.ask('\\get_conf maxKeySeconds')]).toEqual(['1', '7']);
  await expect.poll(() => daemon.stderr).toMatch(/^\d{4}-.*Z rigport: skanti.radio > 01$[^]*radio < 06$/m);
});

test('it listens on loopback only, unless told otherwise', async () => {
  const { port } = await startRigport('-m', 'skanti', '-r', 'sim', '-t', 0);
  await expect(lineClient(port, '127.0.0.2')).rejects.toThrow('ECONNREFUSED');
  const other = await startRigport('-m', 'skanti', '-r', 'sim', '-t', 0, '-T', '127.0.0.2');
  expect(await (await lineClient(other.port, '127.0.0.2')).ask('t')).toBe('0');
});

test('the demo serves a simulated station and says what to type', async () => {
  const daemon = await startRigport('demo', '-t', 0);
  await expect.poll(() => daemon.stdout).toContain(`nc localhost ${daemon.port}`);
  expect(await (await lineClient(daemon.port, 'localhost')).ask('f')).toBe('14080000');
});
