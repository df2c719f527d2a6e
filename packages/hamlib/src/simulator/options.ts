/** The ways in which one rigctld and its radio differ from another. */
export interface RigctldOptions {
  /** As with `rigctld -o`. */
  readonly vfoMode?: boolean;
  /** 0 is Hamlib 3: `CHKVFO 0`, and no tail to `dump_state`. */
  readonly protocol?: 0 | 1;
  /** 5 puts a colon in the echo after a VFO name, prints short fractions, and admits that the radio is off. */
  readonly hamlibVersion?: 4 | 5;
  /**
   * As the Kenwood back end of 4.5.4: it keeps the radio's VFO, split and PTT for 500 ms whatever the cache is set to,
   * takes VFO B for the transmitter's in any split, and reads the power by running it through its range.
   */
  readonly kenwood?: boolean;
  readonly ptt?: boolean;
  readonly split?: boolean;
  /** False leaves the transmit list of `dump_state` empty. */
  readonly transmitRanges?: boolean;
  /** False for a radio that takes commands and can't be asked anything. */
  readonly readable?: boolean;
  /** How long each reply takes. It tells how the radio was when the command arrived. */
  readonly latencyMs?: number;
}

export const DEFAULT_OPTIONS: Required<RigctldOptions> = {
  vfoMode: false,
  protocol: 1,
  hamlibVersion: 4,
  kenwood: false,
  ptt: true,
  split: true,
  transmitRanges: true,
  readable: true,
  latencyMs: 0,
};
