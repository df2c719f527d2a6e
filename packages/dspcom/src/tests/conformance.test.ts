import { conformance } from '@rigport/core/testing';
import { describe, test } from 'vitest';
import { dspcom } from '../index.js';
import { DspcomSimulator } from '../simulator/index.js';
import { VARIANTS } from './station.fixture.js';

describe.each(VARIANTS)('conformance with %s', (_, variant) => {
  const loadSimulator = async () => (context) => new DspcomSimulator(context, variant);
  for (const { name, run } of conformance({ ...dspcom, loadSimulator })) test(name, run, 30_000);
});
