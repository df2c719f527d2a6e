import { simulatorVariants } from '@rigport/core';
import { questionChecks } from '@rigport/core/testing';
import { describe, expect, test } from 'vitest';
import { skanti } from '../../index.js';
import { SkantiSimulator } from '../../simulator/index.js';
// Loaded now, since the manual clock does not wait for an import.
import '../capabilities/probes.js';
import { idleRadio } from './radio.fixture.js';

const heardBefore = new WeakMap();

function owner(simulator, { prompt, choices }) {
  const { radio, keyboard } = simulator;
  const labelled = (label) => Object.keys(choices).find((choice) => choices[choice] === label);
  const yesIf = (holds) => Object.keys(choices)[holds ? 0 : 1];
  if (prompt.includes('set both to 2182')) simulator.pressOnPanel(':21820\r;21820\r');
  if (prompt.startsWith('Listen')) heardBefore.set(simulator, keyboard.volume);
  if ('done' in choices) return 'done';
  if (prompt.startsWith('How many'))
    return yesIf(radio.receiveHz === 4_146_000 && radio.transmitHz === 4_146_000);
  if (prompt.startsWith('How has')) return yesIf(keyboard.volume > heardBefore.get(simulator));
  if (prompt.startsWith('Which mode')) return labelled(radio.mode);
  if (prompt.startsWith('Which power')) return radio.power;
  if (prompt.includes('switched on?')) return yesIf(radio.transmitterOn);
  if (prompt.includes("What does the receiver's")) return labelled((radio.receiveHz / 1000).toFixed(2));
  const shown = (radio.transmitHz / 1000).toFixed(1);
  return prompt.startsWith('What') ? labelled(shown) : yesIf(prompt.includes(shown));
}

for (const { name, run } of questionChecks(skanti, owner)) test(name, run);

describe('software 92, found split in another mode', () => {
  const loadSimulator = async () => (context, options) => {
    const simulator = new SkantiSimulator(context, { ...options, software: 92 });
    simulator.pressOnPanel(':131370\r;122900\r]DU');
    return simulator;
  };
  const checks = questionChecks({ ...skanti, loadSimulator }, owner);
  for (const { name, run } of checks.filter(({ name }) => !name.endsWith('state-report is no')))
    test(name, run);
});

test.each(simulatorVariants(skanti.description.questions))(
  'a unit with %j opens, tunes and keys',
  async (options) => {
    const { radio, run, sim } = await idleRadio(options);
    await run(radio.frequency.set({ receiveHz: 4_146_000 }));
    await run(radio.ptt.set(true));
    expect(sim.observe()).toMatchObject({ transmitting: true, transmitHz: 4_146_000, resets: 0 });
  },
);
