import { fullName, ignore } from '@rigport/core';
import type { InferredOptionTypes } from 'yargs';
import { RIGCTLD_PORT, type ServedStationConfig } from '../daemon/config.js';
import { DEMO_STATIONS, findPlugin } from '../plugins.js';
import type { LISTEN_FLAGS, LogFlags } from './flags.js';
import { print, table } from './output.js';
import { runDaemon } from './serve.js';

const START_HZ = 14_080_000;
const PANEL_PORT = 8073;
/** The stations' text ports follow this far behind their rigctld ports: 4540 for 4532. */
const TEXT_PORT_OFFSET = 8;
const PATH = 'sim:demo';

async function demoStation(
  { name, radio, modem, mycall }: (typeof DEMO_STATIONS)[number],
  port: number,
): Promise<ServedStationConfig> {
  const plugin = await findPlugin(modem);
  return {
    name,
    radio: radio === undefined ? undefined : { plugin: await findPlugin(radio), path: PATH },
    modem: { plugin, path: PATH, settings: { mycall } },
    listen: { rigctld: port, text: port && port + TEXT_PORT_OFFSET },
    macros: {
      CQ: 'CQ CQ DE {mycall} {mycall} K\n',
      Report: '{call} DE {mycall} UR 599 K\n',
      Goodbye: '73 DE {mycall} SK\n',
    },
  };
}

export async function demo(flags: InferredOptionTypes<typeof LISTEN_FLAGS> & LogFlags): Promise<void> {
  const {
    'listen-addr': host = 'localhost',
    port = RIGCTLD_PORT,
    'web-port': web = port && PANEL_PORT,
  } = flags;
  const configs = await Promise.all(
    DEMO_STATIONS.map((station, index) => demoStation(station, port && port + index)),
  );
  const { stations, panelUrl = '' } = await runDaemon({ address: host, web, stations: configs }, flags);
  for (const { station } of stations) {
    Promise.all([station.dial.setFrequency('A', START_HZ), station.dial.setMode('USB', 0)]).catch(ignore);
  }

  const [first, second] = stations.map(({ ports }) => ports);
  const rows = stations.map(({ station, ports }) => [
    `  ${station.name}`,
    station.slots.map(({ description }) => fullName(description)).join(' + '),
    `rigctld ${ports.rigctld ?? ''}`,
    `text ${ports.text ?? ''}`,
  ]);
  print([
    '',
    'These stations are simulated: nothing is on the air. They hear each other.',
    '',
    ...table(rows),
    '',
    'Try:',
    '',
    ...table([
      [`  ${panelUrl}`, 'the panel'],
      [
        `  nc ${host} ${first?.rigctld ?? ''}`,
        'then type f, F 7074000, T 1, T 0, \\send_text HELLO or \\help',
      ],
      [
        `  nc ${host} ${second?.text ?? ''}`,
        'shows what the second station receives, and sends what you type',
      ],
      [
        `  rigctl -m 2 -r ${host}:${first?.rigctld ?? ''} f`,
        'in WSJT-X or fldigi, that is the rig "Hamlib NET rigctl"',
      ],
    ]),
    '',
    'Ctrl-C stops it.',
  ]);
}
