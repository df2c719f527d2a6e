import {
  connect,
  deferred,
  EventEmitter,
  fullName,
  ignore,
  lineSettings,
  parsePath,
  restingControlLines,
  RigportError,
  toRigportError,
  within,
  type Clock,
  type Description,
  type Device,
  type Log,
  type Timer,
  type Transport,
} from '@rigport/core';
import type { DeviceConfig } from './config.js';
import { KeptPort } from './kept-port.js';
import { WriteQueue, type Write } from './write-queue.js';

const REOPEN_MS = 1000;
const READ_GRACE_MS = 5000;
const MAX_WARNINGS = 100;
const CLOSE_LIMIT_MS = 5000;
/** Far beyond what any device needs for one call. A driver that takes longer has a bug, and is started afresh. */
const HUNG_MS = 150_000;

export type Role = Description['role'];

export interface SlotEvents {
  /** Whatever listeners write now goes before any client's command. */
  open: [device: Device];
  /** Without an error when the station has closed it. */
  gone: [device: Device, error?: RigportError];
  change: [];
  failure: [error: RigportError];
}

export interface SlotContext {
  readonly clock: Clock;
  readonly log: Log;
  readonly unlock: readonly string[];
}

/** A device's place in a station: keeps it open, finds it again when it is lost, and orders the writes to it. */
export class Slot extends EventEmitter<SlotEvents> {
  readonly writes = new WriteQueue((failure) => this.writesChanged(failure));
  readonly unlock: readonly string[];
  device?: Device;
  lastError?: RigportError;

  private readonly firstAttempt = deferred();
  private readonly port: KeptPort;
  /** Those of opening, which are said once and not at every attempt. */
  private readonly warnings = new Set<string>();
  private lastDescription: Description;
  private lastSurprises: readonly string[] = [];
  /** Unset while the device is open, and during the first attempt, behind which commands wait. */
  private away?: { readonly error: RigportError; readonly sinceMs: number };
  private transport?: Transport;
  private opening?: Promise<void>;
  private reopenTimer?: Timer;
  private everOpened = false;
  private closed = false;

  /** Throws if the configuration could never work. */
  constructor(
    readonly role: Role,
    readonly config: DeviceConfig,
    private readonly context: SlotContext,
  ) {
    super();
    const { description } = config.plugin;
    this.lastDescription = description;
    this.unlock = context.unlock.filter((name) => description.actions?.[name]?.dangerous);
    this.port = new KeptPort(config, context.clock);
    lineSettings(description, config.baudRate);
    restingControlLines(description, config.settings);
    if (typeof config.path === 'string') parsePath(config.path);
  }

  get description(): Description {
    return this.device?.description ?? this.lastDescription;
  }

  /** Those of a device that is away stay, since they may explain it. */
  get surprises(): readonly string[] {
    return this.device?.status.state.surprises ?? this.lastSurprises;
  }

  /** Resolves when the first attempt to open has ended, either way. */
  get attempted(): Promise<void> {
    return this.firstAttempt.promise;
  }

  start(): void {
    this.opening = this.open().finally(this.firstAttempt.resolve);
  }

  requireNotAway(): void {
    if (this.away) throw this.away.error;
  }

  /** What is known stays good for a moment, so that a short outage does not upset polling clients. */
  requireReadable(): void {
    if (this.away && this.context.clock.nowMs() - this.away.sinceMs >= READ_GRACE_MS) throw this.away.error;
  }

  async present(): Promise<Device> {
    if (!this.device) await this.attempted;
    if (this.device) return this.device;
    throw this.away?.error ?? new RigportError('port', `the ${this.role} is closed`);
  }

  /** Throws at once when the device is away. */
  write<Result>(
    write: Omit<Write<Result>, 'run'>,
    run: (device: Device) => Promise<Result>,
  ): Promise<Result> {
    this.requireNotAway();
    return this.writes.add({ ...write, run: async () => this.unlessHung(run(await this.present())) });
  }

  /** Bounds a call to the driver. */
  unlessHung<Result>(call: Promise<Result>): Promise<Result> {
    const { device, transport } = this;
    return within(this.context.clock, HUNG_MS, call, () => {
      const error = new RigportError(
        'internal',
        `the ${this.role}'s driver has not answered for ${HUNG_MS / 1000} s`,
      );
      if (device && device === this.device) this.lose(error);
      void (transport ?? this.transport)?.close();
      throw error;
    });
  }

  async close(): Promise<void> {
    this.closed = true;
    this.reopenTimer?.cancel();
    this.firstAttempt.resolve();
    const closing = Promise.resolve(this.opening).then(() => this.device?.close());
    await within(this.context.clock, CLOSE_LIMIT_MS, closing.catch(ignore), ignore);
    await this.transport?.close();
    await this.port.close();
  }

  private async open(): Promise<void> {
    const { clock, log } = this.context;
    const { plugin, settings, baudRate, onWire } = this.config;
    const logOnce: Log = (level, message) => {
      if (this.device || level !== 'warn') return log(level, message);
      if (!this.warnings.has(message)) log(level, message);
      if (this.warnings.size < MAX_WARNINGS) this.warnings.add(message);
    };
    const path = async () => (this.transport = await this.port.open(logOnce));
    const options = {
      path,
      baudRate,
      onWire,
      settings,
      clock,
      log: logOnce,
      unlock: this.unlock,
      interrupted: this.everOpened,
    };
    this.transport = undefined;
    try {
      const device = await this.unlessHung(connect(plugin, options));
      device.status.on('change', () => this.emit('change'));
      device.status.on('close', (error) => {
        if (device === this.device)
          this.lose(error ?? new RigportError('port', `the ${this.role} is closed`));
      });
      this.device = device;
      this.away = undefined;
      this.everOpened = true;
      this.warnings.clear();
      log('info', `${fullName(device.description)} is online`);
      this.emit('open', device);
      this.emit('change');
    } catch (error) {
      this.lose(toRigportError(error));
    }
  }

  private lose(error: RigportError): void {
    const { clock, log } = this.context;
    const isNews = error.message !== this.away?.error.message;
    const { device } = this;
    this.lastDescription = this.description;
    this.lastSurprises = this.surprises;
    this.device = undefined;
    this.away = { error, sinceMs: this.away?.sinceMs ?? clock.nowMs() };
    if (device) this.emit('gone', device, this.closed ? undefined : error);
    if (this.closed) return;
    this.reopenTimer = clock.after(REOPEN_MS, () => this.start());
    if (!isNews) return;
    this.lastError = error;
    log('warn', `${error.message} (trying again every second)`);
    this.emit('change');
  }

  private writesChanged(failure?: RigportError): void {
    if (failure && failure.code !== 'cancelled') {
      // The reason for being away says more than each write that fails of it.
      if (this.device) this.lastError = failure;
      this.emit('failure', failure);
    }
    this.emit('change');
  }
}
