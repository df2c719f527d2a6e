import type { InferredOptionTypes } from 'yargs';
import { DEMO_RADIO, findPlugin } from '../plugins.js';
import { RIGCTLD_PORT } from '../daemon/config.js';
import type { LISTEN_FLAGS, LogFlags } from './flags.js';
import { print } from './output.js';
import { runDaemon } from './serve.js';

const START_HZ = 14_074_000;

export async function demo(flags: InferredOptionTypes<typeof LISTEN_FLAGS> & LogFlags): Promise<void> {
  const plugin = await findPlugin(DEMO_RADIO);
  const { 'listen-addr': host = 'localhost', port = RIGCTLD_PORT } = flags;
  const config = { name: 'demo', radio: { plugin, path: 'sim' }, listen: { rigctld: port } };
  const daemon = await runDaemon({ address: host, stations: [config] }, flags);

  for (const { station, ports } of daemon.stations) {
    await Promise.all([station.dial.setFrequency('A', START_HZ), station.dial.setMode('USB', 0)]);
    const target = [host, ports.rigctld];
    print([
      '',
      `A simulated ${plugin.description.manufacturer} ${plugin.description.name} is running. Nothing is on the air.`,
      'In another terminal, try:',
      '',
      `  nc ${target.join(' ')}        then type:  f    F 7074000    T 1    T 0    \\help    q`,
      `  rigctl -m 2 -r ${target.join(':')} F 7074000 f`,
      '',
      `In WSJT-X or fldigi, choose the rig "Hamlib NET rigctl" at ${target.join(':')}.`,
      'Ctrl-C stops it.',
    ]);
  }
}
