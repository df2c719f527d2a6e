/** The modem runs one of two programs at a time, and refuses the commands of the other. */
export type Engine = 'clover' | 'fsk';

/** How many words follow a code: so many, those before a null, or as many as the first one says. */
export type Length = number | 'string' | 'counted';

export interface Command {
  readonly code: number;
  readonly only?: Engine;
  /** A `toggle` has this code for off and one $10 higher for on. A null ends the arguments of a `string`. */
  readonly form?: 'toggle' | 'string';
  readonly range?: readonly [low: number, high: number];
  /** The arguments that hold after a reset, where the manual leaves no doubt. */
  readonly factory?: readonly number[];
  /** Valid arguments that are no commands, to learn whether the firmware has this one. */
  readonly probe?: readonly number[];
  /** What follows the echo. */
  readonly reply?: Length;
}

const [clover, fsk] = ['clover', 'fsk'] as const;
const toggle = (code: number, factory: 0 | 1, only?: Engine) =>
  ({ code, only, form: 'toggle', factory: [factory] }) as const;
const string = (code: number, only?: Engine) => ({ code, only, form: 'string' }) as const;
/** The digit 0 is the code of a report, and of no command. */
const stored = (code: number, length: number, only: Engine) =>
  ({ ...string(code, only), probe: Array<number>(length).fill(0x30) }) as const;
const option = (code: number, range: readonly [number, number], factory?: number, only?: Engine) =>
  ({ code, only, range, factory: factory === undefined ? undefined : [factory], probe: [range[0]] }) as const;

