import { RigportError } from '@rigport/core';
import type { Station } from '../../station/station.js';

const PLACEHOLDER = /\{([\p{L}\d_ .-]*)\}/gu;

/** Throws unless every placeholder has a value: half a call is worse than none. */
export function fillMacro({ controls, status }: Station, text: string, typedCall: string): string {
  return text.replace(PLACEHOLDER, (placeholder, name: string) => {
    const filled = (value: unknown, cure: string) => {
      const word = typeof value === 'string' ? value.trim() : '';
      if (!word) throw new RigportError('invalid-argument', `${placeholder} is empty; ${cure}`);
      return word;
    };
    switch (name.trim().toLowerCase()) {
      case 'mycall':
        return filled(
          controls.settingTable.mycall && controls.value('mycall'),
          "set mycall among the modem's settings",
        );
      case 'call':
        return filled(status.remoteCall || typedCall, 'type it under "Their call"');
      default:
        throw new RigportError(
          'invalid-argument',
          `nothing fills ${placeholder}; the placeholders are {mycall} and {call}`,
        );
    }
  });
}

/** Why macros can't be sent as the station is configured. */
export function macroProblems(station: Station): string[] {
  return Object.entries(station.config.macros ?? {}).flatMap(([name, text]) => {
    try {
      if (!station.traffic.has('txData')) throw new Error('this station has no modem for text');
      fillMacro(station, text, 'N0CALL');
      return [];
    } catch (problem) {
      return `the macro "${name}" can't be sent: ${(problem as Error).message}`;
    }
  });
}
