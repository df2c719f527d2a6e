import { entryOf, parseValue, RigportError, unknownName } from '@rigport/core';
import type { Vfo } from '../../station/dial.js';
import type { Session } from './session.js';

const PASSBAND = { type: 'number', minimum: -1, maximum: 10_000_000, unit: 'Hz' } as const;

export function parsePassband(word: string): number | 'keep' {
  const passbandHz = parseValue('the passband', PASSBAND, word);
  return passbandHz < 0 ? 'keep' : Math.round(passbandHz);
}

const SWITCH = { type: 'boolean' } as const;

export function parseSwitch(name: string, word: string): boolean {
  return parseValue(name, SWITCH, word);
}

const VFOS: Readonly<Record<string, Vfo | 'current' | 'transmitting'>> = {
  VFOA: 'A',
  VFOB: 'B',
  currVFO: 'current',
  VFO: 'current',
  None: 'current',
  Main: 'A',
  MainA: 'A',
  Sub: 'B',
  MainB: 'B',
  RX: 'A',
  TX: 'transmitting',
};
/** Hamlib knows these too, so they hold a VFO's place in a command, but no station has them. */
const ABSENT_VFOS = ['VFOC', 'MEM', 'SubA', 'SubB'];

export const VFO_CHOICES = ['VFOA', 'VFOB', 'currVFO'];

export function isVfoName(word: string): boolean {
  return Object.hasOwn(VFOS, word) || ABSENT_VFOS.includes(word);
}

export function parseVfo(session: Session, word: string): Vfo {
  const vfo = entryOf(VFOS, word);
  if (!vfo) throw new RigportError('invalid-argument', unknownName('VFO', word, VFO_CHOICES));
  if (vfo === 'transmitting') return session.station.dial.split ? 'B' : 'A';
  return vfo === 'current' ? session.vfo : vfo;
}
