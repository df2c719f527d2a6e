import { questions } from '../description/questions.js';
import { microfsk } from '../index.js';
import { MicroFskSimulator } from './index.js';

const pick = (values, n) => values[n % values.length];
const optionsOf = (id) => Object.values(questions[id].answers).map(({ simulator }) => simulator[id]);
const feed = (simulator, text) => Buffer.from(text, 'latin1').forEach((byte) => simulator.receive(byte));

const OPEN = '\x01\xf0\x01\x01';
const CHANGES = [
  { bits: 7 },
  { bits: 5 },
  { baud: 100 },
  { reversed: true },
  { stopBits: 2 },
  { unshiftOnSpace: false },
];

export const subject = {
  plugin: microfsk,
  create: (context, options) => new MicroFskSimulator(context, options),
  readings: {
    echoAt: ['start', 'end', 'receipt'],
    queued: ['none', 'rx', 'all'],
    unkeyedText: optionsOf('unkeyedText'),
    usFigures: optionsOf('usFigures'),
    firstStopBitsCode: [1, 0],
    deafMs: [0, 20],
    whenClosed: ['silent', 'status'],
    controls: ['reported', 'silent'],
    openText: ['Interface Open\r\nFirmware version 1.0\r\n', ''],
    closeText: ['Interface Closed\r\n', ''],
    slowness: [1, 1.01],
    echo: [true, false],
  },
  settingsFor: ({ echo, usFigures }) => ({ echo, usFigures: usFigures === 'sent' }),
  found: {
    parameters: (simulator, n) => Object.assign(simulator.parameters, pick(CHANGES, n)),
    open: (simulator) => feed(simulator, '\x01\xf0\x01\x00'),
    keyed: (simulator) => feed(simulator, `${OPEN}\x01\xff\x01\xff`),
    text: (simulator, n) => {
      // Text that a keyer keeps for the next key-up shows only in an echo of what is on the air.
      const { unkeyedText, echo, echoAt } = simulator.options;
      if (unkeyedText === 'kept' && (!echo || echoAt === 'receipt')) return;
      feed(simulator, OPEN + 'OLD '.repeat(1 + (n % 10)));
    },
    halfCommand: (simulator, n) => feed(simulator, pick(['\x01', '\x01\xff', '\x01\xf5\x01', '\x01\xf0'], n)),
  },
  hands: { controls: (simulator, n) => simulator.turnControls(pick(CHANGES, n)) },
  lines: [
    ...['baud 300', 'reverse on', 'stopBits 1', 'usos off', 'asciiBits 8'].map(
      (words) => `\\set_conf ${words}`,
    ),
    '\\set_data_mode ascii',
  ],
  // Text has no check but its echo.
  hides: ({ direction }, _others, { echo }) => direction === 'toDevice' && !echo,
  // The time from the status block to the key-up that follows it.
  blindMs: (event) => (event === 'controls' ? 20 : 0),
};
