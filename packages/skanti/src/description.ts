import type { Description, ModeSpec } from '@rigport/core';

/** The true widths depend on the filters fitted. These are labels, by which Hamlib's clients choose among the four. */
export const FILTER_WIDTHS_HZ = { wide: 6000, intermediate: 2400, narrow: 500, veryNarrow: 250 } as const;
export type Filter = keyof typeof FILTER_WIDTHS_HZ;

export type Emission = 'usb' | 'lsb' | 'am' | 'telex' | 'cw';

/** The manual's bandwidth matrix, with each mode's default first. */
export const ALLOWED_FILTERS: Record<Emission, readonly [Filter, ...Filter[]]> = {
  usb: ['intermediate'],
  lsb: ['intermediate'],
  am: ['wide'],
  telex: ['veryNarrow'],
  cw: ['intermediate', 'wide', 'narrow', 'veryNarrow'],
};

/** By Hamlib's names. The radio has no data modes, but WSJT-X and fldigi ask for them and want them read back. */
export const EMISSIONS: Readonly<Record<string, Emission>> = {
  USB: 'usb',
  LSB: 'lsb',
  AM: 'am',
  CW: 'cw',
  RTTY: 'telex',
  PKTUSB: 'usb',
  PKTLSB: 'lsb',
};

function modeSpec(emission: Emission): ModeSpec {
  const [normal, ...others] = ALLOWED_FILTERS[emission];
  return { passbandsHz: [FILTER_WIDTHS_HZ[normal], ...others.map((filter) => FILTER_WIDTHS_HZ[filter])] };
}

export const description = {
  model: 'skanti',
  hamlibNumber: 14004,
  manufacturer: 'Skanti',
  name: 'TRP8000 control unit',
  role: 'radio',
  evidence: 'simulator',
  line: { baudRate: 300, dataBits: 7, parity: 'odd', stopBits: 1 },
  baudRates: [300, 2400],
  capabilities: ['ptt'],
  frequency: {
    receiveRanges: [[10_000, 30_000_000]],
    transmitRanges: [[1_600_000, 30_000_000]],
    stepHz: 100,
    split: true,
    powerWatts: [10, 250],
  },
  modes: Object.fromEntries(Object.entries(EMISSIONS).map(([name, emission]) => [name, modeSpec(emission)])),
} as const satisfies Description;
