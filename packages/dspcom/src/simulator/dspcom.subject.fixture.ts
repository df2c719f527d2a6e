import { simulatorVariants } from '@rigport/core';
import { dspcom } from '../index.js';
import { Controller } from './controller.js';
import { digipeater } from './digipeater.fixture.js';
import { DEFAULT_VARIANT } from './variant.js';

const OTHER_VALUES = {
  // Not packet radio, which some units can never leave.
  powerUpMode: [0, 2, 3, 5, 7, 9, 13, 17],
  menuPrompt: ['after-command', 'never'],
  modeZero: ['ignored', 'refused'],
  radioIgnoresAboveHz: [14_072_000],
  faxFlagName: ['JVFX8'],
  mailboxPrompt: ['end:'],
  mailboxDelayMs: [300],
  messageEnd: ['\x1a'],
  hasKiss: [false],
  modeChangeMs: [900],
  version: ['DSPCOM V2.1\r\nf\xfcr PACTOR'],
};
/** The open questions' other answers are those on which the driver is not right by itself, unless they are listed above. */
const IN_QUESTION = simulatorVariants(dspcom.description.questions).flatMap(Object.keys);
const otherValues = (name, value) => OTHER_VALUES[name] ?? (IN_QUESTION.includes(name) ? [] : [!value]);

const MORSE_KEYBOARD = 9;
const HOST = '\x1bMOD 0\r';
const PACKET = '\x1bMOD 2\r\x1bI N0OLD\r';
/** What an earlier program may have said last. */
const LAST_WORDS = [
  '\x1bK\r\x1bMYC N0',
  '\x1bR\r\x1bBAU\rLEFT IN THE BUFFER',
  '\x1bR\r\x1bPSK31\r\x14',
  '\x1bP\r\x1bC N0XYZ\r',
  '\x1bA\r\x1bL\r',
  '\x1bT\r\x1bAUTO\r',
  '\x1bMAIL\r',
  '\x1bMAIL\rW NOTE\rDear',
  `${HOST}\x1bmm:6\r\x1bet:\r`,
  `${HOST}\x1bmm:3\r\x1bec:N0`,
  `${HOST}\x1bmm:9\r\x1bbi:\x00\x40CQ`,
  `${PACKET}hello`,
  `${PACKET}\x1bJHOST1\r\x00\x01\xffT`,
];

const bit = (n, index) => ((n >> index) & 1) === 1;

function changeSettings({ memory: { ram } }, n) {
  Object.assign(ram.numbers, { baud: 45 + (n % 3) * 30, wpm: 20 + (n % 7), txDelay: n % 8 });
  Object.assign(
    ram.tones.rtty,
    bit(n, 3) ? { markHz: 2125, spaceHz: 2295 } : { markHz: 1275, spaceHz: 1445 },
  );
  Object.assign(ram.flags, { 0: bit(n, 4), 1: bit(n, 5), 12: bit(n, 6) });
  ram.mycall = 'N0OLD';
}

const turnKnob = ({ radio }, n) => (radio.tunedHz = bit(n, 0) ? radio.tunedHz + n * 10 : 7_000_000 + n * 100);

export const subject = {
  plugin: dspcom,
  create: (context, options) => new Controller(context, options),
  readings: Object.fromEntries(
    Object.entries(DEFAULT_VARIANT).map(([name, value]) => [name, [value, ...otherValues(name, value)]]),
  ),
  found: {
    withRadio: ({ memory }) => (memory.ram.numbers.transceiver = 1),
    saved(simulator, n) {
      changeSettings(simulator, n);
      simulator.memory.save();
    },
    unsaved: changeSettings,
    elsewhere: turnKnob,
    scanning({ radio, memory }) {
      memory.ram.flags[2] = radio.load('1,3599000,7038000') === 0;
    },
    inUse(simulator, n) {
      simulator.speak('hf-terminal');
      for (const byte of Buffer.from(LAST_WORDS[n % LAST_WORDS.length], 'latin1')) simulator.receive(byte);
    },
  },
  hands: {
    knob(simulator, n) {
      // The firmware keys for each frame by itself, and leaving it to ask the radio would drop its link and its queue.
      const { node } = simulator;
      if (!node.speed || node.number('X') === 0) turnKnob(simulator, n);
    },
  },
  lines: [
    '\\set_conf transceiver icom',
    '\\set_conf baud 100',
    '\\set_conf wpm 40',
    '\\set_conf markHz 2100',
    '\\set_conf reverse 1',
    '\\set_conf lowerSideband 1',
    '\\set_conf txDelayMs 50',
    '\\set_conf packetTxDelayMs 100',
    '\\set_conf dataMode psk31',
    '\\set_conf dataMode amtor-fec',
    '\\action restart',
    '\\action scan 1 7040000 14070000',
    '\\action stop-scan',
  ],
  links: [
    { dataMode: 'pactor', call: 'N0BBB' },
    { dataMode: 'packet1200', call: 'N0BBB' },
    { dataMode: 'packet1200', call: 'N0BBB,DIGI', prepare: digipeater },
  ],
  blindMs(event, { powerUpMode }) {
    // Only HF host mode reaches the radio, and the way back to PSK31 or packet radio takes up to this long.
    if (event === 'knob') return 2000;
    // The simulator starts at once, even in mid-command, and a Morse keyboard keys whatever comes next.
    return powerUpMode === MORSE_KEYBOARD ? 300 : 0;
  },
};
