import { isDeepStrictEqual } from 'node:util';
import { fitMode, type Mode, type ModeSelection } from '@rigport/core';
import { defaultAgc, emissionOf } from '../../common/description/modes.js';
import { COMMAND, hasOwnFilter, modeCommand, modeCommands } from '../protocol/commands.js';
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
  await (side ? mirror.change([COMMAND[side] + modeCommand(mode.name)]) : enterWithFilter(mirror, mode));
  if (side !== 'receiver') mirror.status.report({ mode });
  if (side !== 'transmitter') {
    mirror.receiveMode = mode;
    mirror.store.learn('agc', defaultAgc(mode.name));
  }
  if (mirror.session.inDoubt || !isDeepStrictEqual(modes(), before))
    await mirror.verify({ receiverToo: side === 'receiver' });
}

/** A mode's own filter is entered only because its refusal shows a mode that was lost on the way. */
async function enterWithFilter(mirror: Mirror, mode: ModeSelection): Promise<void> {
  const { session, modesWithoutFilter } = mirror;
  const command = modeCommand(mode.name);
  const enterBoth = () => mirror.change(modeCommands(mode));
  if (!hasOwnFilter(mode)) return enterBoth();
  const consequence = `${mode.name} is selected without its filter`;
  if (
    !modesWithoutFilter.has(command) &&
    (await session.optional(consequence, () => enterBoth().then(() => true)))
  )
    return;
  await mirror.change([command]);
  modesWithoutFilter.add(command);
}
