import { fitTuning, toRigportError, type Frequency, type Tuning } from '@rigport/core';
import { FREQUENCY, sidesOf } from '../../common/description/frequencies.js';
import { frequencyCommands } from '../protocol/commands.js';
import { apart, type Mirror } from '../session/mirror.js';

/** From the frequency last read back. WSJT-X shifts by up to 3 kHz, at the moment that it must start. */
const SMALL_SHIFT_HZ = 5000;

export function createFrequency(mirror: Mirror): Required<Frequency> {
  return {
    async set(tuning) {
      const fitted = fitTuning(FREQUENCY, tuning);
      await mirror.session.run(() => tune(mirror, fitted));
    },
    read: () => mirror.session.run(() => mirror.read()),
  };
}

/** For use within a task. */
export async function tune(
  mirror: Mirror,
  tuning: Tuning,
  toEnter = sidesOf(FREQUENCY, tuning),
): Promise<void> {
  const { session } = mirror;
  const fromHz = mirror.sides.transmitHz;
  mirror.refusal = undefined;
  try {
    await mirror.change(frequencyCommands(toEnter));
  } catch (error) {
    mirror.refusal = toRigportError(error);
    throw error;
  }
  mirror.status.report({ tuning });
  const isFar = (side: 'receiveHz' | 'transmitHz') =>
    Math.abs((mirror.sides[side] ?? NaN) - (mirror.lastRead[side] ?? Infinity)) > SMALL_SHIFT_HZ;
  if (isFar('receiveHz') || isFar('transmitHz') || session.inDoubt) {
    mirror.shiftedAtMs = -Infinity;
    await mirror.verify({ receiverToo: isFar('receiveHz') });
  } else if (toEnter.transmitHz && apart(fromHz, toEnter.transmitHz)) {
    mirror.shiftedAtMs = session.port.clock.nowMs();
  }
}
