import type { Cache } from './cache.js';
import type { RigctldOptions } from './options.js';
import { INVALID, NOT_AVAILABLE, Refusal, type Radio, type Vfo } from './radio.js';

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

export function numeric(word: string): number {
  return /^-?[\d.]+(e-?\d+)?$/.test(word) && Number.isFinite(Number(word)) ? Number(word) : refuse(INVALID);
}

/** What stands between a command and the radio. */
export interface BackEnd {
  readonly cache: Cache;
  /** The back end's own memory of the radio's VFO, split and PTT. */
  readonly statusCache: Cache;
  /** The setters that the radio takes without obeying. */
  readonly ignored: ReadonlySet<string>;
  readonly violation: (message: string) => void;
}

/** The commands that reach the radio. A getter returns its values as an array. */
export function radioCommands(
  radio: Radio,
  options: Required<RigctldOptions>,
  { cache, statusCache, ignored, violation }: BackEnd,
): Record<string, Command> {
  const vfoName = (): Radio['selected'] | 'MEM' => (radio.onMemory ? 'MEM' : radio.selected);
  const status = () =>
    statusCache.get('status', () => ({ vfo: vfoName(), split: radio.split, ptt: radio.transmitting }));
  /** Hamlib goes on addressing this VFO until `get_vfo` or `set_vfo` tells it otherwise. */
  let believed: ReturnType<typeof vfoName> | undefined;
  const current = (): Vfo => {
    believed ??= vfoName();
    if (believed === vfoName()) return radio.shown;
    return believed === 'MEM' ? radio.memoryDial : radio.vfos[believed];
  };
  const splitVfo = () => (options.split ? radio.transmitter : refuse(NOT_AVAILABLE));
  const fraction = (value: number) => (options.hamlibVersion === 4 ? value.toFixed(6) : value);
  return {
    get_vfo: {
      short: 'v',
      noVfo: true,
      labels: ['VFO'],
      run: () => [cache.get('vfo', () => (believed = status().vfo))],
    },
    set_vfo: {
      short: 'V',
      noVfo: true,
      run(vfo) {
        radio.selected = believed = vfo === 'VFOA' || vfo === 'VFOB' ? vfo : refuse(INVALID);
        radio.onMemory = false;
        cache.forget('vfo', 'mode');
      },
    },
    get_freq: {
      short: 'f',
      labels: ['Frequency'],
      run: () => [cache.get(`frequency ${believed}`, () => current().frequencyHz)],
    },
    set_freq: {
      short: 'F',
      run(hz) {
        if (!ignored.has('set_freq')) radio.tune(current(), numeric(hz));
        cache.put(`frequency ${believed}`, numeric(hz));
      },
    },
    get_mode: {
      short: 'm',
      labels: ['Mode', 'Passband'],
      run: () => cache.get('mode', () => [radio.shown.mode, radio.shown.passbandHz]),
    },
    set_mode: {
      short: 'M',
      run(mode, hz) {
        // As in Hamlib, which drops the change and reports success.
        if (radio.keyed) return;
        if (ignored.has('set_mode')) return void cache.put('mode', [mode, hz]);
        radio.selectMode(radio.receiver, mode, numeric(hz));
        cache.forget('mode');
      },
    },
    get_split_vfo: {
      short: 's',
      labels: ['Split', 'TX VFO'],
      run: () => cache.get('split', () => (status().split ? [1, radio.otherName] : [0, radio.selected])),
    },
    set_split_vfo: {
      short: 'S',
      run(split, vfo) {
        if (!options.split) refuse(NOT_AVAILABLE);
        if (numeric(split) !== 0 && vfo !== radio.otherName) refuse(INVALID);
        if (radio.keyed) return;
        if (!ignored.has('set_split_vfo')) radio.split = numeric(split) !== 0;
        cache.put('split', [split, vfo]);
      },
    },
    get_split_freq: {
      short: 'i',
      labels: ['TX Frequency'],
      run: () => [(options.kenwood && radio.split ? radio.vfos.VFOB : splitVfo()).frequencyHz],
    },
    set_split_freq: {
      short: 'I',
      run: (hz) => ignored.has('set_split_freq') || radio.tune(splitVfo(), numeric(hz)),
    },
    get_split_mode: {
      short: 'x',
      labels: ['TX Mode', 'TX Passband'],
      run: () => [splitVfo().mode, splitVfo().passbandHz],
    },
    set_split_mode: {
      short: 'X',
      run: (mode, hz) =>
        radio.keyed || ignored.has('set_split_mode') || radio.selectMode(splitVfo(), mode, numeric(hz)),
    },
    get_ptt: {
      short: 't',
      labels: ['PTT'],
      run: () => (options.ptt ? [Number(cache.get('ptt', () => status().ptt))] : refuse(NOT_AVAILABLE)),
    },
    set_ptt: {
      short: 'T',
      run(ptt) {
        if (!options.ptt || !/^[0-3]$/.test(ptt)) refuse(INVALID);
        cache.put('ptt', ptt !== '0');
        if (ignored.has('set_ptt')) return;
        if (ptt === '0') radio.unkey();
        else radio.keyed = true;
      },
    },
    get_level: {
      short: 'l',
      labels: [''],
      run(name) {
        const value = radio.levels.get(name) ?? refuse(NOT_AVAILABLE);
        if (options.kenwood && name === 'RFPOWER' && radio.keyedByCommand)
          violation('the power was run through its range during a transmission');
        return [FRACTIONS.includes(name) ? fraction(value) : value];
      },
    },
    set_level: {
      short: 'L',
      run: (name, value) => ignored.has('set_level') || radio.setLevel(name, numeric(value)),
    },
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
