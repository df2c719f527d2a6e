import { Bench } from '@rigport/core/testing';
import { hamlib } from '../index.js';
import { RigctldSimulator } from '../simulator/index.js';

export const newBench = (options?) => new Bench(hamlib, (context) => new RigctldSimulator(context, options));

/** An open radio with an empty wire record, and what it has reported since. */
export async function openRadio(options?, connectOptions?) {
  const bench = newBench(options);
  const radio = await bench.open(connectOptions);
  const { clock, simulator: sim } = bench;
  const changes = [];
  const closings = [];
  radio.status.on('change', (change) => changes.push(change));
  radio.status.on('close', (error) => closings.push(error));
  bench.take();
  bench.take('toHost');
  return { bench, radio, clock, sim, panel: sim.radio, changes, closings, run: (work) => clock.run(work) };
}

export const lines = (...commands) => commands.map((command) => `+\\${command}\n`).join('');

/** Those of the commands sent that change the radio. */
export const orders = (sent) => sent.replace(/^\+\\(get_|set_cache).*\n/gm, '');
