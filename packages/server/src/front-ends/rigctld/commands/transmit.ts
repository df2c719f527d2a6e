import { parseValue, RigportError } from '@rigport/core';
import type { Station } from '../../../station/station.js';
import { parseFrequencyHz } from '../../../frequency-text.js';
import type { Command } from '../command.js';

/** 1 is any input, 2 the microphone and 3 the data socket. No device here tells them apart. */
const PTT = { type: 'integer', minimum: 0, maximum: 3 } as const;
const FRACTION = { type: 'number', minimum: 0, maximum: 1 } as const;
const MILLIWATTS = { type: 'number', minimum: 0 } as const;

const knowsPower = (station: Station) => station.dial.spec.powerWatts !== undefined;

function fullPowerMilliwatts(station: Station, frequency: string): number {
  parseFrequencyHz(frequency);
  const watts = station.dial.spec.powerWatts?.[1];
  if (!watts) throw new RigportError('unsupported', "the radio's power is not known");
  return watts * 1000;
}

export const TRANSMIT_COMMANDS: readonly Command[] = [
  {
    name: 'set_ptt',
    short: 'T',
    help: 'Key (1, 2 or 3), or stop whatever transmits (0)',
    arguments: ['PTT'],
    transmits: (_station, ptt) => parseValue('PTT', PTT, ptt) > 0,
    run({ session: { client }, station }, ptt) {
      const keyed = parseValue('PTT', PTT, ptt) > 0;
      return client.answer(() => (keyed ? station.transmitter.key(client) : client.stop()));
    },
  },
  {
    name: 'get_ptt',
    short: 't',
    help: 'Whether the station transmits',
    labels: ['PTT'],
    run({ station }) {
      station.dial.requireReadable();
      return [Number(station.guard.keyed)];
    },
  },
  {
    name: 'power2mW',
    short: '2',
    help: 'A fraction of full power in milliwatts',
    arguments: ['POWER', 'HZ', 'MODE'],
    noVfo: true,
    labels: ['Power mW'],
    available: knowsPower,
    run: ({ station }, power, frequency) => [
      Math.round(parseValue('the power', FRACTION, power) * fullPowerMilliwatts(station, frequency)),
    ],
  },
  {
    name: 'mW2power',
    short: '4',
    help: 'Milliwatts as a fraction of full power',
    arguments: ['MILLIWATTS', 'HZ', 'MODE'],
    noVfo: true,
    labels: ['Power [0.0..1.0]'],
    available: knowsPower,
    run: ({ station }, power, frequency) => [
      Math.min(
        1,
        parseValue('the power', MILLIWATTS, power) / fullPowerMilliwatts(station, frequency),
      ).toFixed(6),
    ],
  },
];
