import { readFileSync } from 'node:fs';
import { parseTrace } from '@rigport/core';
import { expect, test } from 'vitest';
import { runRigport } from './support/rigport.js';

const stored = (name) => `${import.meta.dirname}/released/${name}`;

test('a configuration of version 1 means what it meant', async () => {
  const { stdout, stderr } = await runRigport('check', stored('configuration-1.yaml'));
  expect(stderr).toBe('');
  expect(stdout.split('\n')).toEqual([
    'station hf',
    '  radio: skanti on /dev/ttyUSB0 at 2400 baud',
    '  modem: hal on /dev/ttyUSB1 at 9600 baud, mycall=N0CALL, baud=45.45',
    '  rigctld: port 4532',
    '  flrig: port 12345',
    '  text: port 4540',
    '  ardop: port 8515',
    '  maxKeySeconds: 300',
    '  ranges: [[7000000,7200000],[14000000,14350000]]',
    'The configuration is valid.',
    '',
  ]);
});

test('a trace of version 1 opens whole', () => {
  const { header, entries } = parseTrace(readFileSync(stored('trace-1.jsonl'), 'utf8'));
  expect(header.devices).toEqual({ 'skanti.radio': { model: 'skanti', baudRate: 300 } });
  expect(entries).toHaveLength(68);
  const written = entries.filter(({ event }) => event === 'toDevice').map(({ hex }) => hex);
  expect(Buffer.from(written.join('').replaceAll(' ', ''), 'hex').toString()).toContain(':;70740\r');
});
