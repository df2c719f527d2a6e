import type { HamlibControl, ReadingSpec, SettingSpec, SettingValues } from '@rigport/core';

/** One of Hamlib's levels or functions, and the setting or reading that stands for it. */
export interface Control {
  readonly kind: 'level' | 'func';
  readonly hamlibName: string;
  readonly setting?: SettingSpec;
  readonly reading?: ReadingSpec;
  /** Hamlib's number for each value, where the value is not that number. */
  readonly values?: HamlibControl['values'];
}

const SWITCH_VALUES = { false: 0, true: 1 };
const AGC_VALUES = { off: 0, superfast: 1, fast: 2, slow: 3, user: 4, medium: 5, auto: 6 };
const AGC_SPEEDS = Object.keys(AGC_VALUES) as (keyof typeof AGC_VALUES)[];

const level = <const Spec extends SettingSpec>(hamlibName: string, setting: Spec) =>
  ({ kind: 'level', hamlibName, setting }) as const;
const fraction = (hamlibName: string, help: string) =>
  level(hamlibName, { type: 'number', minimum: 0, maximum: 1, help: `${help}, as a fraction of full` });
const whole = (hamlibName: string, unit: string, minimum: number, maximum: number, help: string) =>
  level(hamlibName, { type: 'integer', minimum, maximum, unit, help });
const meter = (hamlibName: string, help: string, unit?: string) =>
  ({ kind: 'level', hamlibName, reading: { help, unit } }) as const;
const toggle = (hamlibName: string, help: string) =>
  ({ kind: 'func', hamlibName, setting: { type: 'boolean', help }, values: SWITCH_VALUES }) as const;

/** `dump_state` gives no limits for whole numbers, so these are wide, and the radio has the last word. */
export const CONTROLS = {
  rfPower: fraction('RFPOWER', 'Transmitter power'),
  afGain: fraction('AF', 'Volume'),
  rfGain: fraction('RF', 'Receiver gain'),
  squelchLevel: fraction('SQL', 'Squelch threshold'),
  micGain: fraction('MICGAIN', 'Microphone gain'),
  preampDb: whole('PREAMP', 'dB', 0, 100, 'Preamplifier; 0 is off'),
  attenuatorDb: whole('ATT', 'dB', 0, 100, 'Attenuator; 0 is off'),
  ifShiftHz: whole('IF', 'Hz', -10_000, 10_000, 'IF shift'),
  cwPitchHz: whole('CWPITCH', 'Hz', 0, 5000, 'Pitch of CW'),
  // Not `wpm`, which is the speed of the Morse that a modem beside the radio sends.
  keyerWpm: whole('KEYSPD', 'WPM', 0, 200, "Speed of the radio's own keyer"),
  breakInDelayTenthDots: whole('BKINDL', 'tenths of a dot', 0, 10_000, 'Hang time of semi break-in'),
  agc: { ...level('AGC', { type: 'string', enum: AGC_SPEEDS, help: 'AGC speed' }), values: AGC_VALUES },

  fastAgc: toggle('FAGC', 'Fast AGC'),
  noiseBlanker: toggle('NB', 'Noise blanker'),
  compressor: toggle('COMP', 'Speech compressor'),
  semiBreakIn: toggle('SBKIN', 'Semi break-in'),
  fullBreakIn: toggle('FBKIN', 'Full break-in'),
  monitor: toggle('MON', 'Listen to the transmitted signal'),
  dialLock: toggle('LOCK', "Lock the radio's dial"),
  mute: toggle('MUTE', 'Mute the receiver'),
  squelch: toggle('SQL', 'Squelch'),
  tuner: toggle('TUNER', 'Put the antenna tuner in line'),

  strengthDb: meter('STRENGTH', 'Signal strength, relative to S9', 'dB'),
  rawStrength: meter('RAWSTR', "Signal strength, on the radio's own scale"),
  swr: meter('SWR', 'Standing wave ratio'),
  alc: meter('ALC', 'ALC meter'),
  outputPower: meter('RFPOWER_METER', 'Power meter, as a fraction of full'),
  outputWatts: meter('RFPOWER_METER_WATTS', 'Power meter', 'W'),
  // Not a setting, since switching it on can key the radio past the transmit guard.
  vox: { kind: 'func', hamlibName: 'VOX', reading: { help: 'Whether VOX is on' }, values: SWITCH_VALUES },
} as const satisfies Record<string, Control>;

type Table = typeof CONTROLS;
export type Knob = {
  [Name in keyof Table]: Table[Name] extends { setting: object } ? Name : never;
}[keyof Table];
export type ControlSettings = SettingValues<{ [Name in Knob]: Table[Name]['setting'] }>;
export type ControlReadings = {
  [Name in Exclude<keyof Table, Knob>]: Table[Name]['kind'] extends 'func' ? boolean : number;
};

export type ControlEntries = readonly (readonly [name: string, control: Control])[];
