import { fitMode, RigportError, type Mode, type ModeSelection } from '@rigport/core';
import type { RigctldSession } from '../session/session.js';

export function createMode(session: RigctldSession): Mode {
  return {
    async set(name, passbandHz) {
      const mode = fitMode(session.description.modes, name, passbandHz && Math.round(passbandHz));
      await session.run(() => session.cache.bypass(() => select(session, mode)));
    },
  };
}

async function select({ cache, dial, radio, status }: RigctldSession, asked: ModeSelection): Promise<void> {
  const { vfo } = dial;
  let mode = asked;
  // rigctld reports success for a change that it drops, and the radio picks the passband.
  const isTaken = async () => (mode = (await vfo.readMode()) ?? asked).name === asked.name;
  await vfo.setMode(asked);
  let taken = await cache.confirms(isTaken);
  if (!taken && radio.isKenwood && vfo.isSecond && !status.state.transmitting) {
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
