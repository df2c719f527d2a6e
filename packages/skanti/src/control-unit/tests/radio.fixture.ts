import { Bench } from '@rigport/core/testing';
import { skanti } from '../../index.js';
import { SkantiSimulator } from '../../simulator/index.js';
import { description } from '../description/index.js';

export const [ACK, EOT, CAN] = ['\x06', '\x04', '\x18'];
export const START_UP = '\x01\x02\x18\r\r\r#';

const DANGEROUS = Object.entries(description.actions).flatMap(([name, spec]) =>
  'dangerous' in spec ? [name] : [],
);

/** @param options are those of the bench and of the simulator */
export const newBench = (options?) =>
  new Bench(skanti, (context) => new SkantiSimulator(context, options), options);

/** An open and unlocked radio whose panel has been given back, with an empty wire record. */
export async function idleRadio(options?) {
  const bench = newBench(options);
  const radio = await bench.open({ unlock: DANGEROUS, settings: options?.settings });
  await bench.clock.advance(2000);
  bench.take();
  bench.take('toHost');
  const entered = new Set();
  bench.line.on('byte', () =>
    entered.add(bench.simulator.radio.receiveHz).add(bench.simulator.radio.transmitHz),
  );
  const run = (work) => bench.clock.run(work);
  const act = (...words) => run(radio.actions.run(...words));
  return { bench, radio, run, act, entered, sim: bench.simulator, clock: bench.clock };
}

/** As `idleRadio`, with the panel just taken, so that the wire shows a command and no proof of priority. */
export async function heldRadio(options?) {
  const rig = await idleRadio(options);
  await rig.act('beep');
  rig.sim.keyboard.beeps = 0;
  rig.bench.take();
  return rig;
}
