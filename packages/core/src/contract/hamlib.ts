import type { ErrorCode } from './errors.js';

/** Bit numbers in Hamlib's 64-bit masks, by the names that its protocol uses. */
export type HamlibBits = Readonly<Record<string, number>>;

/** Numbers the names in order; a dash holds the place of a bit that has no use here. */
function bits(names: string): HamlibBits {
  return Object.fromEntries(names.split(' ').flatMap((name, bit) => (name === '-' ? [] : [[name, bit]])));
}

export const HAMLIB_MODES = bits(
  'AM CW USB LSB RTTY FM WFM CWR RTTYR AMS PKTLSB PKTUSB PKTFM ECSSUSB ECSSLSB FAX SAM SAL SAH DSB',
);
export const HAMLIB_LEVELS: HamlibBits = {
  ...bits('PREAMP ATT - AF RF SQL IF - - - - CWPITCH RFPOWER MICGAIN KEYSPD - - AGC BKINDL'),
  RAWSTR: 26,
  SWR: 28,
  ALC: 29,
  STRENGTH: 30,
  RFPOWER_METER: 32,
  RFPOWER_METER_WATTS: 39,
};
export const HAMLIB_FUNCTIONS: HamlibBits = {
  ...bits('FAGC NB COMP VOX - - SBKIN FBKIN - - - - MON - - - LOCK MUTE - - SQL'),
  TUNER: 30,
};
export const HAMLIB_PARAMETERS = bits('ANN APO BACKLIGHT - BEEP TIME BAT KEYLIGHT');
export const HAMLIB_VFO_OPERATIONS = bits(
  'CPY XCHG FROM_VFO TO_VFO MCL UP DOWN BAND_UP BAND_DOWN LEFT RIGHT TUNE TOGGLE',
);

/** The levels and parameters that are fractions or measurements. All others are whole numbers. */
export const HAMLIB_FLOATS: ReadonlySet<string> = new Set(
  'AF RF SQL RFPOWER MICGAIN SWR ALC RFPOWER_METER RFPOWER_METER_WATTS BACKLIGHT BAT KEYLIGHT'.split(' '),
);

/** The number after `RPRT`. Where codes share one, the first is the one that it is read back as. */
export const HAMLIB_ERRORS: Readonly<Record<ErrorCode, number>> = {
  'invalid-argument': -1,
  'invalid-config': -2,
  timeout: -5,
  port: -6,
  internal: -7,
  protocol: -8,
  rejected: -9,
  cancelled: -9,
  limit: -9,
  unsupported: -11,
  locked: -19,
};
