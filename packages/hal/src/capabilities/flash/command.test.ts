import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { deferred, RigportError } from '@rigport/core';
import { afterAll, expect, test } from 'vitest';
import { newBench, wire } from '../../tests/bench.fixture.js';
import { hal } from '../../index.js';
import { DSP4100_LOD, DXP38_LOD, S28 } from './samples.fixture.js';

const folder = mkdtempSync(join(tmpdir(), 'rigport-hal-'));
afterAll(() => rmSync(folder, { recursive: true }));

function file(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}
const FILES = { lod: file('a.lod', DSP4100_LOD), s28: file('a.s28', S28) };
const crLf = (text) => text.replaceAll('\n', '\r\n');

async function flash(options, variant = {}, adapt = (transport) => transport, bench = newBench(variant)) {
  const result = { bench, printed: [], progress: [], opened: false };
  const opening = deferred();
  const done = hal.commands.flash
    .run(options, {
      clock: bench.clock,
      log() {},
      print: (line) => result.printed.push(line),
      progress: (...step) => result.progress.push(step),
      async openPort() {
        result.opened = true;
        opening.resolve();
        return adapt(bench.line.open(9600));
      },
    })
    .catch((error) => (result.error = error.message));
  // Files are read in real time, so the clock starts only afterwards.
  await Promise.race([done, opening.promise]);
  await bench.clock.run(done);
  return { ...result, sent: bench.take(), answered: bench.take('toHost') };
}

test('loads both files as Appendix B shows', async () => {
  const { sent, answered, printed, progress, error, bench } = await flash(FILES);
  expect(sent).toContain(
    wire('806a 8007 800f 8000') + crLf(DSP4100_LOD) + wire('8001') + crLf(S28) + wire('8009'),
  );
  expect(answered).toContain(wire('806a 800f 8000 8002 800a 8001 8002 800a 40 8009'));
  expect(progress).toEqual([
    ['LOD', 118, 118],
    ['S28', 279, 279],
  ]);
  expect([error, printed.at(-1), bench.violations]).toEqual([
    undefined,
    'the modem now runs LOD 3.2 and S28 5.2',
    [],
  ]);
});

test('loads the Intel HEX file of a DXP38', async () => {
  const { printed } = await flash({ lod: file('b.lod', DXP38_LOD) }, { model: 'DXP38' });
  expect(printed.at(-1)).toBe('the modem now runs LOD 1.4 and S28 5.1');
});

test('repairs a modem whose firmware is damaged', async () => {
  const { bench, error } = await flash({ s28: FILES.s28 }, { damagedFirmware: true });
  expect([error, bench.simulator.state]).toEqual([undefined, 'running']);
});

test.each([
  ['before a file', ''],
  ['in the middle of a file', wire('8001') + S28.slice(0, 40)],
])('finds a loader that was left at 57600 baud %s', async (_when, sent) => {
  const bench = newBench();
  for (const byte of Buffer.from(wire('806a 8007 800f') + sent, 'latin1')) {
    bench.simulator.receive(byte);
    await bench.clock.advance(2000);
  }
  const { error, printed } = await flash(FILES, {}, undefined, bench);
  expect([error, printed.at(-1)]).toEqual([undefined, 'the modem now runs LOD 3.2 and S28 5.2']);
});

test('says so when the fault lies in the file that was not loaded', async () => {
  expect((await flash({ lod: FILES.lod }, { damagedFirmware: true })).error).toContain('S28 file damaged');
});

test('stays at 9600 baud where the speed cannot be set', async () => {
  const setBaudRate = () => Promise.reject(new RigportError('unsupported', 'no speed'));
  const { sent, error } = await flash(FILES, {}, (transport) => Object.assign(transport, { setBaudRate }));
  expect([error, sent.includes(wire('806a'))]).toEqual([undefined, false]);
});

test.each([
  ['erase', wire('800f 8000 8009'), '800f 8002 800d', 'could not erase its LOD area'],
  [
    'write',
    wire('800f 8000') + crLf(DSP4100_LOD) + wire('8009'),
    '800f 8000 8002 800e',
    'could not write the LOD file',
  ],
])('explains a failure to %s, and resets the modem', async (flashFault, commands, answers, message) => {
  const { sent, answered, error } = await flash(FILES, { flashFault });
  expect(sent).toContain(commands);
  expect(answered).toContain(wire(answers));
  expect(error).toContain(message);
});

test.each([
  [{ model: 'DXP38' }, 'the LOD file is for a DSP4100, but the modem is a DXP38'],
  [{ atMode: true }, 'in AT mode'],
])('erases nothing in a modem with %j', async (variant, message) => {
  const { sent, error } = await flash(FILES, variant);
  expect([error, sent.includes(wire('800f'))]).toEqual([expect.stringContaining(message), false]);
});

test.each([
  [{ ...FILES, s28: file('cut.s28', S28.slice(0, 100)) }, 'cut.s28, line 4'],
  [{ lod: join(folder, 'none') }, 'there is no such file'],
  [{ lod: folder }, 'it is not a file'],
  [{}, 'give --lod FILE, --s28 FILE or both'],
])('opens no port for bad input (%#)', async (options, message) => {
  expect(await flash(options)).toMatchObject({ opened: false, error: expect.stringContaining(message) });
});

test('opens no port in a dry run', async () => {
  const { opened, printed } = await flash({ ...FILES, 'dry-run': true });
  expect([opened, printed[0]]).toEqual([false, `${FILES.lod}: good LOD file for the DSP4100, version 0302`]);
});
