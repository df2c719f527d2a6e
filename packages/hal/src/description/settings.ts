import { EXTRA_WAIT_MS, type SettingTable, type SettingValues } from '@rigport/core';
import { commandNamed, type CommandName } from './opcodes.js';
import { MODES, PACTOR_TONES, USUAL_TONES, type HalMode } from './modes.js';

export const CALL = {
  type: 'string',
  upperCase: true,
  pattern: '^[A-Z0-9/-]{1,8}$',
  form: '1 to 8 letters, digits, / and -',
} as const;
export const SELCAL_476 = {
  ...CALL,
  pattern: '^([A-Z]{4}|[0-9]{4,5})$',
  form: '4 letters, or 4 or 5 digits',
} as const;
export const SELCAL_625 = {
  ...CALL,
  pattern: '^([A-Z]{7}|[0-9]{9})$',
  form: '7 letters or 9 digits',
} as const;

/** Each list is in the order of the modem's own numbers. */
export const RTTY_BAUDS = [45, 50, 57, 75, 100, 110] as const;
export const FILTER_BANDWIDTHS_HZ = [55, 75, 100] as const;
export const CODE_BLOCK_BYTES = [17, 51, 85, 255] as const;
export const EFFICIENCIES_PERCENT = [60, 75, 90, 100] as const;
export const FIRST_MODULATION_CODE = 1;
// prettier-ignore
export const MODULATIONS = ['CWID', '2DFSM', '4DPSM', 'FSM', '2DPSM', 'BPSM', 'QPSM', '8PSM', '8P2A', '16PSM', '16P4A'] as const;

const onOff = (initial: boolean, help: string) => ({ type: 'boolean', default: initial, help }) as const;
const factory = (name: CommandName) => commandNamed(name).factory?.[0] ?? 0;
const flag = (name: CommandName, help: string) => onOff(factory(name) === 1, help);

function amount(name: CommandName, help: string, unit?: string, step = 1) {
  const [low, high] = commandNamed(name).range ?? [0, 0];
  return {
    type: 'integer',
    minimum: low * step,
    maximum: high * step,
    ...(step > 1 && { multipleOf: step }),
    ...(unit && { unit }),
    default: factory(name) * step,
    help,
  } as const;
}

function choice<const Choices extends readonly string[]>(name: CommandName, choices: Choices, help: string) {
  return { type: 'string', enum: choices, default: choices[factory(name)], help } as const;
}

const tone = (initialHz: number, help: string) => ({ ...amount('tones', help, 'Hz'), default: initialHz });

const GENERAL = {
  dataMode: {
    type: 'string',
    enum: Object.keys(MODES) as HalMode[],
    default: 'baudot',
    help: 'What the modem sends and receives',
  },
  mycall: { ...CALL, help: 'Own call sign, for CLOVER, P-MODE and the CW ID' },
  reverse: onOff(false, 'Swap the tones, for the other sideband'),
  monitor: flag('monitor', 'Copy the links of other stations, if the firmware can'),
  monitorReports: flag('monitorReports', 'List other CLOVER stations in the reading "heard"'),
  rxGainDb: {
    type: 'integer',
    enum: [0, 6, 12],
    unit: 'dB',
    help: 'Receive audio gain; the modem stores it',
  },
  scanOutput: choice(
    'scanOutput',
    ['held-delayed', 'pulsed-delayed', 'held', 'pulsed'],
    'How the SELCAL output marks a link; delayed lets go 25 s after it',
  ),
  binaryFec: onOff(false, 'Send all 256 byte values in P-MODE FEC and CLOVER FEC, and line ends as they are'),
  checkEcho: onOff(true, 'Tell the sender of a text whose echo differs that it may be damaged'),
  extraWaitMs: EXTRA_WAIT_MS,
} as const;

