import { fitMode, RigportError } from '@rigport/core';
import { defaultAgc } from '../../common/description/modes.js';
import { isMorse, modeKeys } from '../protocol/commands.js';
import type { Dial } from '../session/dial.js';

export async function selectMode(dial: Dial, name: string, passbandHz?: number): Promise<void> {
  const { panel, status, settings, identity } = dial.parts;
  const mode = fitMode(identity.description.modes, name, passbandHz);
  await dial.run(async () => {
    if (status.state.transmitting) requireKeyable(name);
    if (await panel.ensure('mode', modeKeys(mode))) {
      panel.forget('agc');
      panel.held.delete('bfoHz');
      settings.learn('agc', defaultAgc(name));
    }
    status.report({ mode });
  });
}

/** KEY and UNKEY are defined for every mode but the two for Morse (§4.4.1). */
export function requireKeyable(modeName: string | undefined): void {
  if (!isMorse(modeName)) return;
  throw new RigportError(
    'rejected',
    `in ${modeName} the radio is keyed by its Morse key input, not by command`,
  );
}
