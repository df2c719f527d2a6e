import { conformance } from '@rigport/core/testing';
import { describe, test } from 'vitest';
import { VARIANTS } from './bench.fixture.js';
import { hal } from '../index.js';
import { HalSimulator } from '../simulator/index.js';

describe.each(VARIANTS)('conformance with %j', (variant) => {
  const loadSimulator = async () => (context) => new HalSimulator(context, variant);
  const plugin = Object.keys(variant).length > 0 ? { ...hal, loadSimulator } : hal;
  for (const { name, run } of conformance(plugin)) test(name, run);
});