const RTTY = {
  baud: {
    type: 'number',
    enum: [45.45, ...RTTY_BAUDS].toSorted((a, b) => a - b),
    unit: 'Bd',
    default: 45,
    help: 'Speed of Baudot and ASCII',
  },
  markHz: tone(USUAL_TONES.markHz, `Mark tone of the FSK modes; in P-MODE ${PACTOR_TONES.markHz} until set`),
  spaceHz: tone(
    USUAL_TONES.spaceHz,
    `Space tone of the FSK modes; in P-MODE ${PACTOR_TONES.spaceHz} until set`,
  ),
  usos: flag('usos', 'Return to letters after a received space'),
  ita2: flag('ita2', 'International figures in Baudot; off for the US ones'),
  diddle: flag('diddle', 'Send idle characters, not a steady mark, between text'),
  reverseReceive: onOff(false, 'Receive RTTY in the polarity opposite to that sent'),
  printSquelch: amount('printSquelch', 'Audio level below which RTTY is not printed'),
  pttDelayMs: amount('pttDelayMs', 'Time from keying to the first RTTY character', 'ms', 100),
  pttOffDelayMs: {
    ...amount('pttOffDelayMs', 'Time that the modem may stay keyed after RTTY', 'ms', 100),
    default: 100,
  },
  filterBandwidthHz: {
    type: 'integer',
    enum: FILTER_BANDWIDTHS_HZ,
    unit: 'Hz',
    help: 'Width of the FSK receive filters; follows the data mode until set',
  },
  offsetReports: flag('offsetReports', 'Let the modem report the tuning offset unasked'),
  pttOutput: flag('pttOutput', 'Let the FSK modes work the PTT line'),
  fskMarkLow: flag('fskMarkLow', 'The FSK output is grounded for mark'),
} as const;

const AMTOR = {
  selcal: { ...SELCAL_476, help: 'Own AMTOR selective call (CCIR 476)' },
  selcal625: { ...SELCAL_625, help: 'Own AMTOR selective call (CCIR 625)' },
  alternateSelcal: { ...SELCAL_476, help: 'A second selective call to answer' },
  groupSelcal: { ...SELCAL_476, help: 'Selective FEC broadcasts to receive' },
  fecSelcal: {
    ...SELCAL_476,
    pattern: `${SELCAL_476.pattern}|^(ALL)$`,
    form: `${SELCAL_476.form}, or ALL`,
    default: 'ALL',
    help: 'Whom AMTOR FEC is sent to',
  },
  conversationalFec: onOff(false, 'Send AMTOR FEC to all as a conversation, not as a broadcast'),
  amtorFecReceive: flag('amtorFecReceive', 'Copy FEC while waiting for an AMTOR link'),
  amtorLowerCase: flag('amtorLowerCase', 'Carry lower case in AMTOR, as APLINK does'),
  showShifts: flag('showShifts', 'Show the AMTOR shifts as < and > when lower case is off'),
  amtorRelink: flag('amtorRelink', 'Call again when an AMTOR link drops out'),
  wru: flag('wru', 'On a link, answer "who are you" with wruText'),
  wruText: {
    type: 'string',
    pattern: '^[ -_a-z]{0,79}$',
    form: 'up to 79 ASCII characters, without ` { | } and ~',
    help: 'The answer to "who are you"',
  },
  controlDelayMs: amount('controlDelayMs', 'Wait before acknowledging an AMTOR block', 'ms'),
  transmitDelayMs: amount('transmitDelayMs', 'Time from keying to the AMTOR tones', 'ms'),
  audioDelayMs: amount('audioDelayMs', 'Time from the AMTOR tones to the first bit', 'ms'),
  amtorJitterMs: amount('amtorJitterMs', 'Timing error above which an AMTOR block is refused', 'ms'),
  amtorTimeoutCycles: amount('amtorTimeoutCycles', 'Cycles before AMTOR gives up; 0 for never'),
  crossModeCalls: onOff(false, 'When listening, answer AMTOR and P-MODE calls alike'),
} as const;

const PACTOR = {
  longPath: onOff(false, 'Call with the longer P-MODE cycle'),
  huffman: flag('huffman', 'Compress what P-MODE sends'),
  pactorSpeed: choice('pactorSpeed', ['100', '200', 'auto'], 'Speed of a P-MODE link in baud'),
  pactorControlDelayMs: amount('pactorControlDelayMs', 'Wait before acknowledging a P-MODE block', 'ms'),
  pactorMaxUp: amount('pactorMaxUp', 'Good blocks before going up to 200 baud'),
  pactorMaxTry: amount('pactorMaxTry', 'Tries at 200 baud before going back'),
  pactorMaxDown: amount('pactorMaxDown', 'Bad blocks before going down to 100 baud'),
  pactorMaxErrors: amount('pactorMaxErrors', 'Calls or bad blocks before P-MODE gives up'),
  pactorFecBaud: { type: 'integer', enum: [100, 200], unit: 'Bd', default: 100, help: 'Speed of P-MODE FEC' },
  pactorFecRepeats: amount('pactorFecRepeats', 'How often P-MODE FEC sends each block'),
  pactorMemoryBlocks: amount('pactorMemoryBlocks', 'Bad copies of a block to add up for memory ARQ'),
  pactorCrcMask: amount('pactorCrcMask', 'Private P-MODE network; commercial firmware only'),
} as const;

