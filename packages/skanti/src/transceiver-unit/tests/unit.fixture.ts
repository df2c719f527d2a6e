import { Bench } from '@rigport/core/testing';
import { skantiTu } from '../../index.js';
import { SkantiTuSimulator } from '../../simulator/index.js';

export const newBench = (options?) =>
  new Bench(skantiTu, (context) => new SkantiTuSimulator(context, options));

export async function openUnit(options?) {
  const bench = newBench(options);
  const radio = await bench.open();
  bench.take();
  bench.take('toHost');
  const run = (work) => bench.clock.run(work);
  return { bench, radio, run, sim: bench.simulator, clock: bench.clock };
}
