import { skanti } from '../../index.js';
import { SkantiSimulator } from '../index.js';

const { questions } = skanti.description;
const answersTo = (id) => Object.values(questions[id].answers);
/** One of the simulator's options, with the value that each answer to a question gives it. */
const readingOf = (id, option) => ({ [option]: answersTo(id).map(({ simulator }) => simulator[option]) });

const pick = (n, choices) => choices[n % choices.length];
const keysOf =
  (...choices) =>
  (simulator, n) =>
    simulator.pressOnPanel(pick(n, choices));

const HANDS = {
  dial: keysOf('>', '==', ':55050\r'),
  transmitEntry: keysOf(';21820\r', ';82910\r', ':;141000\r'),
  mode: keysOf('X', 'Y', 'Z', '[', '\\', ']'),
  power: keysOf('S', 'U', 'W'),
  transmitterSwitch: keysOf('j'),
  memory(simulator) {
    const stored = { receiveHz: 8_719_000, transmitHz: 8_195_000, mode: 'R3E', filter: 'intermediate' };
    simulator.keyboard.memories.set(1, stored);
    simulator.pressOnPanel('<01\r');
  },
  distressKey: keysOf('_'),
  halfTypedEntry(simulator, n, { clock }) {
    simulator.pressOnPanel(';41');
    if (n % 2) clock.after(4 * n, () => simulator.keyboard.syntaxOpen && simulator.pressOnPanel('250\r'));
  },
  microphone(simulator, n, { clock }) {
    simulator.pttClosed = true;
    clock.after(4 * n, () => (simulator.pttClosed = false));
  },
};

const earlierProgram = (keys) =>
  async function (_simulator, _n, { line, clock }) {
    const port = line.open();
    for (const byte of Buffer.from(`\x01\x02${keys}`)) {
      await port.write(Uint8Array.of(byte));
      await clock.advance(300);
    }
    await port.close();
  };

/**
 * A digit that the line doubles draws two ACKs. If one of those two is lost, the host hears exactly what it would
 * have heard without either fault, so that one loss is not injected.
 */
function spareTheAcksOfADoubledDigit({ line }) {
  const takeFault = line.takeFault.bind(line);
  let acksToSpare = 0;
  line.takeFault = (direction, byte) => {
    const kind = takeFault(direction, byte);
    if (direction === 'toHost')
      return byte === 0x06 && acksToSpare-- > 0 && kind === 'drop' ? undefined : kind;
    if (kind === 'double' && /\d/.test(String.fromCharCode(byte))) acksToSpare = 2;
    return kind;
  };
}

/** Only two faults on one exchange bring out the default ACK, and chance alone seldom pairs them. */
function garbleTheNakToo({ line, simulator }) {
  const receiveGarbled = simulator.receiveGarbled.bind(simulator);
  simulator.receiveGarbled = () => {
    line.inject({ direction: 'toHost', kind: 'garble', byte: 0x15 });
    receiveGarbled();
  };
}

export const subject = {
  plugin: skanti,
  // Software 80 can't be asked, so nothing shows that it has ignored an entry.
  create: (context, options) =>
    new SkantiSimulator(
      context,
      options.software === 92 ? options : { ...options, transmitBandsHz: undefined },
    ),
  readings: {
    ...readingOf('state-report', 'software'),
    nakRepeatedAs: ['nak', 'ack'],
    keyInMidEntry: ['discards', 'neglected'],
    transmitBandsHz: [undefined, [[1_600_000, 14_250_000]]],
    forgetsWithoutPower: [false, true],
    keyDropsWithPriority: [false, true],
    reportsBrokenTuning: [false, true],
    withoutConfiguration: [false, true],
    reportDelayMs: [0, 200],
    retuneMs: [0, 600],
    ...readingOf('volume', 'volumeParameter'),
    powerWatts: [250, 750],
    filters: [undefined, [3, 5]],
    labelStyle: ['one-x', 'two-x', 'small-x'],
  },
  settingsFor: ({ volumeParameter }) => questions.volume.answers[volumeParameter]?.settings ?? {},
  found: {
    split: keysOf(':55050\r', ':140700\r', ';82910\r'),
    mode: HANDS.mode,
    power: HANDS.power,
    keyed: earlierProgram('u"\x04'),
    halfTypedEntry: HANDS.halfTypedEntry,
    readingOut: earlierProgram('*'),
  },
  hands: HANDS,
  lines: [
    ...['L RFPOWER 0.04', 'L RFPOWER 0.5', '\\set_conf power full', '\\set_conf transmitter off'],
    ...['M AM 0', 'M RTTY 0', 'L AGC 2', 'I 14075500', 'G UP', 'G TO_VFO', 'G XCHG'],
    ...['\\set_conf autoTune on', '\\action read-back', '\\action select-2182', '\\action reset'],
  ],
  fitLine(bench, { nakRepeatedAs }) {
    spareTheAcksOfADoubledDigit(bench);
    if (nakRepeatedAs === 'ack') garbleTheNakToo(bench);
  },
  // A character that passes the parity check is acknowledged, and is simply another key.
  hides: ({ direction, kind }) => direction === 'toDevice' && kind === 'corrupt',
  // The radio obeys a PTT wire only while its panel is live, and tells nobody what happens to it then.
  blindMs: (event, { forgetsWithoutPower }, keyedBy, sinceRequestMs) =>
    keyedBy === 'line' && (event !== 'powerCycle' || forgetsWithoutPower) ? sinceRequestMs + 1 : 0,
};
