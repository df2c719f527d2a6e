import { parseSettings, RigportError, type Plugin } from '@rigport/core';
import type { InferredOptionTypes } from 'yargs';
import { RIGCTLD_PORT, type DaemonConfig, type ServedStationConfig } from '../daemon/config.js';
import { startDaemon } from '../daemon/daemon.js';
import { FRONT_END_NAMES } from '../daemon/front-ends.js';
import { allPlugins, findPlugin } from '../plugins.js';
import { GUARD_SETTINGS, type StationConfig } from '../station/config.js';
import { deviceSettings } from '../station/own-settings.js';
import { Station } from '../station/station.js';
import { STATION_FLAGS, type DEVICE_FLAGS, type LogFlags, type SERVE_FLAGS } from './flags.js';
import { closeOnExit } from './lifetime.js';
import { listControls, listModels } from './listings.js';
import { stderrLog } from './log.js';
import { print } from './output.js';
import { withRecording } from './recording.js';

type DeviceFlags = InferredOptionTypes<typeof DEVICE_FLAGS>;
type ServeFlags = InferredOptionTypes<typeof SERVE_FLAGS> & LogFlags;

/** Starts a daemon that runs until the process is told to stop. */
export async function runDaemon(config: DaemonConfig, flags: LogFlags & { trace?: string }) {
  const { stations, log } = withRecording(config.stations, flags);
  const daemon = await startDaemon({ ...config, stations }, { log });
  closeOnExit(daemon, log);
  return daemon;
}

export async function pluginFromFlags({ model }: DeviceFlags): Promise<Plugin> {
  if (model !== undefined) return findPlugin(model);
  throw new RigportError(
    'invalid-config',
    'name a device with -m (-l lists them) or a file with --config, or try "rigport demo"',
  );
}

export function stationFromFlags(plugin: Plugin, flags: DeviceFlags): StationConfig {
  const { description } = plugin;
  const path = flags['rig-file'];
  if (path === undefined) {
    throw new RigportError(
      'invalid-config',
      'name the port with -r, as in "-r /dev/ttyUSB0", or "-r sim" to simulate',
    );
  }
  const settings = Object.entries(
    parseSettings({ ...deviceSettings(description), ...GUARD_SETTINGS }, flags['set-conf'] ?? {}),
  );
  const part = (forGuard: boolean) =>
    Object.fromEntries(settings.filter(([name]) => Object.hasOwn(GUARD_SETTINGS, name) === forGuard));
  return {
    name: description.model,
    [description.role]: { plugin, path, baudRate: flags['serial-speed'], settings: part(false) },
    transmit: part(true),
    unlock: flags.unlock,
  };
}

export async function configFromFile(
  filePath: string,
  flags: LogFlags & Readonly<Record<string, unknown>>,
): Promise<DaemonConfig> {
  const clashing = Object.keys(STATION_FLAGS).find((name) => flags[name] !== undefined);
  if (clashing)
    throw new RigportError(
      'invalid-config',
      `--${clashing} can't be combined with --config; put it in the file`,
    );
  return (await import('../config/load.js')).loadConfig(filePath, { log: stderrLog(flags) });
}

/** The command without a subcommand, which takes rigctld's flags. */
export async function serve(flags: ServeFlags): Promise<void> {
  if (flags.list) return print(listModels((await allPlugins()).map(({ description }) => description)));
  if (flags.config !== undefined) {
    await runDaemon(await configFromFile(flags.config, flags), flags);
    return;
  }

  const plugin = await pluginFromFlags(flags);
  if (flags['show-conf']) return print(listControls(plugin.description));
  if (flags['dump-caps']) {
    const { dumpCaps } = await import('../front-ends/rigctld/dump-caps.js');
    return print(dumpCaps(new Station(stationFromFlags(plugin, { ...flags, 'rig-file': 'sim' }))));
  }
  const ports = FRONT_END_NAMES.map(
    (name) => [name, name === 'rigctld' ? (flags.port ?? RIGCTLD_PORT) : flags[`${name}-port`]] as const,
  );
  const station: ServedStationConfig = {
    ...stationFromFlags(plugin, flags),
    listen: Object.fromEntries(ports),
    vfoMode: flags.vfo,
  };
  await runDaemon({ address: flags['listen-addr'], web: flags['web-port'], stations: [station] }, flags);
}
