import { encodeText, ignore, RigportError, type Morse } from '@rigport/core';
import { MORSE } from '../description/alphabets.js';
import type { Unit } from '../session/unit.js';

export function morseCapability({ sender, settings }: Unit): Morse {
  const inCw = () => settings.get('dataMode') === 'cw';
  // Morse has no carrier to keep up between two pieces of text, so it needs no hang time.
  sender.on('sent', () => inCw() && void sender.drain().catch(ignore));
  return {
    alphabet: MORSE,
    async send(text) {
      if (!inCw()) throw new RigportError('rejected', 'Morse needs the data mode cw');
      await sender.send(encodeText(text, MORSE));
    },
  };
}
