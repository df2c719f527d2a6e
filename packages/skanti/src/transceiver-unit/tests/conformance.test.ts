import { conformance, questionChecks } from '@rigport/core/testing';
import { describe, test } from 'vitest';
import { skantiTu } from '../../index.js';
import { SkantiTuSimulator } from '../../simulator/index.js';

const seeds = Number(process.env.RIGPORT_SEEDS ?? 10);
for (const { name, run } of conformance(skantiTu, { seeds })) test(name, run, 600_000);

const otherAnswers = Object.values(skantiTu.description.questions).flatMap(({ answers }) =>
  Object.values(answers).slice(1),
);

describe.each(otherAnswers)(
  'a unit with $simulator, and the settings that suit it',
  ({ simulator, settings = {} }) => {
    const loadSimulator = async () => (context) => new SkantiTuSimulator(context, simulator);
    const open = async (transport, context) => {
      const radio = await skantiTu.open(transport, context);
      for (const [name, value] of Object.entries(settings)) await radio.settings.set(name, value);
      return radio;
    };
    for (const { name, run } of conformance({ ...skantiTu, open, loadSimulator }, { seeds: 0 }))
      test(name, run);
  },
);

describe('verify', () => {
  // The unit has no display, so nothing is asked of its owner.
  for (const { name, run } of questionChecks(skantiTu, () => undefined)) test(name, run);
});
