import type { Transport } from '@rigport/core';

/** The readings that the manual leaves open, and that the driver is tested with either way. Each has its default. */
export const READINGS = {
  /** Text leaves the input buffer for the next block while the present one is on the air. */
  assemblesAhead: true,
  /** On a link, a block is echoed as it starts rather than while the one before it is on the air. */
  echoesOneBlock: true,
  /** A command that is refused for the mode or for a link still takes its arguments, which else run as commands. */
  readsRefusedArguments: true,
  /** Outside links, text is echoed as it starts rather than when it has been sent. */
  echoesEarly: true,
  /** $8006 ends RTTY too, not only links and FEC. */
  abortEndsRtty: true,
  /** $800E unkeys at once rather than after the PTT OFF delay. */
  receivesAtOnce: true,
  /** The switches that revision D withdrew ($8043, $8045, $8048) still work rather than being refused. */
  keepsWithdrawnSwitches: true,
  /** Parameters outlast a switch between CLOVER and FSK. */
  keepsParameters: true,
  /** $8033 and $8034 are echoed. */
  echoesStreamSwitches: true,
  /** $8027 and $80A2 have the lengths of their descriptions, not the longer ones of the tables. */
  shortReports: true,
  /** The end of FEC goes without $8023. */
  endsFecSilently: true,
  /** A failed P-MODE call is reported with $8024, not only by the return to standby. */
  reportsFailedCalls: true,
  /** $807A and $8073 tell when a link has no traffic. */
  reportsIdle: true,
  /** $8009 is answered only after the self-test, not echoed before it as well. */
  announcesResetOnce: true,
  /** The firmware takes commands as soon as the boot block has sent $8009, rather than a moment later. */
  startsAtOnce: true,
  /** A word that is no character ends a string, rather than only the null. */
  endsStringsEarly: true,
  /** Tones and filter outlast a change of the FSK code, rather than going back to that code's own. */
  keepsTones: true,
};

export interface HalSimulatorOptions extends Partial<typeof READINGS> {
  readonly model?: 'DSP4100' | 'DXP38';
  /** The manual does not give the DXP38's. */
  readonly productId?: number;
  /** The DXP38 starts with $8043, $8045 and $8048 on. The manual gives their defaults only for firmware 5.1. */
  readonly withdrawnSwitchesOn?: boolean;
  /** The special version that has $80FF. */
  readonly commercial?: boolean;
  /** The codes of further commands that its firmware does not have. */
  readonly lacks?: readonly number[];
  /** The version of its S28 file, by default 5.1. */
  readonly firmware?: readonly [major: number, minor: number];
  /** From the `@` of a reset to the end of the self-test. */
  readonly selfTestMs?: number;
  /** $8014 is echoed only when someone answers the CQ. */
  readonly echoesCqLate?: boolean;
  /** A new link selects the stream of received data without saying so. */
  readonly linksSelectReceived?: boolean;
  /** The echo leaves these bytes out. */
  readonly neverEchoes?: readonly number[];
  /** The TX light is missing from $807D. */
  readonly hidesTxLight?: boolean;
  /** As with a cable that lacks the wire. */
  readonly ignoresDtr?: boolean;
  /** Selecting the present FSK code again brings its own tones back. */
  readonly reselectingResetsTones?: boolean;
  /** A link is reported idle as its last block starts, not when that has been acknowledged. */
  readonly idlesEarly?: boolean;
  /** $8007 ends FEC at once, with whatever is on the air. */
  readonly cutsFecShort?: boolean;
  /** With lower case on, AMTOR still sends only the punctuation of Appendix D. */
  readonly plainAmtorPunctuation?: boolean;
  readonly atMode?: boolean;
  /** The unit starts with a damaged S28 file. */
  readonly damagedFirmware?: boolean;
  readonly flashFault?: 'erase' | 'write';
  /** Opens the far end of the secondary port, as in `(baudRate) => radio.line.open(baudRate)`. */
  readonly secondary?: (baudRate: number) => Transport;
}

export type Options = HalSimulatorOptions & typeof READINGS;
