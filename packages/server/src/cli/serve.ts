import { parseSettings, RigportError, type Plugin } from '@rigport/core';
import type { InferredOptionTypes } from 'yargs';
import { startDaemon, type Daemon, type DaemonConfig } from '../daemon/daemon.js';
import { allPlugins, findPlugin } from '../plugins.js';
import { GUARD_SETTINGS, type StationConfig } from '../station/config.js';
import { Station } from '../station/station.js';
import type { LOG_FLAGS, SERVE_FLAGS } from './flags.js';
import { closeOnExit } from './lifetime.js';
import { listControls, listModels } from './listings.js';
import { stderrLog, wireTrace } from './log.js';

export const RIGCTLD_PORT = 4532;

export type LogFlags = InferredOptionTypes<typeof LOG_FLAGS>;
type ServeFlags = InferredOptionTypes<typeof SERVE_FLAGS> & LogFlags;

export function print(lines: readonly string[]): void {
  process.stdout.write(lines.map((line) => `${line}\n`).join(''));
}

/** Starts a daemon that runs until the process is told to stop. */
export async function runDaemon(config: DaemonConfig, flags: LogFlags): Promise<Daemon> {
  const options = { verbosity: flags.verbose, timeStamps: flags['debug-time-stamps'] ?? false };
  const log = stderrLog(options);
  const stations = config.stations.map((station) => {
    const traced = (role: 'radio' | 'modem') =>
      station[role] && { ...station[role], onWire: wireTrace(log, options, `${station.name}: ${role}`) };
    return { ...station, radio: traced('radio'), modem: traced('modem') };
  });
  const daemon = await startDaemon({ ...config, stations }, { log });
  closeOnExit(daemon, log);
  return daemon;
}

function stationFromFlags(plugin: Plugin, path: string, flags: ServeFlags): StationConfig {
  const { model, role } = plugin.description;
  const table = { ...plugin.description.settings, ...GUARD_SETTINGS };
  const assignments = Object.entries(parseSettings(table, flags['set-conf'] ?? {}));
  const part = (forGuard: boolean) =>
    Object.fromEntries(assignments.filter(([name]) => Object.hasOwn(GUARD_SETTINGS, name) === forGuard));
  return {
    name: model,
    [role]: { plugin, path, baudRate: flags['serial-speed'], settings: part(false) },
    transmit: part(true),
    unlock: flags.unlock,
  };
}

/** The command without a subcommand, which takes rigctld's flags. */
export async function serve(flags: ServeFlags): Promise<void> {
  if (flags.list) return print(listModels((await allPlugins()).map(({ description }) => description)));
  if (flags.model === undefined) {
    throw new RigportError('invalid-config', 'name a device with -m (-l lists them), or try "rigport demo"');
  }
  const plugin = await findPlugin(flags.model);
  if (flags['show-conf']) return print(listControls(plugin.description));
  if (flags['dump-caps']) {
    const { dumpCaps } = await import('../front-ends/rigctld/dump-caps.js');
    return print(dumpCaps(new Station(stationFromFlags(plugin, 'sim', flags))));
  }
  if (flags['rig-file'] === undefined) {
    throw new RigportError(
      'invalid-config',
      'name the port with -r, as in "-r /dev/ttyUSB0", or "-r sim" to simulate',
    );
  }

  const station = stationFromFlags(plugin, flags['rig-file'], flags);
  const listen = { rigctld: flags.port ?? RIGCTLD_PORT };
  await runDaemon(
    { address: flags['listen-addr'], stations: [{ ...station, listen, vfoMode: flags.vfo }] },
    flags,
  );
}
