import type { Value } from '@rigport/core';
import type { Board } from './board.js';

/** What shapes the signal in the present mode, by the names of the plugin's settings. */
export function signalSettings({ modem, memory, node }: Board): Record<string, Value> {
  const { numbers, tones } = memory.ram;
  const { mode, family, link, watch } = modem;
  if (node.speed) return { dataMode: `packet${node.speed}`, packetTxDelayMs: node.number('T') * 10 };
  if (mode === 'cw' || mode === 'cw-paddle') return { dataMode: 'cw', wpm: numbers.wpm };
  const broadcasts = !link && (watch === 'listen' || watch === 'fec');
  return {
    ...(mode !== 'dual' && { dataMode: broadcasts ? `${mode}-fec` : mode }),
    ...(family && tones[family]),
    ...(mode.endsWith('psk31') && { markHz: numbers.pskCenterHz }),
    ...(family === 'rtty' && { baud: numbers.baud }),
    lowerSideband: memory.flag('polarity'),
    reverse: memory.flag('reverse'),
    txDelayMs: numbers.txDelay * 10,
  };
}
