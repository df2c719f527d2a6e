import { Simulation } from '@rigport/core/testing';
import { microfsk } from '@rigport/microfsk';
import { skanti, skantiTu } from '@rigport/skanti';
import { SkantiSimulator, SkantiTuSimulator } from '@rigport/skanti/simulator';
import { onPty, simulateOnPty, watchKeyUps } from './rigport.js';
import { startStations } from './stations.js';

export const FOUND = { receiveHz: 5_505_000, transmitHz: 2_182_000 };

export const UNITS = {
  'software 80': [skanti, (context) => new SkantiSimulator(context, { software: 80 })],
  'software 92': [skanti, (context) => new SkantiSimulator(context, { software: 92 })],
  'a transceiver unit': [skantiTu, (context) => new SkantiTuSimulator(context)],
};

/** The built command on a Skanti at 300 baud whose transmitter was left on the distress frequency. */
export async function stationFoundApart(unit) {
  const [plugin, create] = UNITS[unit];
  const baudRate = 300;
  const simulation = onPty(new Simulation(plugin.description, create, { baudRate }));
  const { radio } = simulation.simulator;
  Object.assign(radio, FOUND);
  // The transceiver unit has only a PTT line, which a keyer works for the program.
  const keyer = plugin === skantiTu ? await simulateOnPty(microfsk) : simulation;
  const keyUps = watchKeyUps(keyer, radio);
  const [{ ports, daemon }] = await startStations(
    [
      {
        radio: { model: plugin.description.model, path: simulation.path, baudRate },
        modem: keyer === simulation ? undefined : { model: 'microfsk', path: keyer.path },
      },
    ],
    { flags: ['-vv'] },
  );
  const keyed = () => keyer.simulator.observe().transmitting;
  return { port: ports.rigctld, daemon, radio, keyed, keyUps, violations: simulation.violations };
}
