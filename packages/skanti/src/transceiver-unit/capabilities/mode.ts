import { isDeepStrictEqual } from 'node:util';
import { fitMode, type Mode, type ModeSelection } from '@rigport/core';
import { defaultAgc, emissionOf } from '../../common/description/modes.js';
import { COMMAND, modeCommand, modeCommands } from '../protocol/commands.js';
import type { Mirror } from '../session/mirror.js';

export function createMode(mirror: Mirror): Mode {
  return {
    async set(name, passbandHz) {
      const mode = fitMode(mirror.session.description.modes, name, passbandHz);
      await mirror.session.run(() => selectMode(mirror, mode));
    },
  };
}

/** For use within a task. */
export async function selectMode(mirror: Mirror, mode: ModeSelection, side?: 'receiver' | 'transmitter') {
  const modes = () =>
    [mirror.status.state.mode, mirror.receiveMode].map((one) => one && emissionOf(one.name));
  const before = modes();
  await mirror.change(side ? [COMMAND[side] + modeCommand(mode.name)] : modeCommands(mode));
  if (side !== 'receiver') mirror.status.report({ mode });
  if (side !== 'transmitter') {
    mirror.receiveMode = mode;
    mirror.store.learn('agc', defaultAgc(mode.name));
  }
  if (mirror.session.inDoubt || !isDeepStrictEqual(modes(), before))
    await mirror.verify({ receiverToo: side === 'receiver' });
}
