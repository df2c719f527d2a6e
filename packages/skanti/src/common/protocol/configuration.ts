import type { Description } from '@rigport/core';
import { FREQUENCY } from '../description/frequencies.js';
import { modeSpecs, type Filter } from '../description/modes.js';
import { SHARED_LEVELS, SHARED_SETTINGS, type Power } from '../description/specs.js';

/** The hardware in the transceiver unit (§4.5.1). */
export type Configuration = {
  /** As the manual labels them: X1A or X1B, and X2 to X5. */
  readonly filters: readonly string[];
  readonly duplex: boolean;
  readonly standard: 'CEPT' | 'FCC';
  readonly mfFilter: boolean;
  readonly powerWatts: 250 | 750;
};

/** The manual has one X in §4.5.1 and two in its last pages, and a real set has been seen to send a small x. */
const LABELS = /\*X(1[AB](?:X?2)?(?:X?3)?(?:X?4)?(?:X?5)?)([SD])([CF])(M?)(P?)$/i;

/** Inferred: the manual does not say which position serves which key. */
const FILTER_POSITIONS: Record<Filter, string> = {
  intermediate: 'X1',
  wide: 'X3',
  narrow: 'X4',
  veryNarrow: 'X5',
};
const POWERS_OF_EVERY_SET: readonly Power[] = ['low', 'medium', 'full'];

export function parseConfiguration(labels: string): Configuration | undefined {
  const [, filters, duplex, standard, mfFilter, highPower] = LABELS.exec(labels.toUpperCase()) ?? [];
  if (!filters) return undefined;
  return {
    filters: Array.from(filters.matchAll(/\d[AB]?/g), ([position]) => `X${position}`),
    duplex: duplex === 'D',
    standard: standard === 'C' ? 'CEPT' : 'FCC',
    mfFilter: mfFilter === 'M',
    powerWatts: highPower ? 750 : 250,
  };
}

export function identityOf(configuration: Configuration | undefined): string {
  if (!configuration) return 'TRP8000';
  return `TRP8000, ${configuration.powerWatts} W, filters ${configuration.filters.join(' ')}`;
}

/** Narrows a description to one set. One that did not tell is taken for a 250 W set with every filter. */
export function describeSet(description: Description, configuration: Configuration | undefined): Description {
  const fullWatts = configuration?.powerWatts ?? FREQUENCY.powerWatts[1];
  const { power } = SHARED_SETTINGS;
  const isFitted = (filter: Filter) =>
    configuration?.filters.some((label) => label.startsWith(FILTER_POSITIONS[filter])) ?? true;
  return {
    ...description,
    frequency: {
      ...(description.frequency ?? FREQUENCY),
      powerWatts: [fullWatts * SHARED_LEVELS.RFPOWER.values.low, fullWatts],
    },
    modes: modeSpecs(isFitted),
    settings: {
      ...description.settings,
      power: fullWatts === 750 ? power : { ...power, enum: POWERS_OF_EVERY_SET },
    },
  };
}
