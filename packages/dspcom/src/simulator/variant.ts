/** What the manual leaves open, or says in two ways. */
export const DEFAULT_VARIANT = {
  /** By its number in terminal mode's `SST`: PACTOR standby. */
  powerUpMode: 1,
  /** A bare ACK, or a refusal, is followed by CR. */
  crAfterAck: false,
  /** Status values from 10 on are hex. */
  statusInHex: false,
  /** Both terminal modes echo what is typed. */
  terminalEcho: true,
  /** A character enters the echo buffer when it starts, not when it has been sent. */
  echoesEarly: false,
  /** Selecting a mode breaks a link. Otherwise it is refused. */
  modeChangeEndsLink: true,
  /** An orderly disconnect by the other station sets error 7. */
  reportsRemoteEnd: true,
  /** Setting the tones toggles the reverse flag. */
  tonesFlipPolarity: false,
  /** `ftg` gives the mark frequency, not the dial's. */
  reportsMarkFrequency: false,
  /** The AMTOR menu's `FEC` transmits. */
  fecCommandKeys: false,
  faxFlagName: 'JVFAX8',
  mailboxPrompt: 'cmd:',
  messageEnd: 'NNNN',
  /** `@E0` leads to the power-up mode, not to terminal mode. */
  packetExitsToPowerUp: false,
  /** `QRES` and leaving KISS restart the whole unit, not just the packet firmware. */
  firmwareRestartsUnit: false,
  hasKiss: true,
};

export type DspcomVariant = typeof DEFAULT_VARIANT;
