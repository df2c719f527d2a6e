import { Bench } from '@rigport/core/testing';
import { microfsk } from '../index.js';
import { MicroFskSimulator } from '../simulator/index.js';

/** Wire bytes, written as the manual does, in the form that `bench.take` returns. */
export const wire = (...parts) => Buffer.from(parts.join('').replaceAll(' ', ''), 'hex').toString('latin1');
export const STATUS = '01 F0 FF FF';
export const TX = '01 FF 01 FF';
export const RX = '01 FF 00 FF';

/** Every reading of the manual that bears on sending, each with a name for the test. */
export const READINGS = ['start', 'end', 'receipt', 'off'].flatMap((echoAt) =>
  ['none', 'rx', 'all'].flatMap((queued) =>
    ['lost', 'kept'].map((unkeyedText) => ({
      name: `echo ${echoAt}, queued ${queued}, unkeyed text ${unkeyedText}`,
      options: { ...(echoAt !== 'off' && { echoAt }), queued, unkeyedText },
      echo: echoAt !== 'off',
    })),
  ),
);

/** A simulator on a bench, with a record of its air and its key. */
export function newBench(options?) {
  const bench = new Bench(microfsk, (context) => new MicroFskSimulator(context, options));
  const { clock, line, simulator: sim } = bench;
  const air = { text: '', busyMs: 0, firstStartMs: undefined, lastEndMs: undefined, keyUps: 0 };
  bench.air.on('sent', ({ bytes, durationMs }) => {
    air.text += Buffer.from(bytes).toString('latin1');
    air.busyMs += durationMs;
    air.firstStartMs ??= clock.nowMs() - durationMs;
    air.lastEndMs = clock.nowMs();
  });
  const keyed = () => sim.observe().transmitting;
  line.simulator = {
    receive(byte) {
      const before = keyed();
      sim.receive(byte);
      if (keyed() && !before) air.keyUps++;
    },
  };
  return { bench, clock, line, sim, air, keyed, run: (work, limitMs?) => clock.run(work, limitMs) };
}

/** An open keyer, with an empty wire record. */
export async function openKeyer(settings = {}, options?) {
  const rig = newBench(options);
  const keyer = await rig.bench.open({ settings });
  const closings = [];
  keyer.status.on('close', (error) => closings.push(error));
  rig.bench.take();
  rig.bench.take('toHost');
  const send = (text) => keyer.txData.send(Buffer.from(text, 'latin1'));
  const transmit = (text) => rig.run(Promise.all([send(text), keyer.txData.drain()]));
  return { ...rig, keyer, closings, send, transmit };
}
