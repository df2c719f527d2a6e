import {
  EXTRA_WAIT_MS,
  type Json,
  type ReadingTable,
  type SettingStore,
  type SettingTable,
  type SettingValues,
} from '@rigport/core';

const flag = (help: string) => ({ type: 'boolean', help }) as const;
const whole = (minimum: number, maximum: number, help: string, unit?: string) =>
  ({ type: 'integer', minimum, maximum, help, unit }) as const;
const tensOfMs = (minimum: number, maximum: number, help: string) =>
  ({ ...whole(minimum, maximum, help, 'ms'), multipleOf: 10 }) as const;
const line = (maxLength: number, help: string) =>
  ({
    type: 'string',
    maxLength,
    pattern: '^[ -~]+$',
    form: `1 to ${maxLength} printable ASCII characters`,
    help: `${help}; @ is the own call, # the time, \\ a new line`,
  }) as const;

export const SETTINGS = {
  extraWaitMs: EXTRA_WAIT_MS,
  baudotCode: {
    type: 'integer',
    enum: [6, 7],
    default: 6,
    help: "Host mode's number for Baudot, which the manual gives both ways; the other one is ASCII",
  },
  dataMode: {
    type: 'string',
    enum: [
      'baudot',
      'ascii',
      'psk31',
      'qpsk31',
      'amtor',
      'amtor-fec',
      'pactor',
      'pactor-fec',
      'cw',
      'packet300',
      'packet1200',
      'packet9600',
      'fax',
      'voice',
      'demodulator',
    ],
    default: 'baudot',
    help: 'What the unit sends and receives',
  },
  mycall: {
    type: 'string',
    pattern: '^[A-Z0-9/-]{3,9}$',
    form: '3 to 9 letters, digits, dashes or slashes',
    upperCase: true,
    help: 'Own call sign: at most 8 characters for PACTOR, 6 and an SSID for packet radio',
  },
  selcal: {
    type: 'string',
    pattern: '^[A-Z]{4}$',
    form: '4 letters',
    upperCase: true,
    help: 'Own AMTOR selcal',
  },
  baud: {
    type: 'number',
    minimum: 31,
    maximum: 300,
    unit: 'Bd',
    help: 'RTTY speed, rounded to a whole number',
  },
  markHz: whole(300, 2400, 'Mark tone of RTTY, AMTOR and PACTOR, and the centre of PSK31', 'Hz'),
  spaceHz: whole(300, 3400, 'Space tone of RTTY, AMTOR and PACTOR', 'Hz'),
  lowerSideband: flag('The transceiver is on LSB'),
  reverse: flag('Swap mark and space'),
  usos: flag('Unshift on space when receiving Baudot'),
  diddle: flag('Send shift characters while RTTY idles'),
  squelch: flag('Print RTTY and PSK31 only while there is a carrier'),
  txDelayMs: tensOfMs(0, 70, 'From PTT to the first tone in the HF modes'),
  cwId: flag('Identify in Morse during RTTY, AMTOR and PACTOR'),

  wpm: whole(5, 99, 'Morse speed', 'WPM'),
  cwDecode: flag('Decode received Morse'),
  cwPaddle: { ...flag('Between texts, leave the keyer to the paddle'), default: false },

  amtorCallAttempts: whole(1, 200, 'Calls before AMTOR gives up'),
  pactorCallAttempts: whole(2, 100, 'Calls before PACTOR gives up'),
  pactorFecRepeats: whole(1, 5, 'How often a PACTOR broadcast sends each block'),
  pactorCoding: {
    type: 'string',
    enum: ['auto', 'ascii', 'huffman', 'binary'],
    help: 'How PACTOR codes data; huffman carries only text, and only a DSPCOM understands binary',
  },
  amtorLowerCase: flag('Carry lower case in AMTOR, as APLINK does'),
  dualStandby: { ...flag('When listening, answer both AMTOR and PACTOR'), default: false },
  idleDisconnect: flag('End an AMTOR or PACTOR link that carries nothing'),
  idleSeconds: whole(5, 240, 'How long a link may carry nothing', 's'),
  sendConnectText: flag('Greet a caller with connectText'),
  connectText: line(80, 'Greeting for callers'),
  answerWru: flag('Answer "who are you" in AMTOR'),
  wruText: line(40, 'Answer to "who are you"'),
  wruCharacter: {
    type: 'string',
    pattern: '^[#$%&*@]$',
    form: 'one of # $ % & * @',
    help: 'The character that stands for "who are you" in terminal programs',
  },
  mailbox: flag('When listening, put callers through to the mailbox'),

  nativeKiss: {
    ...flag("Use the firmware's KISS, if the unit has it: any frame, but no links"),
    default: false,
  },
  packetTxDelayMs: tensOfMs(0, 640, 'From PTT to the first packet'),
  packetPersistence: whole(0, 255, 'Chance, in 256ths, of sending in a free slot'),
  packetSlotTimeMs: tensOfMs(0, 1270, 'Wait between two such chances'),
  packetFullDuplex: flag('Send without waiting for a free channel'),
  packetWindowFrames: whole(1, 7, 'Frames that may be unacknowledged'),
  packetRetries: whole(0, 127, 'Tries before a packet link fails; 0 is for ever'),
  packetRoundTripMs: tensOfMs(160, 60_000, 'First estimate of the time until an acknowledgement'),
  packetAckDelayMs: tensOfMs(0, 60_000, 'Wait before acknowledging (T2)'),
  packetLinkCheckMs: tensOfMs(0, 600_000, 'Silence before a packet link is checked (T3)'),
  packetEqualizer: flag("Equalise audio that comes from a speaker output, not from the radio's demodulator"),
  packet9600FilterHz: {
    type: 'integer',
    enum: [3800, 5800, 7700, 9600, 11_500],
    unit: 'Hz',
    help: 'Cut-off of the 9600 baud transmit filter',
  },

  faxEightBit: flag('FAX transmit data has 8 bits (JVComm32) rather than 6 (JVFAX)'),
  voiceFilter: {
    type: 'string',
    enum: ['bypass', 'denoise', 'auto-notch', 'notch', 'bandpass'],
    default: 'bypass',
    help: 'Audio filter of the voice mode',
  },

  transceiver: {
    type: 'string',
    enum: ['none', 'icom', 'ft747', 'ft890', 'kenwood', 'sg2000'],
    help: 'The radio on the XCVR CONTROL socket; with one, the unit has a frequency',
  },
  icomAddress: {
    type: 'string',
    pattern: '^[0-9A-F]{2}$',
    form: 'two hex digits',
    upperCase: true,
    help: 'CI-V address; 04 also selects the short frequencies of the IC-735',
  },
} as const satisfies SettingTable;

