import { hamlib } from '../index.js';
import { RigctldSimulator } from './index.js';

const FREQUENCIES_HZ = [3_573_000, 7_030_000, 7_074_000, 10_136_000, 14_074_000, 14_200_000];
const MODES = ['USB', 'LSB', 'CW', 'AM'];
const pick = (choices, n) => choices[n % choices.length];

/** A radio's VFO and mode keys are dead while it transmits. */
const whileReceiving =
  (press) =>
  ({ radio }, n) =>
    radio.transmitting || press(radio, n);

const panel = {
  dial: whileReceiving((radio, n) => radio.tune(radio.receiver, pick(FREQUENCIES_HZ, n))),
  otherVfo: whileReceiving((radio) => radio.operate('TOGGLE')),
  memory: whileReceiving((radio) => (radio.onMemory = !radio.onMemory)),
  split: whileReceiving((radio) => (radio.split = radio.hasSplit && !radio.split)),
  mode: whileReceiving((radio, n) => radio.selectMode(radio.receiver, pick(MODES, n), 0)),
  power: whileReceiving((radio, n) => radio.setLevel('RFPOWER', pick([0.1, 0.5, 1], n))),
};

export const subject = {
  plugin: hamlib,
  create: (context, options) => new RigctldSimulator(context, options),
  readings: {
    vfoMode: [false, true],
    protocol: [1, 0],
    hamlibVersion: [4, 5],
    kenwood: [false, true],
    split: [true, false],
    transmitRanges: [true, false],
    latencyMs: [0, 20],
  },
  found: { ...panel, keyed: ({ radio }) => (radio.keyed = true) },
  hands: {
    ...panel,
    microphone({ radio }, n, { clock }) {
      radio.microphone = true;
      clock.after(n, () => (radio.microphone = false));
    },
  },
  lines: ['L RFPOWER 0.04', '\\set_conf rfPower 1', 'l RFPOWER', 'G TUNE', 'G TOGGLE', 'G UP'],
  // The look at the radio and the key-up are separate commands, and a hand can come between them.
  blindMs: (_event, { latencyMs }) => 12 * (latencyMs + 10),
};