/** Appendix A. An entry that has the name of a setting or a reading is reached through it. */
export const COMMANDS = {
  loadLod: { code: 0x00 },
  loadS28: { code: 0x01 },
  selfTest: { code: 0x02, reply: 1 },
  checkClock: { code: 0x03, only: fsk },
  cloverTest: { code: 0x04, only: clover },
  stopTest: { code: 0x05 },
  abort: { code: 0x06 },
  disconnect: { code: 0x07 },
  softwareReset: { code: 0x08 },
  hardwareReset: { code: 0x09 },
  cwId: { code: 0x0a },
  singleTone: { code: 0x0b },
  over: { code: 0x0c, only: fsk },
  rttyTransmit: { code: 0x0d, only: fsk },
  rttyReceive: { code: 0x0e, only: fsk },
  startLoader: { code: 0x0f },
  selectClover: { code: 0x80 },
  selectAmtor: { code: 0x81, only: fsk },
  conversationalAmtorFec: { code: 0x82, only: fsk },
  selectPactor: { code: 0x83, only: fsk },
  selectFsk: { code: 0x84 },
  selectBaudot: { code: 0x85, only: fsk },
  selectAscii: { code: 0x86, only: fsk },
  breakIn: { code: 0x87, only: fsk },
  forceEnd: { code: 0x88, only: fsk },
  lettersShift: { code: 0x89, only: fsk },
  figuresShift: { code: 0x8a, only: fsk },
  markTone: { code: 0x8b, only: fsk },
  spaceTone: { code: 0x8c, only: fsk },
  alternatingTones: { code: 0x8d, only: fsk },
  firstCharacter: { code: 0x8e, only: fsk },
  pttOnly: { code: 0x8f, only: fsk },

  robustCall: string(0x10, clover),
  normalCall: string(0x11, clover),
  cloverFec: string(0x12, clover),
  mycall: string(0x13),
  callCq: string(0x14, clover),
  answerCq: string(0x15, clover),
  call476: string(0x16, fsk),
  call625: string(0x17, fsk),
  selectiveFec: string(0x18, fsk),
  pactorCall: string(0x19, fsk),
  longPathCall: string(0x1a, fsk),
  pactorFec: string(0x1c, fsk),
  amtorFec: string(0x1d, fsk),
  alternateMycall: stored(0x1e, 1, clover),
  alternateCall: string(0x1f, clover),
  selcal: stored(0x90, 4, fsk),
  selcal625: stored(0x91, 9, fsk),
  groupSelcal: stored(0x92, 4, fsk),
  alternateSelcal: stored(0x93, 4, fsk),
  wruText: stored(0x94, 1, fsk),
  writeEeprom: string(0x96, fsk),
  readEeprom: { ...string(0x97, fsk), reply: 'counted', probe: [0, 0, 1] },

  dataToModem: { code: 0x33 },
  dataToSecondary: { code: 0x34 },

  fecSputter: toggle(0x40, 1, clover),
  statisticsReports: toggle(0x41, 0, clover),
  answerCalls: toggle(0x42, 1),
  autoPower: toggle(0x43, 0, clover),
  adaptiveWaveform: toggle(0x44, 1, clover),
  autoCwId: toggle(0x45, 0),
  linkStateReports: toggle(0x46, 0, clover),
  clearOnDisconnect: toggle(0x47, 1),
  monitor: toggle(0x48, 0),
  echoAsSent: toggle(0x49, 0),
  monitorReports: toggle(0x4a, 1),
  normalTones: toggle(0x4b, 1),
  samePolarity: toggle(0x4c, 1, fsk),
  offsetReports: toggle(0x4d, 0, fsk),
  fiveCharacterBlocks: toggle(0x4e, 0, clover),
  ita2: toggle(0xc0, 1, fsk),
  diddle: toggle(0xc1, 0, fsk),
  wru: toggle(0xc2, 0, fsk),
  usos: toggle(0xc3, 1, fsk),
  amtorLowerCase: toggle(0xc4, 1, fsk),
  showShifts: toggle(0xc5, 0, fsk),
  amtorRelink: toggle(0xc6, 1, fsk),
  amtorFecReceive: toggle(0xc7, 1, fsk),
  huffman: toggle(0xc9, 1, fsk),
  pttOutput: toggle(0xca, 1, fsk),
  fskMarkLow: toggle(0xcb, 1, fsk),
  overByText: toggle(0xcc, 1, fsk),
  wideShift: toggle(0xcd, 0, fsk),

  robustRetries: option(0x60, [0, 255], 2, clover),
  normalRetries: option(0x61, [0, 127], 9, clover),
  controlBlockRetries: option(0x62, [0, 255], 9, clover),
  subChannel: option(0x63, [1, 5], 4, clover),
  waveformFormat: { ...option(0x64, [0, 255], 0xdd, clover), probe: [0x20] },
  bias: option(0x65, [0, 3], 1, clover),
  highestModulation: option(0x66, [0, 5], 0, clover),
  scanOutput: option(0x67, [0, 3], 0),
  chatCount: option(0x68, [0, 255], 1, clover),
  secondaryFormat: option(0x6b, [0, 15]),
  secondaryRate: option(0x69, [0, 7], 0),
  primaryRate: { code: 0x6a, factory: [4] },
  rxGainDb: option(0x6c, [1, 3]),
  secondaryOutputs: option(0x6d, [0, 255], 0x92),
  atMode: option(0x6f, [1, 1]),
  controlDelayMs: option(0xe0, [0, 255], 50, fsk),
  transmitDelayMs: option(0xe1, [0, 255], 10, fsk),
  audioDelayMs: option(0xe2, [0, 255], 2, fsk),
  pttDelayMs: option(0xe3, [0, 255], 20, fsk),
  baudotSpeed: option(0xe4, [0, 5], 0, fsk),
  asciiSpeed: option(0xe5, [0, 5], 5, fsk),
  atc: option(0xe6, [0, 1], 0, fsk),
  amtorJitterMs: option(0xe7, [0, 5], 3, fsk),
  printSquelch: option(0xe8, [0, 99], 68, fsk),
  amtorTimeoutCycles: option(0xe9, [0, 128], 32, fsk),
  filterBandwidthHz: option(0xeb, [0, 2], undefined, fsk),
  tones: { code: 0xec, only: fsk, range: [300, 3000] },
  pttOffDelayMs: option(0xed, [0, 255], 20, fsk),
  crossModeCalls: option(0xee, [0, 7], undefined, fsk),
  pactorSpeed: option(0xf0, [0, 2], 2, fsk),
  pactorControlDelayMs: option(0xf1, [0, 255], 30, fsk),
  pactorMaxUp: option(0xf2, [0, 255], 3, fsk),
  pactorMaxTry: option(0xf3, [0, 255], 2, fsk),
  pactorMaxDown: option(0xf4, [0, 255], 6, fsk),
  pactorMaxErrors: option(0xf5, [0, 255], 80, fsk),
  pactorFecBaud: option(0xf6, [0, 1], 0, fsk),
  pactorFecRepeats: option(0xf7, [0, 255], 2, fsk),
  pactorMemoryBlocks: option(0xf8, [0, 255], 30, fsk),
  cloverCrcMask: { code: 0xfe, only: clover, range: [0, 0xffff], factory: [0, 0], probe: [0, 0] },
  pactorCrcMask: { code: 0xff, only: fsk, range: [0, 0xffff], factory: [0, 0], probe: [0, 0] },

  spectrum: { code: 0x70, reply: 8 },
  selcalOutput: { code: 0x71, reply: 1 },
  channelStatistics: { code: 0x72, only: clover, reply: 14 },
  cloverState: { code: 0x73, only: clover, reply: 1 },
  passband: { code: 0x74, only: clover, reply: 1 },
  waveform: { code: 0x75, only: clover, reply: 4 },
  dspVersion: { code: 0x76, reply: 2 },
  firmwareVersion: { code: 0x77, reply: 2 },
  bootVersion: { code: 0x78, reply: 2 },
  bootChecksum: { code: 0x79, reply: 2 },
  productId: { code: 0x7b, reply: 2 },
  inputBuffer: { code: 0x7c, reply: 2 },
  leds: { code: 0x7d, reply: 1 },
  tuningOffset: { code: 0x7e, only: fsk, reply: 1 },
  hardware: { code: 0xa0, reply: 2 },
  firmwareBuild: { code: 0xa1, reply: 2 },
  // One table gives it a third word. That is then taken for an echo that nobody waits for.
  dspBuild: { code: 0xa2, reply: 2 },
  secondaryInputs: { code: 0xa3, reply: 1 },
  serialNumber: { code: 0xa4, reply: 'string' },
} as const satisfies Record<string, Command>;
export type CommandName = keyof typeof COMMANDS;

