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
  /** When HF terminal mode shows its menu's prompt. */
  menuPrompt: 'after-escape' as 'after-escape' | 'after-command' | 'never',
  /** A character enters the echo buffer when it starts, not when it has been sent. */
  echoesEarly: false,
  /** A link's block enters it when it is first sent, not when it is acknowledged. */
  echoesUnacknowledged: false,
  /** What `mm 0` does. The manual lists that value in brackets. */
  modeZero: 'deselects' as 'deselects' | 'ignored' | 'refused',
  /** After `ma` or `mp` alone, status byte 5 names that mode. Otherwise it is 0, "ready for commands". */
  readyNamesMode: true,
  /** Selecting a mode breaks a link. Otherwise it is refused. */
  modeChangeEndsLink: true,
  /** An orderly disconnect by the other station sets error 7. */
  reportsRemoteEnd: true,
  /** Setting the tones toggles the reverse flag. */
  tonesFlipPolarity: false,
  /** `ftg` gives the mark frequency, not the dial's. */
  reportsMarkFrequency: false,
  /** The transceiver ignores a frequency above this one, and the unit reports no error. */
  radioIgnoresAboveHz: 999_999_999,
  /** The AMTOR menu's `FEC` transmits. */
  fecCommandKeys: false,
  faxFlagName: 'JVFAX8',
  mailboxPrompt: 'cmd:',
  /** How long the mailbox works before it answers and prompts. */
  mailboxDelayMs: 0,
  /** A line that holds this ends a message. If it is empty, an empty line does. */
  messageEnd: 'NNNN',
  /** `@E0` leads to the power-up mode, not to terminal mode. */
  packetExitsToPowerUp: false,
  /** `QRES` and leaving KISS restart the whole unit, not just the packet firmware. */
  firmwareRestartsUnit: false,
  hasKiss: true,
  /** The packet firmware keeps its settings while the unit is in an HF mode. */
  firmwareKeepsSettings: false,
  monitorsOwnFrames: true,
  /** Of host mode's `mm`; the other of 6 and 7 is ASCII. */
  baudotCode: 6,
  /** The type that the unit is set to, by its number. */
  transceiver: 0,
  /** `ft` takes the dial's frequency, not the mark tone's. */
  tunesDial: false,
  /** In PSK31, `CENter` moves the PSK31 tone. Otherwise it moves RTTY's. */
  pskHasCenter: true,
  /** Opening a command ends a PSK31 transmission. */
  commandEndsPsk: false,
  /** PACTOR's automatic coding clears the top bit. */
  autoCodingHasSevenBits: false,
  /** Calls are answered after `ma` or `mp` alone. */
  answersWhenReady: false,
  /** On a link, status bit 6 is set whoever has the turn. */
  sendingBitIgnoresTurn: false,
  /** How long `mm` takes. */
  modeChangeMs: 0,
  /** The flag for decoding Morse reads 0 in other modes. */
  cwFlagOnlyInCw: false,
  version: 'DSPCOM simulator 1.0',
};

export type DspcomVariant = typeof DEFAULT_VARIANT;
