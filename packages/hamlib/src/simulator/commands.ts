import type { RigctldOptions } from './options.js';
import { INVALID, NOT_AVAILABLE, Refusal, type Radio } from './radio.js';

const FRACTIONS = ['AF', 'RF', 'SQL', 'RFPOWER', 'SWR'];

export interface Command {
  readonly short?: string;
  readonly noVfo?: true;
  /** A getter has one for each value, empty where rigctld prints none. */
  readonly labels?: readonly string[];
  /** It takes as many words as it has parameters. */
  readonly run: (...words: string[]) => unknown;
}

function refuse(number: number): never {
  throw new Refusal(number);
}

function numeric(word: string): number {
  return /^-?[\d.]+(e-?\d+)?$/.test(word) && Number.isFinite(Number(word)) ? Number(word) : refuse(INVALID);
}

/** The commands that reach the radio. A getter returns its values as an array. */
export function radioCommands(radio: Radio, options: Required<RigctldOptions>): Record<string, Command> {
  const splitVfo = () => (options.split ? radio.transmitter : refuse(NOT_AVAILABLE));
  const fraction = (value: number) => (options.hamlibVersion === 4 ? value.toFixed(6) : value);
  return {
    get_vfo: { short: 'v', noVfo: true, labels: ['VFO'], run: () => [radio.selected] },
    get_freq: { short: 'f', labels: ['Frequency'], run: () => [radio.shown.frequencyHz] },
    set_freq: { short: 'F', run: (hz) => radio.tune(radio.shown, numeric(hz)) },
    get_mode: {
      short: 'm',
      labels: ['Mode', 'Passband'],
      run: () => [radio.shown.mode, radio.shown.passbandHz],
    },
    set_mode: {
      short: 'M',
      // As in Hamlib, which drops the change and reports success.
      run: (mode, hz) => radio.keyed || radio.selectMode(radio.receiver, mode, numeric(hz)),
    },
    get_split_vfo: {
      short: 's',
      labels: ['Split', 'TX VFO'],
      run: () => [Number(radio.split), radio.split ? radio.otherName : radio.selected],
    },
    set_split_vfo: {
      short: 'S',
      run(split, vfo) {
        if (!options.split) refuse(NOT_AVAILABLE);
        if (numeric(split) !== 0 && vfo !== radio.otherName) refuse(INVALID);
        radio.split = numeric(split) !== 0;
      },
    },
    get_split_freq: { short: 'i', labels: ['TX Frequency'], run: () => [splitVfo().frequencyHz] },
    set_split_freq: { short: 'I', run: (hz) => radio.tune(splitVfo(), numeric(hz)) },
    set_split_mode: { short: 'X', run: (mode, hz) => radio.selectMode(splitVfo(), mode, numeric(hz)) },
    get_ptt: {
      short: 't',
      labels: ['PTT'],
      run: () => (options.ptt ? [Number(radio.transmitting)] : refuse(NOT_AVAILABLE)),
    },
    set_ptt: {
      short: 'T',
      run(ptt) {
        if (!options.ptt || !/^[0-3]$/.test(ptt)) refuse(INVALID);
        if (ptt === '0') radio.unkey();
        else radio.keyed = true;
      },
    },
    get_level: {
      short: 'l',
      labels: [''],
      run(name) {
        const value = radio.levels.get(name) ?? refuse(NOT_AVAILABLE);
        return [FRACTIONS.includes(name) ? fraction(value) : value];
      },
    },
    set_level: { short: 'L', run: (name, value) => radio.setLevel(name, numeric(value)) },
    get_func: {
      short: 'u',
      labels: [''],
      run: (name) => [Number(radio.functions.get(name) ?? refuse(NOT_AVAILABLE))],
    },
    set_func: {
      short: 'U',
      run: (name, on) =>
        radio.functions.has(name) ? radio.functions.set(name, numeric(on) !== 0) : refuse(NOT_AVAILABLE),
    },
    set_mem: { short: 'E', run: (channel) => radio.selectMemory(numeric(channel)) },
    vfo_op: { short: 'G', run: (operation) => radio.operate(operation) },
  };
}
