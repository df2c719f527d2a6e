import { conformance } from '@rigport/core/testing';
import { describe, test } from 'vitest';
import { dspcom } from '../index.js';
import { DspcomSimulator } from '../simulator/index.js';
import { VARIANTS } from './station.fixture.js';

describe.each(VARIANTS)('conformance with %s', (_, variant) => {
  const loadSimulator = async () => (context) => new DspcomSimulator(context, variant);
  for (const { name, run } of conformance({ ...dspcom, loadSimulator }, { seeds: 0 }))
    test(name, run, 30_000);
});

const mischief = conformance(dspcom, { seeds: Number(process.env.RIGPORT_SEEDS ?? 10) });
for (const { name, run } of mischief.filter(({ name }) => name.includes('mischievous')))
  test(name, run, 3_600_000);
