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
  type Log,
  type LogLevel,
  type StationStatus,
  type Transport,
} from '@rigport/core';
import { Client } from './client.js';
import { VIA_MODEM, type DeviceConfig, type StationConfig } from './config.js';
import type { StationContext, StationEvents } from './context.js';
import { Controls } from './controls.js';
import { Dial } from './dial.js';
import { TransmitGuard } from './guard.js';
import { LinkAccess } from './link-access.js';
import { Links } from './links.js';
import { deviceSettings, keptSettings, ownSettings } from './own-settings.js';
import { Slot, type Role } from './slot.js';
import { stationStatus } from './status.js';
import { Traffic } from './traffic.js';
import { Transmitter } from './transmitter.js';

/** Long enough for a device that resets in the middle of the unkey. */
const FINAL_UNKEY_LIMIT_MS = 5000;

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
  readonly linkAccess: LinkAccess;
  readonly links: Links;
  readonly traffic: Traffic;
  readonly clients = new Set<Client>();

  private readonly context: StationContext;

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

    const { radio, modem, slots } = this;
    const context: StationContext = {
      clock,
      log: this.log,
      radio,
      modem,
      slots,
      emit: (event, ...facts) => void this.emit(event, ...(facts as never)),
      fail: (error, level) => this.fail(error, level),
    };
    const guard = (this.guard = new TransmitGuard(slots, clock, this.log));
    const linkAccess = (this.linkAccess = new LinkAccess(modem));
    const dial = (this.dial = new Dial(slots, {
      permit: (tuning) => this.transmitter.permitDialChange(tuning),
      quiet: () => this.transmitter.modemActive,
    }));
    const transmitter = (this.transmitter = new Transmitter({
      ...context,
      dial,
      guard,
      linkAccess,
      transmit,
    }));
    const links = (this.links = new Links({ ...context, dial, guard, linkAccess, transmitter, transmit }));
    const own = ownSettings(config, guard, links);
    const controls = (this.controls = new Controls({
      ...context,
      linkAccess,
      links,
      transmitter,
      ownSettings: own,
      profiles,
    }));
    this.traffic = new Traffic({ ...context, controls, guard, linkAccess, links, transmitter });
    this.context = context;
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
    const { context, dial, guard } = this;
    const left = (gone: Client, oneShot: boolean) => {
      this.clients.delete(gone);
      this.links.clientLeft(gone);
      guard.ownerLeft(gone, oneShot);
      this.emit('change');
    };
    const client = new Client({ ...context, dial, guard, left }, name, readOnly);
    this.clients.add(client);
    this.emit('change');
    return client;
  }

  /** Adds several listeners, and returns the function that removes them. */
  follow(listeners: {
    readonly [Name in keyof StationEvents]?: (...facts: StationEvents[Name]) => void;
  }): () => void {
    const entries = Object.entries(listeners) as [keyof StationEvents, () => void][];
    for (const [name, listener] of entries) this.on(name, listener);
    return () => entries.forEach(([name, listener]) => this.off(name, listener));
  }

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
    const { description } = config.plugin;
    const kept = keptSettings(description);
    const settings = Object.fromEntries(
      Object.entries(parseSettings(deviceSettings(description), config.settings ?? {})).filter(
        ([name]) => !Object.hasOwn(kept, name),
      ),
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
