import { describeRanges } from '@rigport/core';
import type { Station } from '../../station/station.js';
import { VERSION } from '../../version.js';
import { VFO_CHOICES } from './arguments.js';
import { CONTROL_BITS, modelNumber } from './dump-state.js';
import { controlNames, vfoOperationNames, type ControlKind } from '../common/hamlib-controls.js';

const EVIDENCE = { manual: 'Untested', simulator: 'Untested (held against a simulator)', hardware: 'Beta' };

/** What the station can do, for people to read. */
export function dumpCaps(station: Station): string[] {
  const descriptions = station.slots.map((slot) => slot.description);
  const each = (pick: (description: (typeof descriptions)[number]) => string) =>
    descriptions.map(pick).join(' + ');
  const { spec, modes } = station.dial;
  const controls = Object.keys(CONTROL_BITS).flatMap((kind) => [
    `Get ${kind}: ${controlNames(station, kind as ControlKind, 'get').join(' ')}`,
    `Set ${kind}: ${controlNames(station, kind as ControlKind, 'set').join(' ')}`,
  ]);
  return [
    `Caps dump for model: ${modelNumber(station)}`,
    `Model name:\t${each(({ name }) => name)}`,
    `Mfg name:\t${each(({ manufacturer = 'Unknown' }) => manufacturer)}`,
    `Backend version:\trigport ${VERSION}`,
    'Backend copyright:\tMIT',
    `Backend status:\t${each(({ evidence }) => EVIDENCE[evidence])}`,
    `PTT type:\t${station.transmitter.keyer ? 'Rig capable' : 'None'}`,
    `Serial speed: ${each(({ baudRates }) => `${baudRates.join(', ')} baud`)}`,
    ...controls,
    `Mode list: ${Object.keys(modes).join(' ')}`,
    `VFO list: ${VFO_CHOICES.join(' ')}`,
    `VFO Ops: ${vfoOperationNames(station).join(' ')}`,
    `RX ranges: ${describeRanges(spec.receiveRanges)}`,
    `TX ranges: ${describeRanges(spec.transmitRanges)}`,
    `Tuning steps: ${spec.stepHz} Hz`,
    'Bandwidths:',
    ...Object.entries(modes).map(([name, { passbandsHz }]) => `\t${name}\t${passbandsHz.join(', ')} Hz`),
  ];
}
