import { fitFrequency, fitMode, RigportError } from '@rigport/core';
import type { Vfo } from '../../../station/dial.js';
import type { Station } from '../../../station/station.js';
import { parseFrequencyHz } from '../../../frequency-text.js';
import { parsePassband, parseSwitch, parseVfo, VFO_CHOICES } from '../arguments.js';
import type { Call, Command, Values } from '../command.js';

/** Claiming a mode would keep WSJT-X from setting the one that it needs. */
const UNKNOWN_MODE = ['None', 0] as const;

const modeNames = (station: Station) => Object.keys(station.dial.modes);
const canSplit = (station: Station) => station.dial.spec.split;

export function readMode(station: Station): Values {
  station.dial.requireReadable();
  const { mode } = station.dial;
  return mode ? [mode.name, mode.passbandHz] : UNKNOWN_MODE;
}

function setFrequency({ session, station }: Call, vfo: Vfo, frequency: string): Promise<void> {
  return session.client.answer(() => station.dial.setFrequency(vfo, parseFrequencyHz(frequency)));
}

function setMode({ session, station }: Call, mode: string, passband: string): Promise<void> {
  return session.client.answer(() => station.dial.setMode(mode.toUpperCase(), parsePassband(passband)));
}

export const DIAL_COMMANDS: readonly Command[] = [
  {
    name: 'set_freq',
    short: 'F',
    help: 'Tune the selected VFO',
    arguments: ['HZ'],
    run: (call, frequency) => setFrequency(call, call.vfo, frequency),
  },
  {
    name: 'get_freq',
    short: 'f',
    help: 'The frequency of the selected VFO; 0 when unknown',
    labels: ['Frequency'],
    run: ({ session, vfo }) => [session.client.readFrequencyHz(vfo)],
  },
  {
    name: 'set_mode',
    short: 'M',
    help: 'Set the mode; passband 0 is its normal one, and -1 keeps the present one',
    arguments: ['MODE', 'PASSBAND'],
    choices: modeNames,
    run: setMode,
  },
  {
    name: 'get_mode',
    short: 'm',
    help: 'The mode and passband; None when unknown',
    labels: ['Mode', 'Passband'],
    run: ({ station }) => readMode(station),
  },
  {
    name: 'set_vfo',
    short: 'V',
    help: 'Select the VFO that F and f mean on this connection',
    arguments: ['VFO'],
    choices: () => VFO_CHOICES,
    run({ session }, vfo) {
      session.vfo = parseVfo(session, vfo);
    },
  },
  {
    name: 'get_vfo',
    short: 'v',
    help: 'The selected VFO',
    noVfo: true,
    labels: ['VFO'],
    run: ({ session }) => [`VFO${session.vfo}`],
  },
  {
    name: 'set_split_vfo',
    short: 'S',
    help: 'Transmit on VFO B (1 VFOB), or on the receive frequency (0 VFOA)',
    arguments: ['SPLIT', 'TX-VFO'],
    run({ session, station }, split, vfo) {
      const enabled = parseSwitch('split', split);
      // Clients that have no particular VFO in mind say currVFO or TX.
      if (parseVfo(session, vfo) === 'A' && enabled && ['VFOA', 'Main', 'MainA'].includes(vfo)) {
        throw new RigportError('invalid-argument', 'in split operation VFO A receives and VFO B transmits');
      }
      return session.client.answer(() => station.dial.setSplit(enabled));
    },
  },
  {
    name: 'get_split_vfo',
    short: 's',
    help: 'Whether split is on, and the VFO that transmits',
    labels: ['Split', 'TX VFO'],
    run({ station }) {
      station.dial.requireReadable();
      return station.dial.split ? [1, 'VFOB'] : [0, 'VFOA'];
    },
  },
  {
    name: 'set_split_freq',
    short: 'I',
    help: 'Tune VFO B',
    arguments: ['HZ'],
    available: canSplit,
    run: (call, frequency) => setFrequency(call, 'B', frequency),
  },
  {
    name: 'get_split_freq',
    short: 'i',
    help: 'The frequency of VFO B',
    labels: ['TX Frequency'],
    available: canSplit,
    run: ({ session }) => [session.client.readTransmitHz()],
  },
  {
    name: 'set_split_mode',
    short: 'X',
    help: 'As M: both VFOs share one mode',
    arguments: ['MODE', 'PASSBAND'],
    choices: modeNames,
    available: canSplit,
    run: setMode,
  },
  {
    name: 'get_split_mode',
    short: 'x',
    help: 'As m',
    labels: ['TX Mode', 'TX Passband'],
    available: canSplit,
    run: ({ station }) => readMode(station),
  },
  {
    name: 'set_split_freq_mode',
    short: 'K',
    help: 'I and X in one',
    arguments: ['HZ', 'MODE', 'PASSBAND'],
    choices: modeNames,
    available: canSplit,
    run({ session, station: { dial } }, frequency, mode, passband) {
      // All is checked before anything is set, so that a bad command changes nothing.
      const frequencyHz = fitFrequency(dial.spec, 'transmit', parseFrequencyHz(frequency));
      const { name } = fitMode(dial.modes, mode.toUpperCase());
      const passbandHz = parsePassband(passband);
      return session.client.answer(() =>
        Promise.all([dial.setFrequency('B', frequencyHz), dial.setMode(name, passbandHz)]),
      );
    },
  },
  {
    name: 'get_split_freq_mode',
    short: 'k',
    help: 'i and x in one',
    labels: ['TX Frequency', 'TX Mode', 'TX Passband'],
    available: canSplit,
    run: ({ session, station }) => [session.client.readTransmitHz(), ...readMode(station)],
  },
];
