import {
  checkUnlock,
  EventEmitter,
  ignore,
  RigportError,
  systemClock,
  within,
  type Clock,
  type Log,
  type Tuning,
  type Value,
} from '@rigport/core';
import { Client } from './client.js';
import { GUARD_SETTINGS, type GuardSettings, type StationConfig } from './config.js';
import { Controls } from './controls.js';
import { Dial } from './dial.js';
import { TransmitGuard } from './guard.js';
import { Slot } from './slot.js';
import { stationStatus, type StationStatus } from './status.js';
import { Transmitter } from './transmitter.js';

/** Long enough for a device that resets in the middle of the unkey. */
const FINAL_UNKEY_LIMIT_MS = 5000;

export interface StationEvents {
  /** The status may have changed. */
  change: [];
  setting: [name: string, value: Value | undefined];
  failure: [error: RigportError];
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
  /** The radio first. */
  readonly slots: readonly Slot[];
  readonly dial: Dial;
  readonly guard: TransmitGuard;
  readonly transmitter: Transmitter;
  readonly controls: Controls;
  readonly clients = new Set<Client>();

  /** Throws if the configuration could never work. No port is touched before `start`. */
  constructor(config: StationConfig, { clock = systemClock, log = ignore }: StationOptions = {}) {
    super();
    const { name, transmit = {}, unlock = [] } = config;
    this.name = name;
    this.clock = clock;
    this.log = (level, message) => log(level, `${name}: ${message}`);
    this.slots = (['radio', 'modem'] as const).flatMap((role) => {
      const device = config[role];
      return device ? [new Slot(role, device, { clock, log: this.log, unlock })] : [];
    });
    if (this.slots.length === 0)
      throw new RigportError('invalid-config', `station ${name} needs a radio or a modem`);
    checkUnlock(
      this.slots.map((slot) => slot.description),
      unlock,
    );

    this.guard = new TransmitGuard(this.slots, clock, this.log);
    this.dial = new Dial(this.slots, (tuning) => this.permitDialChange(tuning));
    this.transmitter = new Transmitter(this.slots, this.dial, this.guard, transmit);
    this.controls = new Controls(this.slots, {
      clock,
      guard: this.guard,
      transmitter: this.transmitter,
      permitRetuning: () => this.permitDialChange({ receiveHz: 0 }),
    });
    for (const setting of Object.keys(GUARD_SETTINGS) as (keyof GuardSettings)[]) {
      if (transmit[setting] !== undefined) this.guard.configure(setting, transmit[setting]);
    }
    this.forwardEvents();
  }

  get radio(): Slot | undefined {
    return this.slots.find((slot) => slot.role === 'radio');
  }

  get modem(): Slot | undefined {
    return this.slots.find((slot) => slot.role === 'modem');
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
  connect(name: string): Client {
    const client: Client = new Client(name, {
      clock: this.clock,
      busy: () => this.slots.some((slot) => slot.writes.busy),
      left: (oneShot) => {
        this.clients.delete(client);
        this.guard.ownerLeft(client, oneShot);
      },
    });
    this.clients.add(client);
    return client;
  }

  /** Throws once the device that frequency and PTT depend on has been away for a while. */
  requireReadable(): void {
    this.slots[0]?.requireReadable();
  }

  /** Unkeys and closes the devices. */
  async close(): Promise<void> {
    await within(this.clock, FINAL_UNKEY_LIMIT_MS, this.guard.close(), ignore);
    await Promise.all(this.slots.map((slot) => slot.close()));
  }

  private permitDialChange(tuning?: Tuning): void {
    if (tuning && this.guard.keyed) this.transmitter.requirePermitted(tuning);
  }

  private forwardEvents(): void {
    const changed = () => this.emit('change');
    const failed = (error: RigportError) => {
      this.log('warn', error.message);
      this.emit('failure', error);
    };
    for (const slot of this.slots) slot.on('change', changed).on('failure', failed);
    this.guard.on('change', changed).on('failure', failed);
    this.dial.on('change', changed);
    this.controls.on('setting', (name, value) => {
      this.emit('setting', name, value);
      changed();
    });
  }
}
