import { conformance } from '@rigport/core/testing';
import { describe, test } from 'vitest';
import { VARIANTS } from './bench.fixture.js';
import { hal } from '../index.js';
import { HalSimulator } from '../simulator/index.js';

const LONG_TEST_MS = 1_800_000;

describe('conformance', () => {
  const seeds = Number(process.env.RIGPORT_SEEDS ?? 10);
  for (const { name, run } of conformance(hal, { seeds })) test(name, run, LONG_TEST_MS);
});

describe.each(VARIANTS.slice(1))('conformance with %j', (variant) => {
  const loadSimulator = async () => (context) => new HalSimulator(context, variant);
  for (const { name, run } of conformance({ ...hal, loadSimulator }, { seeds: 0 })) test(name, run);
});
