import type { Keyboard } from './keyboard.js';
import type { Radio } from '../radio.js';

const OUTPUT_BARS = { low: 4, 'medium-low': 7, medium: 10, 'medium-full': 14, full: 20 };

export const warnings = (radio: Radio) => [
  radio.tunerFailed ? 'v' : 'u',
  radio.swrHigh ? 'x' : 'w',
  radio.powerReduced ? 'z' : 'y',
];

/** The endless status response: the warnings that differ from what was last said, else a strength (§4.5.2). */
export function* statusCharacters(radio: Radio, muteWhenKeyed = false): Generator<string, never> {
  let said = ['u', 'w', 'y'];
  for (let isReceiver = true; ; isReceiver = !isReceiver) {
    const now = warnings(radio);
    yield* now.filter((warning) => !said.includes(warning));
    said = now;
    const isMute = muteWhenKeyed && radio.keyed && radio.mode.endsWith('SB');
    const output = radio.transmitting && !isMute ? OUTPUT_BARS[radio.power] : 0;
    yield String.fromCharCode(96 + (isReceiver ? radio.signalStrength : output));
  }
}

/** Software 92's answer to `)`. The places whose meaning is unknown hold filler. */
export function stateReport(radio: Radio, keyboard: Keyboard): string {
  const digits = (frequencyHz: number) => String(Math.round(frequencyHz / 100)).padStart(6, '0');
  const bits = (low: boolean, high: boolean) => Number(low) + 2 * Number(high);
  const attenuation = Math.round(((99 - keyboard.volume) * 0xba) / 99);
  return [
    '*0',
    digits(radio.receiveHz),
    digits(radio.transmitHz),
    ['USB', 'R3E', 'AM', 'CW', 'MCW', 'TELEX', 'LSB'].indexOf(radio.mode),
    attenuation.toString(16).toUpperCase().padStart(2, '0'),
    keyboard.tuneRate,
    '000',
    ['intermediate', 'wide', 'narrow', 'very narrow'].indexOf(radio.filter),
    bits(radio.agcFast, !radio.agcOn),
    bits(radio.rfAmplifier, radio.attenuator),
    ['full', 'medium', 'low', 'medium-low', 'medium-full'].indexOf(radio.power),
    bits(radio.duplex, keyboard.squelch),
    '>',
  ].join('');
}
