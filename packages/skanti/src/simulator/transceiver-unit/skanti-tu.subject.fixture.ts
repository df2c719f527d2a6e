import { skantiTu } from '../../index.js';
import { SkantiTuSimulator } from '../index.js';

const pick = (values, n) => values[n % values.length];
const run = ({ commands }, ...lines) => lines.forEach((line) => commands.run(line));

/** Their digits are not read back before a key-up: a small shift can't wait for that, and no question shows the others. */
const UNREAD_NUMBERS = [
  'F 14075500',
  'I 14201000',
  '\\set_conf powerLimit 100',
  '\\set_conf telexShiftHz 1700',
];

/** A tuning whose prompt comes first can't be watched, so the promises don't hold for it. */
const questions = Object.entries(skantiTu.description.questions).filter(([id]) => id !== 'tuningPrompt');
const openReadings = {};
for (const { simulator } of questions.flatMap(([, { answers }]) => Object.values(answers)))
  for (const [option, value] of Object.entries(simulator)) (openReadings[option] ??= []).push(value);

export const subject = {
  plugin: skantiTu,
  create: (context, options) => new SkantiTuSimulator(context, options),
  readings: {
    ...openReadings,
    promptsAfterWarning: [false, true],
    veryNarrowCommand: ['V', 'U'],
    echo: [false, true],
    lineEnd: ['\r\n', '\r'],
    promptsAfterError: [true, false],
    promptsAfterAnswer: [true, false],
    illegalSign: ['!', '*', 'ILLEGAL COMMAND'],
    syntaxErrorSign: ['?', '!', '? SYNTAX ERROR'],
    commandMs: [0, 100, 1500],
    bufferLength: [16, 4],
    remembers: ['nothing', 'frequencies', 'everything'],
    promptsAtPowerUp: [false, true],
    transmitBands: [undefined, [[1_600_000, 14_150_000]]],
    powerWatts: [250, 750],
    labelStyle: ['two-x', 'one-x', 'small-x'],
  },
  settingsFor: ({ reportsTelexCarrier }) =>
    reportsTelexCarrier ? skantiTu.description.questions.telexReadBack.answers.carrier.settings : {},
  found: {
    dial: (simulator, n) =>
      run(
        simulator,
        ...pick(
          [
            ['Z141000', 'T141000'],
            ['Z82910', 'T82910'],
          ],
          n,
        ),
      ),
    split: (simulator, n) => run(simulator, pick(['Z55050', 'Z140740', 'T140800'], n)),
    mode: (simulator, n) => run(simulator, pick(['J', 'L', 'R', 'A1', 'A2', 'F'], n)),
    modesApart: (simulator, n) => run(simulator, pick(['TJ', 'TL', 'ZJ', 'ZH'], n)),
    power: (simulator, n) => run(simulator, pick(['LO', 'M', 'DM', 'P50'], n)),
    switchedOn: (simulator) => run(simulator, 'XN'),
    halfCommand: (simulator, n) => {
      for (const byte of Buffer.from(pick(['XT', 'T2', 'CC0', 'F'], n))) simulator.receive(byte);
    },
  },
  // The unit has no controls, and rigport has the control unit's place.
  hands: {
    warning: (simulator, n) => simulator.warn(pick(['swrHigh', 'powerReduced'], n), n % 4 < 2),
  },
  lines: [
    ...UNREAD_NUMBERS,
    ...['G TUNE', 'G TUNE', 'G UP', 'M RTTY 0', 'M CW 500', 'M AM 0', 'L AGC 2', 'L PREAMP 10'],
    ...['L RFPOWER 0.04', 'L RFPOWER 0.12', 'L RFPOWER 0.5', 'L RFPOWER 1'],
    ...['dummyLoad on', 'ctPower reduced', 'telexFrequency carrier'].map((words) => `\\set_conf ${words}`),
    ...['transmit-mode LSB', 'receive-mode AM', 'channel 1221', 'self-check 8'].map(
      (words) => `\\action ${words}`,
    ),
  ],
  // Without an echo, a number that has lost, gained or changed a digit is answered like the right one.
  hides: ({ direction, kind }, _others, { echo }, lines) =>
    direction === 'toDevice' &&
    kind !== 'garble' &&
    !echo &&
    lines.some((line) => UNREAD_NUMBERS.includes(line)),
  // The unit need not say that it has restarted, and what was entered or read just before can't be had again in no time.
  blindMs: (event, { commandMs }) => (event === 'powerCycle' ? 2500 + 10 * commandMs : 0),
};
