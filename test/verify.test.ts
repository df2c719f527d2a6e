import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { parseTrace } from '@rigport/core';
import { microfsk } from '@rigport/microfsk';
import { skanti } from '@rigport/skanti';
import { expect, test } from 'vitest';
import { openPty } from '../packages/core/src/transport/pty.fixture.js';
import { scratchFolder, start } from './support/processes.js';
import { RIGPORT, runRigport, simulateOnPty, startRigport } from './support/rigport.js';

const QUESTIONS = Object.entries(microfsk.description.questions);
const scratchFile = () => `${scratchFolder()}/report.json`;
const readReport = (file) => JSON.parse(readFileSync(file, 'utf8'));

async function startVerify(...flags) {
  const { path, line, simulator } = await simulateOnPty(microfsk);
  const seen = { keyed: false };
  line.on('byte', () => (seen.keyed ||= simulator.observe().transmitting));
  const file = scratchFile();
  const command = start(process.execPath, [
    RIGPORT,
    'verify',
    '-m',
    'microfsk',
    '-r',
    path,
    '--report',
    file,
    ...flags,
  ]);
  return { command, simulator, seen, file };
}

test('--batch --json settles what the wire shows, without transmitting, and writes it with the trace', async () => {
  const { command, seen, file } = await startVerify('--batch', '--json');
  expect(await command.exited).toEqual([0, null]);
  const printed = JSON.parse(command.stdout);
  expect(printed.questions.map(({ id, answer }) => [id, answer])).toEqual(
    QUESTIONS.map(([id, { needs, answers }]) => [
      id,
      needs.join() === 'wire' ? Object.keys(answers)[0] : null,
    ]),
  );
  expect(seen.keyed).toBe(false);
  const { trace, ...report } = readReport(file);
  expect({ ...report, file }).toEqual(printed);
  expect(parseTrace(trace).entries).toContainEqual(expect.objectContaining({ event: 'toHost' }));
});

test.each(['no\n', '\n', ''])('--transmit does nothing after the answer %j', async (answer) => {
  const { command, seen, file } = await startVerify('--transmit');
  command.child.stdin.end(answer);
  expect(await command.exited).toEqual([1, null]);
  expect(command.stderr).toMatch(/dummy load[^]*nothing was done/);
  expect([seen.keyed, existsSync(file)]).toEqual([false, false]);
});

test('Ctrl-C in a test that transmits leaves the device unkeyed and as it was, and writes the file', async () => {
  const { command, simulator, file } = await startVerify('--transmit');
  const before = simulator.observe();
  command.child.stdin.end('yes\n');
  await expect.poll(() => simulator.observe().transmitting, { timeout: 40_000 }).toBe(true);
  command.child.kill('SIGINT');
  await command.exited;
  expect(simulator.observe()).toEqual(before);
  expect(readReport(file).questions.at(-1)).toMatchObject({ answer: null });
});

test('a device that does not open is a failure, with a file all the same', async () => {
  const file = scratchFile();
  const { code, stdout } = await runRigport(
    'verify',
    '-m',
    'microfsk',
    '-r',
    openPty().path,
    '--batch',
    '--report',
    file,
  );
  expect([code, stdout]).toEqual([1, expect.stringContaining('did not open')]);
  expect(readReport(file).questions.map(({ answer }) => answer)).toEqual(QUESTIONS.map(() => null));
});

test.each([
  [['--batch', '--transmit'], /leave out --batch/],
  [['--unlock', 'x'], /unlock/],
  [['--report', import.meta.dirname], /it exists/],
])('%j is refused', async (flags, why) => {
  const { code, stderr } = await runRigport('verify', '-m', 'microfsk', '-r', 'sim', ...flags);
  expect([code, stderr]).toEqual([2, expect.stringMatching(why)]);
});

test("a report makes the simulator behave like its unit, and no other model's", async () => {
  const [id, { answers }] = Object.entries(skanti.description.questions).find(
    ([, { needs }]) => needs.join() === 'wire',
  );
  const finding = { id, answer: Object.keys(answers)[1] };
  const file = scratchFile();
  writeFileSync(
    file,
    `\ufeff${JSON.stringify({ rigportReport: 1, model: 'skanti', questions: [finding] })}`,
    'utf16le',
  );
  const simulator = await startRigport('sim', 'skanti', '--like', file, '-s', 2400);
  const address = /listening on (\S+)/.exec(simulator.stderr)[1];
  // Twice, since the second connects as soon as the first has gone.
  for (let round = 0; round < 2; round++) {
    const { stdout } = await runRigport(
      'verify',
      '-m',
      'skanti',
      '-r',
      address,
      '-s',
      2400,
      '--batch',
      '--json',
      '--report',
      scratchFile(),
    );
    expect(JSON.parse(stdout).questions).toContainEqual(finding);
  }
  expect((await runRigport('sim', 'hal', '--like', file, '-s', 2400)).stderr).toContain(
    'is about skanti, not hal',
  );
});
