import { writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { test } from 'vitest';
import { runs } from './moves.fixture.js';
import { play } from './play.fixture.js';
import { RIGS } from './subjects.fixture.js';
import { Transcript } from './transcript.fixture.js';

const { RIGPORT_RUNS = 400, RIGPORT_SEED = 1, RIGPORT_SHRINK, RIGPORT_REPLAY } = process.env;
const numRuns = Math.ceil(Number(RIGPORT_RUNS) / Object.keys(RIGS).length);

/** Plays a run with a transcript, which a failure leaves in a file. */
async function replay(name, run) {
  const transcript = new Transcript();
  await play(RIGS[name], run, transcript).catch((cause) => {
    const path = join(tmpdir(), `rigport-model-${name.replaceAll(' ', '-')}-${process.pid}.txt`);
    writeFileSync(path, `${transcript}\n`);
    const again = `RIGPORT_REPLAY='${JSON.stringify(run)}'`;
    throw new Error(`${cause.message}\nThe transcript is in ${path}. To play it again: ${again}`, { cause });
  });
}

test.each(Object.keys(RIGS))(
  `%s keeps every promise in ${numRuns} random runs`,
  { timeout: 600_000 + numRuns * 2000 },
  async (name) => {
    if (RIGPORT_REPLAY) return replay(name, JSON.parse(RIGPORT_REPLAY));
    const property = fc.asyncProperty(runs(RIGS[name]), (run) => play(RIGS[name], run));
    const { failed, counterexample, errorInstance } = await fc.check(property, {
      seed: Number(RIGPORT_SEED),
      numRuns,
      endOnFailure: RIGPORT_SHRINK === '0',
    });
    if (!failed) return;
    await replay(name, counterexample[0]);
    throw errorInstance;
  },
);
