import { parseValue, RigportError } from '@rigport/core';
import type { CommandName } from '../../description/opcodes.js';
import { isLinkMode } from '../../description/modes.js';
import { CALL, SELCAL_476, SELCAL_625, type KnownSettings } from '../../description/settings.js';

const ANY_SELCAL = {
  ...CALL,
  pattern: `${SELCAL_476.pattern}|${SELCAL_625.pattern}`,
  form: `${SELCAL_476.form}, or ${SELCAL_625.form}`,
};

export function requireSetting(settings: KnownSettings, name: keyof KnownSettings): void {
  if (settings[name] === undefined) throw new RigportError('rejected', `set ${name} first`);
}

function requireLinkMode({ dataMode }: KnownSettings): void {
  if (isLinkMode(dataMode)) return;
  throw new RigportError('rejected', `${dataMode} has no links; set dataMode to amtor, pactor or clover`);
}

/** Throws unless the modem has a call to answer to. */
export function requireCallable(settings: KnownSettings): void {
  requireLinkMode(settings);
  if (settings.dataMode !== 'amtor') requireSetting(settings, 'mycall');
  else if (!settings.selcal625) requireSetting(settings, 'selcal');
}

/** The command that calls a station in the present data mode. */
export function planCall(settings: KnownSettings, input: string): { command: CommandName; call: string } {
  requireLinkMode(settings);
  if (settings.dataMode === 'amtor') {
    const call = parseValue('the selective call', ANY_SELCAL, input);
    // Only in CCIR 625 does the caller identify itself.
    if (new RegExp(SELCAL_476.pattern).test(call)) return { command: 'call476', call };
    requireSetting(settings, 'selcal625');
    return { command: 'call625', call };
  }
  const call = parseValue('the call', CALL, input);
  const pactorCall = settings.longPath ? 'longPathCall' : 'pactorCall';
  const command = settings.dataMode === 'pactor' ? pactorCall : (`${settings.cloverCall}Call` as const);
  requireSetting(settings, command === 'alternateCall' ? 'alternateMycall' : 'mycall');
  return { command, call };
}