export const commandNamed = (name: CommandName): Command => COMMANDS[name];

/** What the modem says unasked (§3.5 to §3.7), and what follows each code. */
export const REPORTS = {
  cloverLinked: [0x20, 'string'],
  heardCloverFec: [0x21, 'string'],
  heardCloverLink: [0x22, 'string'],
  disconnected: [0x23, 1],
  linkFailed: [0x24, 1],
  signalLost: [0x25, 1],
  heardCq: [0x26, 'string'],
  cloverRequest: [0x27, 1],
  heardCallTo: [0x28, 'string'],
  linked476: [0x29, 1],
  linked625: [0x2a, 'string'],
  pactorLinked: [0x2b, 'string'],
  heardSelectiveFec: [0x2c, 'string'],
  fskRequest: [0x2d, 2],
  heardFsk: [0x2e, 2],
  receivedFollows: [0x30, 0],
  echoFollows: [0x31, 0],
  secondaryFollows: [0x32, 0],
  fskState: [0x7a, 1],
  error: [0x7f, 2],
} as const satisfies Record<string, readonly [code: number, length: Length]>;

/** The argument of $8069 and $806A is a rate's place in this list, counted from 1. */
export const PORT_RATES = [1200, 2400, 4800, 9600, 19_200, 38_400, 57_600];
export const RESET_BAUD_RATE = 9600;
export const rateCode = (baudRate: number): number => PORT_RATES.indexOf(baudRate) + 1;
