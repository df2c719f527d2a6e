import {
  BaseTransport,
  ignore,
  lineSettings,
  openPort,
  parsePath,
  restingControlLines,
  type Clock,
  type ControlLines,
  type Log,
  type RigportError,
  type StatusLines,
  type Transport,
} from '@rigport/core';
import type { DeviceConfig } from './config.js';

/** One driver's use of a port that stays open after it. */
class Lease extends BaseTransport {
  changedSpeed = false;
  protected readonly unsentBytes = 0;

  constructor(
    private readonly port: Transport,
    private readonly giveBack: () => Promise<void>,
  ) {
    super('the port');
    this.follow('on');
  }

  override discardOutput(): Promise<void> {
    return this.whileOpen(() => this.port.discardOutput());
  }

  override setControlLines(lines: Partial<ControlLines>): Promise<void> {
    return this.whileOpen(() => this.port.setControlLines(lines));
  }

  override readStatusLines(): Promise<StatusLines> {
    return this.whileOpen(() => this.port.readStatusLines());
  }

  override setBaudRate(baudRate: number): Promise<void> {
    this.changedSpeed = true;
    return this.whileOpen(() => this.port.setBaudRate(baudRate));
  }

  protected send(bytes: Uint8Array): Promise<void> {
    return this.port.write(bytes);
  }

  protected dispose(): Promise<void> {
    this.follow('off');
    return this.giveBack();
  }

  private readonly onData = (bytes: Uint8Array) => this.emit('data', bytes);
  private readonly onGarbled = () => this.emit('garbled');
  private readonly onClose = (error?: RigportError) => void this.end(error);

  private follow(method: 'on' | 'off'): void {
    this.port[method]('data', this.onData);
    this.port[method]('garbled', this.onGarbled);
    this.port[method]('close', this.onClose);
  }

  private async whileOpen<T>(call: () => Promise<T>): Promise<T> {
    this.requireOpen();
    return call();
  }
}

/**
 * Keeps a serial port open from one attempt at its device to the next, since the system raises DTR and RTS at every
 * opening, which would key a PTT on either. Any other path is opened anew, as is that of a device which watches DTR.
 */
export class KeptPort {
  private port?: Transport;
  private lease?: Lease;

  constructor(
    private readonly config: DeviceConfig,
    private readonly clock: Clock,
  ) {}

  async open(log: Log): Promise<Transport> {
    const { plugin, path, baudRate, settings } = this.config;
    const { description } = plugin;
    const rest = (port: Transport) => port.setControlLines(restingControlLines(description, settings));
    await this.lease?.close();
    if (this.port) {
      await this.port.discardOutput().catch(ignore);
      if (this.lease?.changedSpeed)
        await this.port.setBaudRate(lineSettings(description, baudRate).baudRate).catch(ignore);
    }
    if (!this.port) {
      const opened = await openPort(plugin, { path, baudRate, settings, clock: this.clock, log });
      const isSerial =
        typeof path === 'string'
          ? parsePath(path).kind === 'serial'
          : await rest(opened).then(
              () => true,
              () => false,
            );
      if (!isSerial || description.line.needsDtr) return opened;
      opened.on('close', () => (this.port = undefined));
      this.port = opened;
    }
    const { port } = this;
    return (this.lease = new Lease(port, () => rest(port).catch(ignore)));
  }

  async close(): Promise<void> {
    await this.port?.close();
  }
}
