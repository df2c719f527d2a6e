import { fitMode, RigportError, type Mode, type ModeSelection } from '@rigport/core';
import type { Radio } from '../session/radio.js';

export function createMode(radio: Radio): Mode {
  return {
    async set(name, passbandHz) {
      const mode = fitMode(radio.description.modes, name, passbandHz && Math.round(passbandHz));
      await radio.session.run(() => radio.cache.bypass(() => select(radio, mode)));
    },
  };
}

async function select(
  { cache, dial, state, session: { status } }: Radio,
  asked: ModeSelection,
): Promise<void> {
  const { vfo } = dial;
  let mode = asked;
  // rigctld reports success for a change that it drops, and the radio picks the passband.
  const isTaken = async () => (mode = (await vfo.readMode()) ?? asked).name === asked.name;
  await vfo.setMode(asked);
  let taken = await cache.confirms(isTaken);
  if (!taken && state.isKenwood && vfo.isSecond && !status.state.transmitting) {
    await vfo.onOther(() => vfo.setSecondMode(asked, mode));
    await dial.lookAfresh();
    taken = await isTaken();
  }
  status.report({ mode });
  if (taken) return dial.matchTransmitMode();
  throw new RigportError(
    'rejected',
    `the radio stayed in ${mode.name}: rigctld drops a change of mode while it transmits or its mode is locked`,
  );
}
