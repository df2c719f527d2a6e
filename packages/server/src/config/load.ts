import { readFile, stat } from 'node:fs/promises';
import {
  checkUnlock,
  lineSettings,
  parsePath,
  parseSetting,
  restingControlLines,
  RigportError,
  systemCode,
  toRigportError,
  type Log,
  type Plugin,
  type SettingTable,
} from '@rigport/core';
import { addressFilter } from '../daemon/allow.js';
import {
  listeners,
  requireSuitable,
  RIGCTLD_PORT,
  type DaemonConfig,
  type ServedStationConfig,
} from '../daemon/config.js';
import { FRONT_ENDS } from '../daemon/front-ends.js';
import { findPlugin } from '../plugins.js';
import { VIA_MODEM, type DeviceConfig, type StationConfig } from '../station/config.js';
import { deviceSettings } from '../station/own-settings.js';
import type { Role } from '../station/slot.js';
import { Station } from '../station/station.js';
import { decodeFile } from './decode.js';
import { ConfigDocument, type KeyPath } from './document.js';
import { CONFIG_SCHEMA } from './schema.js';

const MAX_FILE_BYTES = 1024 * 1024;
const READ_FAILURES: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file',
  EACCES: 'no permission to read it',
  EISDIR: 'it is a folder',
};

/** The file's shape, once the schema has passed it. */
interface DeviceEntry extends Pick<DeviceConfig, 'baudRate' | 'settings'>, Pick<StationConfig, 'profiles'> {
  readonly model: string;
  readonly path: string;
}
type StationEntry = Partial<Omit<ServedStationConfig, Role> & Record<Role, DeviceEntry>>;
type FileEntry = Omit<DaemonConfig, 'stations'> & {
  readonly plugins?: string[];
  readonly stations: StationEntry[];
};

/** Makes the checks that a schema can't: against the plugins' tables, and between stations. */
class Reader {
  private readonly external: Plugin[] = [];
  private readonly taken = new Map<string, number>();

  constructor(private readonly document: ConfigDocument) {}

  async read(filePath: string): Promise<DaemonConfig> {
    const { document } = this;
    const { plugins = [], stations: entries, ...daemon } = document.read(CONFIG_SCHEMA) as FileEntry;
    daemon.allow?.forEach((entry, index) => document.at(['allow', index], () => addressFilter([entry])));
    const webPort = typeof daemon.web === 'object' ? daemon.web.port : daemon.web;
    if (webPort) this.take(`TCP port ${webPort}`, ['web']);
    for (const [index, specifier] of plugins.entries()) {
      const { loadExternalPlugins } = await import('./external-plugins.js');
      this.external.push(
        ...(await this.awaitAt(['plugins', index], loadExternalPlugins(specifier, filePath))),
      );
    }
    const stations: ServedStationConfig[] = [];
    for (const [index, entry] of entries.entries())
      stations.push(await this.station(entry, ['stations', index]));
    return { ...daemon, stations };
  }

  private async station(entry: StationEntry, path: KeyPath): Promise<ServedStationConfig> {
    const { document } = this;
    const radio = entry.radio && (await this.device('radio', entry.radio, [...path, 'radio']));
    const modem = entry.modem && (await this.device('modem', entry.modem, [...path, 'modem']));
    const descriptions = [radio, modem].flatMap((device) => device?.plugin.description ?? []);
    if (descriptions.length === 0) throw document.problem(path, 'a station needs a radio, a modem or both');
    const { name = descriptions.map(({ model }) => model).join('+'), listen = { rigctld: RIGCTLD_PORT } } =
      entry;
    const config = { ...entry, name, listen, radio, modem };

    this.take(`the name "${name}"`, [...path, 'name']);
    entry.unlock?.forEach((action, index) =>
      document.at([...path, 'unlock', index], () => checkUnlock(descriptions, [action])),
    );
    entry.transmit?.ranges?.forEach(([lowHz, highHz], index) => {
      if (lowHz > highHz)
        throw document.problem([...path, 'transmit', 'ranges', index], 'the lower frequency comes first');
    });
    this.checkListeners(config, [...path, 'listen']);
    const { settingTable } = document.at(path, () => new Station({ ...config, profiles: {} })).controls;
    return { ...config, profiles: this.profiles(entry, settingTable, path) };
  }

