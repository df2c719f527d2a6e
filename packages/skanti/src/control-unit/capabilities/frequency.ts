import { fitFrequency, fitTuning, requireTransmittable, type Tuning } from '@rigport/core';
import { FREQUENCY } from '../../common/description/frequencies.js';
import { FINE_FREQUENCY, type TuningStep } from '../description/index.js';
import { KEY, stepKeys } from '../protocol/commands.js';
import type { Dial } from '../session/dial.js';

export async function tune(dial: Dial, asked: Tuning): Promise<void> {
  const tuning = fitTuning(dial.parts.identity.description.frequency ?? FREQUENCY, asked);
  await dial.run(async () => {
    if (dial.parts.status.state.transmitting) requireTransmittable(FINE_FREQUENCY, tuning);
    await dial.entry.set(tuning);
  });
}

/**
 * TUNE UP or TUNE DOWN. These move only the receiver, so outside split operation the transmitter is made to follow.
 * If the operator may have moved a dial that clients know, the result is entered instead, so that they show the truth.
 */
export async function stepDial(dial: Dial, direction: 1 | -1): Promise<void> {
  const { session, panel, status, settings } = dial.parts;
  const step = settings.get('tuningStep') ?? '100';
  const press = panel.once(async (target: Tuning | undefined) => {
    try {
      await session.port.confirm(stepKeys(KEY.tuneDown, KEY.tuneUp, direction));
    } catch (error) {
      status.report({ tuning: undefined });
      throw error;
    }
    if (target) panel.held.set('receiveHz', target.receiveHz);
    else panel.held.delete('receiveHz');
  });
  await dial.run(async () => {
    const target = afterStep(dial, direction, step);
    if (!target || panel.held.has('receiveHz')) {
      await dial.entry.selectStep(step);
      await press(target);
    }
    if (target) await dial.entry.set(target);
    else status.report({ tuning: undefined });
  });
}

function afterStep(dial: Dial, direction: number, step: TuningStep): Tuning | undefined {
  const { tuning, transmitting } = dial.parts.status.state;
  if (!tuning?.receiveHz || step === 'programmable') return undefined;
  const receiveHz = fitFrequency(FINE_FREQUENCY, 'receive', tuning.receiveHz + direction * Number(step));
  if (transmitting) requireTransmittable(FINE_FREQUENCY, { ...tuning, receiveHz });
  return { ...tuning, receiveHz };
}
