import { listeners } from '../daemon/config.js';
import { loadConfig } from '../config/load.js';
import { macroProblems } from '../front-ends/web/macros.js';
import { Station } from '../station/station.js';
import { printable, stderrLog } from './log.js';
import { print } from './output.js';

/** Says what a configuration file means, without opening a port. */
export async function check(filePath: string): Promise<void> {
  const log = stderrLog({ verbose: 0, 'debug-time-stamps': false });
  const { stations } = await loadConfig(filePath, { log });
  const lines = stations.flatMap(({ name, radio, modem, listen, transmit = {} }) => [
    `station ${name}`,
    ...Object.entries({ radio, modem }).flatMap(([role, device]) => {
      if (!device) return [];
      const { model, line } = device.plugin.description;
      const settings = Object.entries(device.settings ?? {}).map(
        ([key, value]) => `, ${key}=${String(value)}`,
      );
      return `  ${role}: ${model} on ${String(device.path)} at ${device.baudRate ?? line.baudRate} baud${settings.join('')}`;
    }),
    ...listeners(listen).map(
      ({ name, port, readOnly }) => `  ${name}: port ${port}${readOnly ? ', read-only' : ''}`,
    ),
    ...Object.entries(transmit).map(([key, value]) => `  ${key}: ${JSON.stringify(value)}`),
  ]);
  const problems = stations.flatMap((config) =>
    macroProblems(new Station(config)).map((problem) => `warning: station ${config.name}: ${problem}`),
  );
  print([...lines, ...problems, 'The configuration is valid.'].map(printable));
}
