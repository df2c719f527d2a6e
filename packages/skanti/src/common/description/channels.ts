import { RigportError } from '@rigport/core';

export type FrequencyPair = { readonly receiveHz: number; readonly transmitHz: number };

const SPACING_KHZ = 3;

/** The duplex voice channels of the ITU Radio Regulations, Appendix 17: the carriers of each run's first channel. */
const RUNS = [
  { first: 401, last: 427, shipKhz: 4065, coastKhz: 4357 },
  { first: 428, last: 428, shipKhz: 4060, coastKhz: 4351 },
  { first: 601, last: 608, shipKhz: 6200, coastKhz: 6501 },
  { first: 801, last: 832, shipKhz: 8195, coastKhz: 8719 },
  { first: 836, last: 836, shipKhz: 8113, coastKhz: 8713 },
  { first: 837, last: 837, shipKhz: 8128, coastKhz: 8716 },
  { first: 1201, last: 1241, shipKhz: 12230, coastKhz: 13077 },
  { first: 1601, last: 1656, shipKhz: 16360, coastKhz: 17242 },
  { first: 1801, last: 1815, shipKhz: 18780, coastKhz: 19755 },
  { first: 2201, last: 2253, shipKhz: 22000, coastKhz: 22696 },
  { first: 2501, last: 2510, shipKhz: 25070, coastKhz: 26145 },
] as const;

/** As a ship uses the channel: it transmits on the ship's frequency and listens to the coast's. */
export function voiceChannel(channel: number): FrequencyPair {
  const run = RUNS.find(({ first, last }) => channel >= first && channel <= last);
  if (!run) {
    const known = RUNS.map(({ first, last }) => (first === last ? first : `${first}-${last}`)).join(', ');
    throw new RigportError('invalid-argument', `${channel} is not one of the duplex voice channels ${known}`);
  }
  const offsetKhz = (channel - run.first) * SPACING_KHZ;
  return { receiveHz: (run.coastKhz + offsetKhz) * 1000, transmitHz: (run.shipKhz + offsetKhz) * 1000 };
}
