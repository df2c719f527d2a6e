/** In the order of `mm` and `mes`, from $30. Those from `fec-listen` on exist only as terminal mode's `SST` values. */
export const UNIT_MODES = [
  'host',
  'pactor-standby',
  'amtor-standby',
  'dual-standby',
  'amtor-listen',
  'pactor-listen',
  'baudot',
  'ascii',
  'cw-paddle',
  'cw',
  'packet300',
  'packet1200',
  'packet9600',
  'fax',
  'voice',
  'fec-listen',
  'demodulator',
  'psk31',
] as const;
export type UnitMode = (typeof UNIT_MODES)[number];

/** Of terminal mode: keys, RTTY, AMTOR, PACTOR and telegraphy. */
export const MENUS = ['K', 'R', 'A', 'P', 'T'] as const;
export type Menu = (typeof MENUS)[number];
