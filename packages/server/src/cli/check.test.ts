import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { check } from './check.js';
import { print } from './output.js';

vi.mock('./output.js');

test.each([
  ['{ mycall: N0CALL }', []],
  ['{}', [expect.stringMatching(/^warning: .*"CQ" can't be sent: \{mycall\} is empty/)]],
])('a file with a macro and the settings %s is valid, with any warning', async (settings, warnings) => {
  const folder = mkdtempSync(join(tmpdir(), 'rigport-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = join(folder, 'station.yaml');
  const modem = `{ model: microfsk, path: sim, settings: ${settings} }`;
  writeFileSync(file, `stations: [{ modem: ${modem}, macros: { CQ: '{call} DE {mycall}' } }]`);
  await check(file);
  expect(vi.mocked(print).mock.lastCall[0].slice(3)).toEqual([...warnings, 'The configuration is valid.']);
});