const CLOVER = {
  cloverCall: {
    type: 'string',
    enum: ['normal', 'robust', 'alternate'],
    default: 'normal',
    help: 'How to call; alternate is a robust call from alternateMycall',
  },
  alternateMycall: { ...CALL, help: 'A second call sign for CLOVER' },
  fiveCharacterBlocks: onOff(true, 'Let CLOVER carry null bytes; both ends must agree'),
  robustRetries: amount('robustRetries', 'Tries of a robust call; 0 for no limit'),
  normalRetries: amount('normalRetries', 'Tries of a normal call; 0 for no limit'),
  shortCallCycle: onOff(false, 'Repeat a normal call every 896 ms, not 1200 ms'),
  controlBlockRetries: amount('controlBlockRetries', 'Errors in a row that end a link; 0 for no limit'),
  subChannel: amount('subChannel', 'Lower edge of the CLOVER signal, in steps of 500 Hz'),
  adaptiveWaveform: flag('adaptiveWaveform', 'Fit the modulation to the path'),
  highestModulation: choice(
    'highestModulation',
    ['16P4A', '16PSM', '8P2A', '8PSM', 'QPSM', 'BPSM'],
    'Fastest modulation that adapting may reach',
  ),
  bias: choice('bias', ['robust', 'normal', 'fast', 'uncoded'], 'Error correction against speed'),
  modulation: { type: 'string', enum: MODULATIONS, default: 'QPSM', help: 'For FEC, and when not adapting' },
  codeBlockBytes: {
    type: 'integer',
    enum: CODE_BLOCK_BYTES,
    default: 255,
    help: 'Block length for FEC, and when not adapting',
  },
  efficiencyPercent: {
    type: 'integer',
    enum: EFFICIENCIES_PERCENT,
    unit: '%',
    default: 75,
    help: 'Share of data in a block, for FEC and when not adapting',
  },
  chatCount: amount('chatCount', 'Full control blocks before changing to long data blocks'),
  fecSputter: flag('fecSputter', 'End CLOVER FEC with a signal that sends receivers to standby'),
  statisticsReports: flag('statisticsReports', 'Let the modem report statistics and spectrum unasked'),
  cloverCrcMask: amount('cloverCrcMask', 'Private CLOVER network; both ends must agree'),
} as const;

export const DSP4100_SETTINGS = {
  atc: flag('atc', 'Automatic threshold correction in RTTY and AMTOR'),
  secondaryCts: onOff(false, 'CTS output of the secondary port'),
  secondaryDcd: onOff(false, 'DCD output of the secondary port'),
  secondaryBreak: onOff(false, 'Hold a break on the secondary port'),
} as const;

/** Firmware 5.1 dropped these, which the DXP38 never got. */
export const EARLY_SETTINGS = {
  autoPower: flag('autoPower', 'Let a CLOVER link turn the power down'),
  autoCwId: flag('autoCwId', 'On a link, send the CW ID every 10 minutes'),
} as const;

export const DXP38_SETTINGS = {
  wideShift: flag('wideShift', 'Receive RTTY with 30 Hz more shift'),
  ...EARLY_SETTINGS,
} as const;

export const COMMON_SETTINGS = { ...GENERAL, ...RTTY, ...AMTOR, ...PACTOR, ...CLOVER };
export const SETTINGS = {
  ...COMMON_SETTINGS,
  ...DSP4100_SETTINGS,
  ...DXP38_SETTINGS,
} as const satisfies SettingTable;

export type HalSettings = SettingValues<typeof SETTINGS>;
export type SettingName = keyof HalSettings;
export const SETTING_NAMES = Object.keys(SETTINGS) as SettingName[];
type WithDefault = {
  [Name in SettingName]: (typeof SETTINGS)[Name] extends { default: unknown } ? Name : never;
}[SettingName];
/** The tones, and those without a default, are missing until they are set. */
export type KnownSettings = Pick<HalSettings, Exclude<WithDefault, 'markHz' | 'spaceHz'>> &
  Partial<HalSettings>;