  private async device(role: Role, entry: DeviceEntry, path: KeyPath): Promise<DeviceConfig> {
    const { document } = this;
    const plugin = await this.awaitAt([...path, 'model'], findPlugin(entry.model, this.external));
    const { description } = plugin;
    if (description.role !== role) {
      throw document.problem(
        [...path, 'model'],
        `${description.model} is a ${description.role}; put it under "${description.role}"`,
      );
    }
    document.at([...path, 'baudRate'], () => lineSettings(description, entry.baudRate));
    const { kind } = document.at([...path, 'path'], () => parsePath(entry.path));
    if (kind === 'serial' && entry.path !== VIA_MODEM) this.take(`the port ${entry.path}`, [...path, 'path']);
    const settings = this.settings(entry.settings ?? {}, deviceSettings(description), [...path, 'settings']);
    document.at([...path, 'settings'], () => restingControlLines(description, settings));
    return { plugin, path: entry.path, baudRate: entry.baudRate, settings };
  }

  private checkListeners(config: ServedStationConfig, path: KeyPath): void {
    for (const { name, port } of listeners(config.listen)) {
      const { udp, takesNextPort } = FRONT_ENDS[name];
      this.document.at([...path, name], () => requireSuitable(config, name));
      const ports = port === 0 ? [] : [port, ...(takesNextPort ? [port + 1] : [])];
      for (const number of ports) this.take(`${udp ? 'UDP' : 'TCP'} port ${number}`, [...path, name]);
    }
  }

  /** A profile may stand with the station or with either device. Those of one name add up. */
  private profiles(entry: StationEntry, table: SettingTable, path: KeyPath): StationConfig['profiles'] {
    const merged = new Map<string, Record<string, unknown>>();
    for (const role of [undefined, 'radio', 'modem'] as const) {
      const ownerPath = role ? [...path, role] : path;
      for (const [name, profile] of Object.entries((role ? entry[role] : entry)?.profiles ?? {})) {
        merged.set(name, {
          ...merged.get(name),
          ...this.settings(profile, table, [...ownerPath, 'profiles', name]),
        });
      }
    }
    return Object.fromEntries(merged);
  }

  private settings(inputs: Readonly<Record<string, unknown>>, table: SettingTable, path: KeyPath) {
    const parse = (name: string) =>
      this.document.at([...path, name], () => parseSetting(table, name, inputs[name]));
    return Object.fromEntries(Object.keys(inputs).map((name) => [name, parse(name)]));
  }

  private take(resource: string, path: KeyPath): void {
    const first = this.taken.get(resource);
    if (first) throw this.document.problem(path, `${resource} is taken already, at line ${first}`);
    this.taken.set(resource, this.document.lineOf(path));
  }

  private awaitAt<T>(path: KeyPath, work: Promise<T>): Promise<T> {
    return work.catch((error: unknown) => {
      throw this.document.problem(path, toRigportError(error).message);
    });
  }
}

/** Reads and checks a configuration file. Its errors name the line and the key. No port is opened. */
export async function loadConfig(filePath: string, { log }: { log?: Log } = {}): Promise<DaemonConfig> {
  let bytes: Buffer;
  try {
    if ((await stat(filePath)).size > MAX_FILE_BYTES) throw new Error(`it is over ${MAX_FILE_BYTES} bytes`);
    bytes = await readFile(filePath);
  } catch (cause) {
    const reason = READ_FAILURES[systemCode(cause) ?? ''] ?? toRigportError(cause).message;
    throw new RigportError('invalid-config', `cannot read ${filePath}: ${reason}`, { cause });
  }
  const text = decodeFile(bytes, (line) =>
    log?.(
      'warn',
      `${filePath}:${line}: not UTF-8, so read as Windows-1252; save the file as UTF-8 if that is wrong`,
    ),
  );
  return new Reader(new ConfigDocument(filePath, text)).read(filePath);
}
