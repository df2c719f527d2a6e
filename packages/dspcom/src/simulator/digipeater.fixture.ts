import { fromAir, toAir } from './frames.js';

/** It waits for a clear channel, so a burst is heard whole before its repeats. */
const CLEAR_MS = 2500;

/** Puts a digipeater on the air, and returns the function that takes it off. */
export function digipeater({ air, clock }, call = 'DIGI') {
  const waiting = [];
  let timer;
  const repeat = () => {
    timer = undefined;
    for (const signal of waiting.splice(0)) air.send(signal);
  };
  const hear = (signal) => {
    const frame = signal.mode.startsWith('packet') ? fromAir(signal.bytes) : undefined;
    const next = frame?.calls.findIndex((_, index) => index >= 2 && !frame.bits[index]);
    if (frame?.calls[next] !== call) return;
    const bits = frame.bits.map((bit, index) => bit || index === next);
    waiting.push({ ...signal, sender: waiting, bytes: toAir({ ...frame, bits }) });
    timer?.cancel();
    timer = clock.after(CLEAR_MS / air.speedFactor, repeat);
  };
  air.on('signal', hear);
  return () => {
    timer?.cancel();
    air.off('signal', hear);
  };
}
