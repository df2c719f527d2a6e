import {
  fitTuning,
  ignore,
  requireTransmittable,
  RigportError,
  type Frequency,
  type Tuning,
} from '@rigport/core';
import { inWords, matches, tuningOf } from '../protocol/values.js';
import { SHIFT_HZ } from '../session/dial.js';
import type { Radio } from '../session/radio.js';

/** A radio may cut a frequency to a coarser step than Hamlib lists. */
const ROUNDING_HZ = 100;

export function createFrequency(radio: Radio): Frequency {
  const { session, cache, dial } = radio;
  return {
    async set(asked) {
      const tuning = fitTuning(radio.description.frequency, asked);
      await session.run(() => {
        if (session.status.state.transmitting) requireTransmittable(radio.description.frequency, tuning);
        return cache.bypass(() => tune(radio, tuning));
      });
    },
    ...(dial.readable && { read: () => session.run(() => cache.bypass(() => dial.lookAfresh())) }),
  };
}

/** A repeat is sent again, since the operator may have turned the dial since the last poll. */
async function tune(radio: Radio, asked: Tuning): Promise<void> {
  const { dial } = radio;
  const { status } = radio.session;
  const { tuning: shown } = status.state;
  // A shift comes just before a key-up, which looks at the VFO anyway and must not wait for that twice.
  const isShift = shown !== undefined && matches(shown, asked, SHIFT_HZ);
  if (!isShift && dial.readable) await dial.lookAfresh();
  requireSafeOnAir(radio, asked);
  let taken = await enterAndConfirm(radio, asked);
  if (!taken && dial.inSplit && dial.vfo.isSecond && !status.state.transmitting) {
    // Hamlib can neither read nor end some radios' split while they receive on the second VFO.
    const receiveHz = asked.receiveHz || (status.state.tuning?.receiveHz ?? 0);
    await dial.vfo.selectOther();
    if (status.state.mode) await dial.vfo.setMode(status.state.mode);
    await dial.lookAfresh();
    taken = await enterAndConfirm(radio, { ...asked, receiveHz });
  }
  if (!taken)
    throw new RigportError(
      'rejected',
      `the radio is on ${inWords(status.state.tuning)}, not ${inWords(asked)}`,
    );
  if (isShift) return;
  // A radio may keep a mode for each band.
  await dial.readMode();
  await dial.matchTransmitMode();
}

/** Either could put the signal, if only for a moment, on a frequency that nobody asked to transmit on. */
function requireSafeOnAir({ dial, session: { status } }: Radio, asked: Tuning): void {
  const { inSplit } = dial;
  if (!status.state.transmitting || (inSplit ? dial.keepsReceiver(asked) : asked.transmitHz === undefined))
    return;
  const what = inSplit ? 'the receiver cannot be retuned in split' : 'split cannot be switched on';
  throw new RigportError('rejected', `${what} while the radio transmits; unkey first`);
}

async function enterAndConfirm({ cache, dial, session: { status } }: Radio, asked: Tuning): Promise<boolean> {
  try {
    const split = await dial.enter(asked);
    if (dial.readable) {
      return await cache.confirms(async () =>
        matches(await dial.readFrequencies(split, asked.transmitHz), asked, ROUNDING_HZ),
      );
    }
  } catch (error) {
    // The radio may have taken a part of it.
    await dial.lookAfresh().catch(ignore);
    throw error;
  }
  const receiveHz = asked.receiveHz || (status.state.tuning?.receiveHz ?? 0);
  status.report({ tuning: tuningOf(receiveHz, asked.transmitHz) });
  return true;
}
