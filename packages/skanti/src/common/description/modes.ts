import { entryOf, requireEntry, RigportError, type ModeSelection, type ModeSpec } from '@rigport/core';

/** The true widths depend on the filters fitted. These are labels, by which Hamlib's clients choose among the four. */
const FILTER_WIDTHS_HZ = { wide: 6000, intermediate: 2400, narrow: 500, veryNarrow: 250 } as const;
export type Filter = keyof typeof FILTER_WIDTHS_HZ;

export type Emission = 'usb' | 'lsb' | 'r3e' | 'am' | 'telex' | 'cw' | 'mcw';
export type Agc = 'slow' | 'fast' | 'off';

interface Allowed {
  readonly filters: readonly [Filter, ...Filter[]];
  readonly agc: readonly [Agc, ...Agc[]];
}

const SIDEBAND: Allowed = { filters: ['intermediate'], agc: ['slow', 'fast', 'off'] };
const MORSE_FILTERS = ['intermediate', 'wide', 'narrow', 'veryNarrow'] as const;

/** The bandwidth and AGC matrices of the manual's last page, with each mode's default first. */
export const ALLOWED: Record<Emission, Allowed> = {
  usb: SIDEBAND,
  lsb: SIDEBAND,
  r3e: SIDEBAND,
  am: { filters: ['wide'], agc: ['fast', 'off'] },
  telex: { filters: ['veryNarrow'], agc: ['fast'] },
  cw: { filters: MORSE_FILTERS, agc: ['fast', 'slow', 'off'] },
  mcw: { filters: MORSE_FILTERS, agc: ['slow', 'fast', 'off'] },
};

const MODE_NAMES: Record<Emission, string> = {
  usb: 'USB',
  lsb: 'LSB',
  am: 'AM',
  cw: 'CW',
  telex: 'RTTY',
  r3e: 'R3E',
  mcw: 'MCW',
};

/** By Hamlib's names. The radio has no data modes, but WSJT-X and fldigi ask for them and want them read back. */
const EMISSIONS: Readonly<Record<string, Emission>> = {
  ...Object.fromEntries(Object.entries(MODE_NAMES).map(([emission, name]) => [name, emission as Emission])),
  PKTUSB: 'usb',
  PKTLSB: 'lsb',
};

export function emissionOf(modeName: string): Emission {
  return requireEntry('mode', EMISSIONS, modeName);
}

export function filterOf({ name, passbandHz }: ModeSelection): Filter {
  const { filters } = ALLOWED[emissionOf(name)];
  return filters.find((filter) => FILTER_WIDTHS_HZ[filter] === passbandHz) ?? filters[0];
}

/** Names what the radio reports. A client's `PKTUSB` stays so for as long as the radio is in USB. */
export function selectionOf(emission: Emission, filter: Filter, previous?: ModeSelection): ModeSelection {
  const name = previous && emissionOf(previous.name) === emission ? previous.name : MODE_NAMES[emission];
  return { name, passbandHz: FILTER_WIDTHS_HZ[filter] };
}

/** A mode's default filter is always offered: what a set does without it is for the set to decide. */
export function modeSpecs(isFitted: (filter: Filter) => boolean = () => true): Record<string, ModeSpec> {
  return Object.fromEntries(
    Object.entries(EMISSIONS).map(([name, emission]): [string, ModeSpec] => {
      const [normal, ...others] = ALLOWED[emission].filters;
      const othersHz = others.filter(isFitted).map((filter) => FILTER_WIDTHS_HZ[filter]);
      return [name, { passbandsHz: [FILTER_WIDTHS_HZ[normal], ...othersHz] }];
    }),
  );
}

export function defaultAgc(modeName: string): Agc {
  return ALLOWED[emissionOf(modeName)].agc[0];
}

export function requireAgcAllowed(mode: ModeSelection | undefined, agc: Agc): void {
  const emission = mode && entryOf(EMISSIONS, mode.name);
  if (!emission || ALLOWED[emission].agc.includes(agc)) return;
  const allowed = ALLOWED[emission].agc.join(' or ');
  throw new RigportError('rejected', `in ${mode.name} the AGC can only be ${allowed}`);
}
