import fc from 'fast-check';
import { test } from 'vitest';
import { RIGS, scripts } from './moves.fixture.js';
import { play } from './play.fixture.js';

const numRuns = Math.ceil(Number(process.env.RIGPORT_RUNS ?? 400) / Object.keys(RIGS).length);
const seed = Number(process.env.RIGPORT_SEED ?? 1);

test.each(Object.keys(RIGS))(
  `%s keeps every promise in ${numRuns} random runs`,
  { timeout: 60_000 + numRuns * 2000 },
  async (name) => {
    const property = fc.asyncProperty(scripts(RIGS[name]), (script) => play(RIGS[name], script));
    await fc.assert(property, { seed, numRuns });
  },
);
