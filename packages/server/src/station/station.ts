import {
  checkUnlock,
  EventEmitter,
  ignore,
  parseSettings,
  RigportError,
  systemClock,
  within,
  type Clock,
  type LineSettings,
  type LinkState,
  type Log,
  type LogLevel,
  type Transport,
  type Tuning,
  type Value,
} from '@rigport/core';
import { Client } from './client.js';
import {
  GUARD_SETTINGS,
  VIA_MODEM,
  type DeviceConfig,
  type GuardSettings,
  type StationConfig,
} from './config.js';
import { Controls } from './controls.js';
import { Dial } from './dial.js';
import { TransmitGuard } from './guard.js';
import { Links } from './links.js';
import { deviceSettings, keptSettings, profileSettings } from './own-controls.js';
import { Slot, type Role } from './slot.js';
import { stationStatus, type StationStatus } from './status.js';
import { Traffic } from './traffic.js';
import { Transmitter } from './transmitter.js';

/** Long enough for a device that resets in the middle of the unkey. */
const FINAL_UNKEY_LIMIT_MS = 5000;

export interface StationEvents {
  /** The status may have changed. */
  change: [];
  setting: [name: string, value: Value | undefined];
  failure: [error: RigportError];
  received: [bytes: Uint8Array];
  /** These bytes have left. */
  sent: [bytes: Uint8Array];
  frame: [frame: Uint8Array];
  link: [state: LinkState];
}

export interface StationOptions {
  readonly clock?: Clock;
  readonly log?: Log;
}

/** A radio, a modem or one of each, presented to clients as one rig. */
export class Station extends EventEmitter<StationEvents> {
  readonly name: string;
  readonly clock: Clock;
  readonly log: Log;
  readonly radio?: Slot;
  readonly modem?: Slot;
  /** The radio first. */
  readonly slots: readonly Slot[];
  readonly dial: Dial;
  readonly guard: TransmitGuard;
  readonly transmitter: Transmitter;
  readonly controls: Controls;
  readonly links: Links;
  readonly traffic: Traffic;
  readonly clients = new Set<Client>();
  /** The setting `mycall`, for a modem that has none of its own. */
  keptCall?: Value;

  /** Throws if the configuration could never work. No port is touched before `start`. */
  constructor(
    readonly config: StationConfig,
    { clock = systemClock, log = ignore }: StationOptions = {},
  ) {
    super();
    const { name, transmit = {}, unlock = [], profiles = {} } = config;
    this.name = name;
    this.clock = clock;
    this.log = (level, message) => log(level, `${name}: ${message}`);
    this.modem = config.modem && this.createSlot('modem', config.modem);
    this.radio = config.radio && this.createSlot('radio', config.radio);
    this.slots = [this.radio, this.modem].filter((slot) => slot !== undefined);
    if (this.slots.length === 0)
      throw new RigportError('invalid-config', `station ${name} needs a radio or a modem`);
    checkUnlock(
      this.slots.map((slot) => slot.description),
      unlock,
    );

    this.guard = new TransmitGuard(this.slots, clock, this.log);
    this.dial = new Dial(this.slots, {
      permit: (tuning) => this.permitDialChange(tuning),
      quiet: () => this.transmitter.modemActive,
    });
    this.transmitter = new Transmitter(this);
    this.controls = new Controls(this);
    this.links = new Links(this);
    this.traffic = new Traffic(this);

    for (const setting of Object.keys(GUARD_SETTINGS) as (keyof GuardSettings)[]) {
      if (transmit[setting] !== undefined) this.guard.configure(setting, transmit[setting]);
    }
    this.links.listening = config.modem !== undefined && checkedSettings(config.modem).listen === true;
    this.keptCall = config.modem && checkedSettings(config.modem).mycall;
    for (const profile of Object.values(profiles)) profileSettings(this, profile);
    this.forwardEvents();
  }

  get status(): StationStatus {
    return stationStatus(this);
  }

  /** Resolves when each device has been tried once. Those that are not there are tried again every second. */
  async start(): Promise<void> {
    for (const slot of this.slots) slot.start();
    await Promise.all(this.slots.map((slot) => slot.attempted));
  }

  /** @param name identifies the connection in the log and the status */
  connect(name: string, { readOnly = false } = {}): Client {
    const client = new Client(this, name, readOnly);
    this.clients.add(client);
    this.emit('change');
    return client;
  }

  /** Throws once the device that frequency and PTT depend on has been away for a while. */
  requireReadable(): void {
    this.slots[0]?.requireReadable();
  }

  /** Throws if the dial may not move there now. Without a tuning, it is the mode that changes. */
  permitDialChange(tuning?: Tuning): void {
    this.links.requireNone('retuning');
    if (tuning && this.guard.keyed) this.transmitter.requirePermitted(tuning);
  }

  /** Adds several listeners, and returns the function that removes them. */
  follow(listeners: {
    readonly [Name in keyof StationEvents]?: (...facts: StationEvents[Name]) => void;
  }): () => void {
    const entries = Object.entries(listeners) as [keyof StationEvents, () => void][];
    for (const [name, listener] of entries) this.on(name, listener);
    return () => entries.forEach(([name, listener]) => this.off(name, listener));
  }

  /** Logs a failure that no reply carries, and tells subscribers. */
  fail(error: RigportError, level: LogLevel = 'warn'): void {
    this.log(level, error.message);
    this.emit('failure', error);
  }

  /** Unkeys and closes the devices. */
  async close(): Promise<void> {
    await within(this.clock, FINAL_UNKEY_LIMIT_MS, this.guard.close(), ignore);
    if (this.config.radio?.path === VIA_MODEM) await this.radio?.close();
    await Promise.all(this.slots.map((slot) => slot.close()));
  }

  private createSlot(role: Role, config: DeviceConfig): Slot {
    const { clock, log } = this;
    const kept = keptSettings(config.plugin.description);
    const settings = Object.fromEntries(
      Object.entries(checkedSettings(config)).filter(([name]) => !Object.hasOwn(kept, name)),
    );
    const path = config.path === VIA_MODEM ? this.modemPort(role) : config.path;
    return new Slot(role, { ...config, path, settings }, { clock, log, unlock: this.config.unlock ?? [] });
  }

  private modemPort(role: Role): (line: LineSettings) => Promise<Transport> {
    const { modem } = this;
    const lacking = 'the path "modem" is for a radio wired to a modem that has a secondary port';
    if (role !== 'radio' || !modem?.description.capabilities.includes('secondaryPort')) {
      throw new RigportError('invalid-config', lacking);
    }
    return async (line) => {
      const { secondaryPort } = await modem.present();
      if (!secondaryPort) throw new RigportError('port', lacking);
      return secondaryPort.open(line);
    };
  }

  private forwardEvents(): void {
    const changed = () => this.emit('change');
    const failed = (error: RigportError) => this.fail(error);
    for (const slot of this.slots) slot.on('change', changed).on('failure', failed);
    this.guard.on('change', changed).on('failure', failed);
    this.dial.on('change', changed);
    this.on('setting', changed);
  }
}

function checkedSettings({ plugin, settings = {} }: DeviceConfig): Record<string, Value> {
  return parseSettings(deviceSettings(plugin.description), settings);
}
