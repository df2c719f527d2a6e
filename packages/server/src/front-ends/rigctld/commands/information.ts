import { crc32 } from 'node:zlib';
import { fullName, RigportError } from '@rigport/core';
import type { Station } from '../../../station/station.js';
import { VERSION } from '../../../version.js';
import { parseSwitch, parseVfo, VFO_CHOICES } from '../arguments.js';
import type { Call, Command } from '../command.js';
import { dumpCaps } from '../dump-caps.js';
import { dumpState } from '../dump-state.js';
import { readMode } from './dial.js';

function rigName(station: Station): string {
  return station.slots.map(({ description }) => fullName(description)).join(' + ');
}

function rigInfo({ station, session }: Call): string[] {
  const { split } = station.dial;
  const [mode = '', widthHz = 0] = readMode(station);
  const vfoLine = (vfo: 'A' | 'B', receives: boolean, transmits: boolean) =>
    `VFO=VFO${vfo} Freq=${session.client.readFrequencyHz(vfo)} Mode=${mode} Width=${widthHz} RX=${+receives} TX=${+transmits}`;
  const lines = [
    vfoLine('A', true, !split),
    vfoLine('B', false, split),
    `Split=${+split} SatMode=0`,
    `Rig=${rigName(station)}`,
    'App=rigport',
    `Version=${VERSION}`,
  ];
  const checksum = crc32(lines.map((line) => `${line}\n`).join(''));
  return [...lines, `CRC=0x${checksum.toString(16).padStart(8, '0')}`, ''];
}

/** For a switch that has one position here. Asking for that position succeeds. */
function fixedSwitch(name: string, position: boolean): Command['run'] {
  return (_call, word) => {
    if (parseSwitch(name, word) !== position)
      throw new RigportError('unsupported', `${name} is always ${+position}`);
  };
}

/** Silence does not tell a device that is off from a cut cable, and after 0 Hamlib would send no more commands. */
function requirePresent(station: Station): void {
  try {
    station.slots[0]?.requireNotAway();
  } catch (cause) {
    throw new RigportError('unsupported', 'the device is away, so its power status is not known', { cause });
  }
}

export const INFORMATION_COMMANDS: readonly Command[] = [
  {
    name: 'dump_state',
    help: 'What the station can do, for libhamlib',
    noVfo: true,
    run: ({ station, session }) => dumpState(station, session.vfoMode),
  },
  {
    name: 'dump_caps',
    short: '1',
    help: 'What the station can do, for people',
    noVfo: true,
    form: 'reported',
    run: ({ station }) => dumpCaps(station),
  },
  {
    name: 'chk_vfo',
    help: 'Whether this connection is in VFO mode',
    noVfo: true,
    labels: ['ChkVFO'],
    form: 'bare',
    run: ({ session }) => [Number(session.vfoMode)],
  },
  {
    name: 'set_vfo_opt',
    help: 'Switch VFO mode for this connection: commands then name a VFO first',
    arguments: ['ON'],
    noVfo: true,
    run({ session }, word) {
      session.vfoMode = parseSwitch('VFO mode', word);
    },
  },
  {
    name: 'get_info',
    short: '_',
    help: "The devices' names",
    noVfo: true,
    labels: ['Info'],
    run: ({ station }) => [rigName(station)],
  },
  {
    name: 'get_vfo_info',
    help: "One VFO's frequency and mode",
    arguments: ['VFO'],
    noVfo: true,
    labels: ['Freq', 'Mode', 'Width', 'Split', 'SatMode'],
    choices: () => VFO_CHOICES,
    run: ({ session, station }, vfo) => [
      session.client.readFrequencyHz(parseVfo(session, vfo)),
      ...readMode(station),
      Number(station.dial.split),
      0,
    ],
  },
  {
    name: 'get_vfo_list',
    help: 'The names of the VFOs',
    noVfo: true,
    labels: ['VFOs'],
    run: () => [VFO_CHOICES.join(' ')],
  },
  {
    name: 'get_rig_info',
    help: 'Both VFOs and the rig',
    noVfo: true,
    run: rigInfo,
  },
  {
    name: 'get_powerstat',
    help: '1, or RPRT -11 while the device is away',
    noVfo: true,
    labels: ['Power Status'],
    run({ station }) {
      requirePresent(station);
      return [1];
    },
  },
  {
    name: 'set_powerstat',
    help: 'Only 1',
    arguments: ['ON'],
    noVfo: true,
    run(call, word) {
      requirePresent(call.station);
      return fixedSwitch('the power status', true)(call, word);
    },
  },
  // libhamlib asks before every change of mode, and from 4.6 on stalls unless it gets both lines.
  {
    name: 'get_lock_mode',
    help: 'Always 0',
    noVfo: true,
    labels: ['Locked'],
    form: 'reported',
    run: () => [0],
  },
  {
    name: 'set_lock_mode',
    help: 'Only 0',
    arguments: ['ON'],
    noVfo: true,
    run: fixedSwitch('the mode lock', false),
  },
  {
    name: 'quit',
    short: 'qQ',
    help: 'End the connection',
    noVfo: true,
    form: 'bare',
    run: ({ session }) => session.quit(),
  },
];
