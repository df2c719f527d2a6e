import { RigportError } from '@rigport/core';
import type { Options } from 'yargs';

interface Inapplicable {
  readonly short: string;
  readonly reason: string;
  /** Values that ask for what happens anyway. */
  readonly accepted?: readonly string[];
  readonly takesNoValue?: true;
}

const OWN_PTT = "the key goes through the device's own port; leave the flag out";
const NO_DCD = 'none of these devices reports a squelch state; leave the flag out';
const NO_TWIDDLE = 'it is for radios whose VFOs are swapped to be read; leave the flag out';
const NO_MULTICAST = 'there is no multicast; use \\subscribe to follow changes';

/** rigctld's flags that can't apply here, by their long names. */
const INAPPLICABLE: Readonly<Record<string, Inapplicable>> = {
  'ptt-type': { short: 'P', reason: OWN_PTT, accepted: ['RIG', 'RIGMICDATA'] },
  'ptt-file': { short: 'p', reason: OWN_PTT },
  'dcd-type': { short: 'D', reason: NO_DCD, accepted: ['NONE'] },
  'dcd-file': { short: 'd', reason: NO_DCD },
  civaddr: { short: 'c', reason: 'it is for Icom radios; leave the flag out' },
  separator: {
    short: 'S',
    reason: 'each command chooses its separator, as in ";f"',
    accepted: ['\n', '\\N'],
  },
  twiddle_timeout: { short: 'W', reason: NO_TWIDDLE, accepted: ['0'] },
  twiddle_rit: { short: 'w', reason: NO_TWIDDLE, accepted: ['0'] },
  uplink: { short: 'x', reason: 'it is for satellite radios; leave the flag out', accepted: ['0'] },
  'multicast-addr': { short: 'M', reason: NO_MULTICAST, accepted: ['0.0.0.0'] },
  'multicast-port': { short: 'n', reason: NO_MULTICAST },
  password: {
    short: 'A',
    reason: 'there are no passwords; listen on loopback and reach it through ssh or a VPN',
  },
  'rigctld-idle': {
    short: 'R',
    reason: 'the port stays open so that the transmitter can always be released; leave the flag out',
    takesNoValue: true,
  },
};

export const INAPPLICABLE_FLAGS: Record<string, Options> = Object.fromEntries(
  Object.entries(INAPPLICABLE).map(([name, { short, reason, accepted = [], takesNoValue }]) => {
    const refuse = (value: unknown) => {
      if (typeof value === 'string' && accepted.includes(value.toUpperCase())) return;
      throw new RigportError('invalid-config', `-${short} (--${name}) does not apply: ${reason}`);
    };
    return [name, { alias: short, type: takesNoValue ? 'boolean' : 'string', hidden: true, coerce: refuse }];
  }),
);
