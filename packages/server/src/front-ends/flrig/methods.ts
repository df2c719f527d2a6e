import { parseValue, RigportError } from '@rigport/core';
import type { Client } from '../../station/client.js';
import type { Vfo } from '../../station/dial.js';
import type { Station } from '../../station/station.js';
import { parseFrequencyHz } from '../../frequency-text.js';
import { controlsOf, toHamlib } from '../common/hamlib-controls.js';
import type { Keying } from './keying.js';
import type { RpcValue } from '../common/xml-rpc.js';

/** One program, over all its connections. */
export interface Visit {
  readonly station: Station;
  readonly client: Client;
  readonly keying: Keying;
  vfo: Vfo;
}

// eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- a setter returns nothing
type Result = RpcValue | void;
type Method = (visit: Visit, ...parameters: string[]) => Result | Promise<Result>;

/** The flrig whose calls these are. Hamlib chooses what to call by it. */
const FLRIG_VERSION = '1.3.54';
const LOWER_SIDEBAND = ['LSB', 'PKTLSB', 'RTTY', 'CWR'];
/** The answer for a reading that is not known. Several programs give the rig up at a fault. */
const UNKNOWN = '';
/** flrig's meter has 0 at S0 and 50 at S9, which Hamlib calls 0 dB, and 100 at 60 dB above. */
const [S0_DB, TOP_DB] = [-54, 60];

const whole = (name: string, word: string) => parseValue(name, { type: 'integer', minimum: 0 }, word);

function readable<T>(station: Station, value: T): T {
  station.dial.requireReadable();
  return value;
}

async function level(station: Station, name: string): Promise<number | undefined> {
  const control = controlsOf(station, 'levels')[name];
  return control && toHamlib(control, await station.controls.poll(control.source));
}

function textMethod(kind: 'fsk' | 'cw'): Method {
  return ({ keying }, ...[text]) => {
    if (text === undefined) throw new RigportError('invalid-argument', 'the text is missing');
    return keying.text(kind, text);
  };
}

function vfoMethods(suffix: string, pick: (visit: Visit) => Vfo): Record<string, Method> {
  return {
    [`rig.get_vfo${suffix}`]: (visit) => String(visit.client.readFrequencyHz(pick(visit))),
    [`rig.set_vfo${suffix}`]: (visit, frequency = '') =>
      visit.client.answer(() =>
        visit.station.dial.setFrequency(pick(visit), parseFrequencyHz(frequency.trim())),
      ),
    [`rig.get_mode${suffix}`]: ({ station }) => readable(station, station.dial.mode?.name ?? 'None'),
    [`rig.set_mode${suffix}`]: ({ station, client }, mode = '') =>
      client.answer(() => station.dial.setMode(mode.trim().toUpperCase(), 'keep')),
    [`rig.get_bw${suffix}`]: ({ station }) => [
      String(readable(station, station.dial.mode?.passbandHz ?? 0)),
      '',
    ],
    // Hamlib calls it without an argument, to see whether it exists.
    [`rig.set_bw${suffix}`]: (visit, width) =>
      width ? setPassband(visit, whole('the width', width)) : undefined,
  };
}

function passbandsHz({ dial }: Station): readonly number[] {
  return dial.modes[dial.mode?.name ?? '']?.passbandsHz ?? [0];
}

/** fldigi sends the place in the list that it was given, and Hamlib sends hertz. */
function setPassband({ station, client }: Visit, number: number): Promise<void> {
  const { dial } = station;
  const name = dial.mode?.name;
  if (!name) throw new RigportError('rejected', 'set the mode before the width');
  return client.answer(() => dial.setMode(name, passbandsHz(station)[number] ?? number));
}

export const METHODS: Readonly<Record<string, Method>> = {
  'system.listMethods': () => Object.keys(METHODS),
  'main.get_version': () => FLRIG_VERSION,
  'rig.get_xcvr': ({ station }) => station.slots.map(({ description }) => description.name).join(' + '),
  ...vfoMethods('', ({ vfo }) => vfo),
  ...vfoMethods('A', () => 'A'),
  ...vfoMethods('B', () => 'B'),
  'rig.set_frequency': (visit, frequency) => METHODS['rig.set_vfo']?.(visit, frequency),
  'rig.get_AB': ({ vfo }) => vfo,
  'rig.set_AB'(visit, vfo) {
    visit.vfo = parseValue('the VFO', { type: 'string', enum: ['A', 'B'] } as const, vfo);
  },
  'rig.get_split': ({ station }) => Number(readable(station, station.dial.split)),
  'rig.set_split': ({ station, client }, on = '') =>
    client.answer(() => station.dial.setSplit(whole('split', on) > 0)),
  'rig.get_modes': ({ station }) => Object.keys(station.dial.modes),
  'rig.get_bws': ({ station }) => [['Bandwidth', ...passbandsHz(station).map(String)]],
  'rig.get_sideband': ({ station }) => (LOWER_SIDEBAND.includes(station.dial.mode?.name ?? '') ? 'L' : 'U'),
  'rig.get_notch': () => 0,
  'rig.set_notch'(_visit, frequency = '') {
    if (whole('the notch', frequency) > 0) throw new RigportError('unsupported', 'this station has no notch');
  },

  async 'rig.get_smeter'({ station }) {
    const decibels = await level(station, 'STRENGTH');
    if (decibels === undefined) return UNKNOWN;
    return String(Math.round(50 + (50 * decibels) / (decibels < 0 ? -S0_DB : TOP_DB)));
  },
  async 'rig.get_pwrmeter'({ station }) {
    const fraction = await level(station, 'RFPOWER_METER');
    return fraction === undefined ? UNKNOWN : String(Math.round(100 * fraction));
  },
  'rig.get_pwrmeter_scale': () => '1',

  'rig.get_ptt': ({ station }) => Number(readable(station, station.guard.keyed)),
  'rig.set_ptt': ({ keying }, ptt = '') => keying.setPtt(whole('PTT', ptt) > 0),
  'rig.fskio_text': textMethod('fsk'),
  'rig.cwio_text': textMethod('cw'),
  'rig.cwio_get_wpm'({ station: { controls } }) {
    const wpm = controls.find('settings', 'wpm') && controls.value('wpm');
    return wpm === undefined ? UNKNOWN : Number(wpm);
  },
  'rig.cwio_set_wpm': ({ station, client }, wpm) => client.answer(() => station.controls.set('wpm', wpm)),
  'rig.shutdown'() {
    throw new RigportError('rejected', 'rigport goes on running, since other programs may need the station');
  },
};
