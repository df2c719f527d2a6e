import { conformance, mischiefFailures } from '@rigport/core/testing';
import { expect, test } from 'vitest';
import { skanti } from '../../index.js';
import { SkantiSimulator } from '../../simulator/index.js';

const seeds = Number(process.env.RIGPORT_SEEDS ?? 10);
const TIMEOUT_MS = 600_000;

for (const { name, run } of conformance(skanti, { seeds })) test(name, run, TIMEOUT_MS);

test(`so does software 92, which is read back, on ${seeds}`, { timeout: TIMEOUT_MS }, async () => {
  const loadSimulator = async () => (context) => new SkantiSimulator(context, { software: 92 });
  expect(await mischiefFailures({ ...skanti, loadSimulator }, seeds)).toEqual([]);
});