export type DspcomSettings = SettingValues<typeof SETTINGS>;
export type SettingName = keyof DspcomSettings;
export type DspcomMode = DspcomSettings['dataMode'];

export const READINGS = {
  version: { help: 'Firmware version' },
  selfTest: { help: 'Faults that the self-test found, and whether the second port is fitted' },
  status: { help: 'The status bytes, decoded' },
  linkStatus: { help: 'What an AMTOR or PACTOR link is doing' },
  linkStatistics: { help: "The unit's figures for the last AMTOR or PACTOR link" },
  heardCall: { help: 'The call sign in the last call that was heard' },
  buffers: { help: 'Unsent, free, received and echoed bytes in the unit' },
  clock: { help: "The unit's date and time" },
  powerUpMode: { help: 'The mode in which the unit starts' },
  controlCharacters: { help: "The codes of terminal mode's control characters" },
  parameters: { help: "The unit's own summary of its settings" },
  analogInputs: { help: 'The three analogue inputs of the AUX socket' },
  transceiverState: { help: 'Mode and frequency of the radio, and the sideband that the unit assumes' },
  scanFrequencyHz: { help: 'Where the scanner is', unit: 'Hz' },
  scanList: { help: "The scanner's dwell time and frequencies" },
} as const satisfies ReadingTable;

export type DspcomReadings = Record<keyof typeof READINGS, Json>;
export type Store = SettingStore<DspcomSettings, DspcomReadings>;
