import {
  entryOf,
  HAMLIB_FLOATS,
  HAMLIB_VFO_OPERATIONS,
  parseValue,
  RigportError,
  unknownName,
} from '@rigport/core';
import type { HamlibBits } from '@rigport/core';
import type { Station } from '../../../station/station.js';
import { parseSwitch } from '../arguments.js';
import { actionTransmits, type Call, type Command } from '../command.js';
import { CONTROL_BITS } from '../dump-state.js';
import {
  controlNames,
  controlsOf,
  fromHamlib,
  toHamlib,
  vfoActions,
  vfoOperationNames,
  type BoundControl,
  type ControlKind,
} from '../../common/hamlib-controls.js';

const FRACTION = { type: 'number', minimum: 0, maximum: 1 } as const;
const COUNT = { type: 'integer', minimum: 0 } as const;
const MEMORY_OPERATIONS = ['FROM_VFO', 'TO_VFO', 'MCL'];

/** As in rigctld, a name that Hamlib knows is "not available", and any other a bad argument. */
function refuse(noun: string, known: HamlibBits, name: string, offered: readonly string[]): never {
  const code = entryOf(known, name) !== undefined || noun === 'function' ? 'unsupported' : 'invalid-argument';
  throw new RigportError(code, unknownName(noun, name, offered));
}

function set({ session, station }: Call, name: string, control: BoundControl, number: number): Promise<void> {
  return session.client.answer(() => station.controls.set(control.source, fromHamlib(name, control, number)));
}

async function get(station: Station, name: string, control: BoundControl): Promise<string[]> {
  const number = toHamlib(control, await station.controls.poll(control.source));
  // Of Hamlib's errors, this is the one after which clients carry on.
  if (number === undefined)
    throw new RigportError('unsupported', `${control.source} is not known at present`);
  return [HAMLIB_FLOATS.has(name) ? number.toFixed(6) : String(Math.round(number))];
}

function controlCommands(
  kind: ControlKind,
  noun: string,
  suffix: string,
  [setter, getter]: string,
): Command[] {
  const find = (station: Station, name: string, use: 'get' | 'set') => {
    const offered = controlNames(station, kind, use);
    const control = offered.includes(name) ? controlsOf(station, kind)[name] : undefined;
    return control ?? refuse(noun, CONTROL_BITS[kind], name, offered);
  };
  // SQL is both a level and a function, and only the level is a fraction.
  const formatName = (name: string) => (kind === 'functions' ? '' : name);
  const parse = (name: string, word: string) => {
    if (kind === 'functions') return Number(parseSwitch(name, word));
    return parseValue(name, HAMLIB_FLOATS.has(name) ? FRACTION : COUNT, word);
  };
  const noVfo = kind === 'parameters' || undefined;
  return [
    {
      name: `set_${suffix}`,
      short: setter,
      help: `Set a ${noun}`,
      arguments: ['NAME', 'VALUE'],
      noVfo,
      choices: (station) => controlNames(station, kind, 'set'),
      run: (call, name, value) => set(call, name, find(call.station, name, 'set'), parse(name, value)),
    },
    {
      name: `get_${suffix}`,
      short: getter,
      help: `Read a ${noun}; RPRT -11 while it is unknown`,
      arguments: ['NAME'],
      noVfo,
      labels: [],
      choices: (station) => controlNames(station, kind, 'get'),
      run: ({ station }, name) => get(station, formatName(name), find(station, name, 'get')),
    },
  ];
}

function tuningStep(station: Station): BoundControl | undefined {
  return controlsOf(station, 'tuningStep').tuningStep;
}

const hasMemories = (station: Station) => MEMORY_OPERATIONS.some((name) => name in vfoActions(station));

function runVfoOperation({ session, station }: Call, name: string): Promise<unknown> {
  const { dial, controls } = station;
  const offered = vfoOperationNames(station);
  if (!offered.includes(name)) refuse('VFO operation', HAMLIB_VFO_OPERATIONS, name, offered);
  const action = vfoActions(station)[name];
  if (action)
    return controls.run(
      session.client,
      action,
      MEMORY_OPERATIONS.includes(name) ? [session.memory.channel] : [],
    );
  return name === 'CPY' ? dial.setFrequency('B', dial.frequencyHz('A')) : dial.exchangeVfos();
}

export const LEVEL_COMMANDS: readonly Command[] = [
  ...controlCommands('levels', 'level', 'level', 'Ll'),
  ...controlCommands('functions', 'function', 'func', 'Uu'),
  ...controlCommands('parameters', 'parameter', 'parm', 'Pp'),
  {
    name: 'set_ts',
    short: 'N',
    help: 'Set the step of G UP and G DOWN',
    arguments: ['HZ'],
    available: (station) => tuningStep(station) !== undefined,
    run(call, step) {
      const control = tuningStep(call.station);
      return control && set(call, 'the step', control, parseValue('the step', COUNT, step));
    },
  },
  {
    name: 'get_ts',
    short: 'n',
    help: 'The tuning step',
    labels: ['Tuning Step'],
    run({ station }) {
      const control = tuningStep(station);
      return control ? get(station, '', control) : [station.dial.spec.stepHz];
    },
  },
  {
    name: 'vfo_op',
    short: 'G',
    help: 'Run a VFO operation',
    arguments: ['OPERATION'],
    choices: vfoOperationNames,
    transmits: (station, name) => actionTransmits(station, entryOf(vfoActions(station), name) ?? ''),
    run: (call, name) => call.session.client.answer(() => runVfoOperation(call, name)),
  },
  {
    name: 'set_mem',
    short: 'E',
    help: 'Select the memory that G TO_VFO recalls and G FROM_VFO stores',
    arguments: ['CHANNEL'],
    available: hasMemories,
    run({ session, station }, channel) {
      session.client.requireWritable();
      const action = Object.entries(vfoActions(station)).find(([name]) =>
        MEMORY_OPERATIONS.includes(name),
      )?.[1];
      const spec = station.controls.find('actions', action ?? '')?.spec.arguments?.[0] ?? COUNT;
      session.memory.channel = Number(parseValue('the memory', spec, channel));
    },
  },
  {
    name: 'get_mem',
    short: 'e',
    help: 'The selected memory',
    labels: ['Memory#'],
    available: hasMemories,
    run: ({ session }) => [session.memory.channel],
  },
];
