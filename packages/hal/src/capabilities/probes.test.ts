import { questionChecks } from '@rigport/core/testing';
import { test } from 'vitest';
import { hal } from '../index.js';

function owner(simulator, { choices }) {
  if ('ready' in choices) return 'ready';
  return simulator.observe().settings.markHz < 1000 ? 'kept' : 'lost';
}

for (const { name, run } of questionChecks(hal, owner)) test(name, run);
