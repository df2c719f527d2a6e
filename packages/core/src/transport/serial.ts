import { isMainThread } from 'node:worker_threads';
import { SerialPort } from 'serialport';
import { sleep, systemClock, within, type Clock } from '../contract/clock.js';
import { ignore } from '../kit/deferred.js';
import { RigportError, toRigportError } from '../contract/errors.js';
import type { Log } from '../contract/log.js';
import { BaseTransport } from './base.js';
import { enableParityMarks, ParityMarkDecoder } from './parity-marks.js';
import { explainOpenFailure, refuseUnusablePort, warnOfSettingsNotTaken } from './serial-diagnosis.js';
import { portIo, unixDescriptor, type OpenPort, type PortIo, type SerialBinding } from './serial-io.js';
import { SoftParity } from './soft-parity.js';
import {
  characterMs,
  type ControlLines,
  type LineSettings,
  type StatusLines,
  type Transport,
} from './transport.js';

const READ_BUFFER_BYTES = 4096;
const FULL_BUFFER_RETRY_MS = 10;
/** What a USB adapter may add to the line's own time. */
const ADAPTER_LATENCY_MS = 20;
const MAX_DRAIN_MS = 1000;
/** How much longer than its bytes should take a write is awaited on Windows. */
const WRITE_GRACE_MS = 100;

/** Uses the binding without serialport's stream, whose calls wait for a reopening once the port has closed. */
class SerialTransport extends BaseTransport {
  private readonly io: PortIo;
  private readonly parity: SoftParity;
  private unsent: Buffer = Buffer.alloc(0);
  private writing?: Promise<void>;
  private lineIdleAtMs = -Infinity;
  private discards = 0;
  private readonly onWindows: boolean;
  /** The binding's `set` lowers a line that is left out, so it is always given both. */
  private controlLines: ControlLines;
  /** On Linux `set` also ends low-latency mode unless it is asked for, so it is told the mode that the port was found in. */
  private foundLatency?: Promise<{ lowLatency?: true }>;

  constructor(
    path: string,
    private readonly port: OpenPort,
    private line: LineSettings,
    private readonly clock: Clock,
  ) {
    super(path);
    this.io = portIo(port);
    this.parity = new SoftParity(line);
    this.onWindows = unixDescriptor(port) === undefined;
    // Opening raises both, except that Windows raises RTS only for flow control.
    this.controlLines = { dtr: true, rts: !this.onWindows || line.rtscts === true };
  }

  protected get unsentBytes(): number {
    return this.unsent.length;
  }

  async receive(marks?: ParityMarkDecoder): Promise<void> {
    const buffer = Buffer.alloc(READ_BUFFER_BYTES);
    while (this.isOpen) {
      const length = await this.io.read(buffer).catch(() => 0);
      if (length === 0) return this.lose('it was unplugged or hung up');
      const bytes = buffer.subarray(0, length);
      const pieces = (marks?.decode(bytes) ?? [bytes]).flatMap((run) =>
        run === 'garbled' ? run : this.parity.decode(Uint8Array.from(run)),
      );
      for (const piece of pieces) {
        if (piece === 'garbled') this.emit('garbled');
        else this.emit('data', piece);
      }
    }
  }

  override async discardOutput(): Promise<void> {
    this.discards++;
    this.unsent = Buffer.alloc(0);
    this.lineIdleAtMs = -Infinity;
    await this.control('way to discard output', () => this.port.flush());
  }

  override async setControlLines(lines: Partial<ControlLines>): Promise<void> {
    this.controlLines = { ...this.controlLines, ...lines };
    const { controlLines } = this;
    const latency = await (this.foundLatency ??= this.port.get().then(
      (status) => ('lowLatency' in status && status.lowLatency ? { lowLatency: true as const } : {}),
      () => ({}),
    ));
    await this.control('control lines', () => this.port.set({ ...controlLines, ...latency }));
  }

  override async readStatusLines(): Promise<StatusLines> {
    const { cts, dsr, dcd } = await this.control('status lines', () => this.port.get());
    return { cts, dsr, dcd };
  }

  override async setBaudRate(baudRate: number): Promise<void> {
    // Changing the speed discards what has not left.
    await this.drain();
    await this.control(`speed of ${baudRate} baud`, () => this.port.update({ baudRate }));
    this.line = { ...this.line, baudRate };
    // There a new speed comes with all of the port's settings, which include the lines as it was opened.
    if (this.onWindows) await this.setControlLines({});
  }

  protected send(bytes: Uint8Array): Promise<void> {
    this.unsent = Buffer.concat([this.unsent, this.parity.encode(bytes)]);
    this.lineIdleAtMs =
      Math.max(this.lineIdleAtMs, this.clock.nowMs()) + bytes.length * characterMs(this.line);
    this.writing ??= this.writeUnsent();
    if (!this.onWindows) return this.writing;
    // There a write lasts for as long as CTS is low. The bytes stay in line, but their writer must be free to give up on them.
    const limitMs = this.lineIdleAtMs + WRITE_GRACE_MS - this.clock.nowMs();
    return within(this.clock, limitMs, this.writing, ignore);
  }

  protected async dispose(lost: boolean): Promise<void> {
    if (!lost) await this.drain();
    // Closing with output that CTS holds back would block a thread for half a minute.
    await this.port.flush().catch(ignore);
    await this.port.close().catch(ignore);
  }

  private async writeUnsent(): Promise<void> {
    try {
      do {
        const { discards } = this;
        const taken = this.io.write(this.unsent);
        // On Windows, discarding aborts the write under way, and what is unsent by then is newer.
        const unlessDiscarded = (error: unknown) => {
          if (discards === this.discards) throw error;
          return 0;
        };
        const length = typeof taken === 'number' ? taken : await taken.catch(unlessDiscarded);
        if (discards === this.discards) this.unsent = this.unsent.subarray(length);
        await (length === 0 && this.unsent.length > 0 ? sleep(this.clock, FULL_BUFFER_RETRY_MS) : undefined);
      } while (this.unsent.length > 0);
    } catch (error) {
      this.lose(toRigportError(error).message);
      this.requireOpen();
    } finally {
      this.writing = undefined;
    }
  }

  /** By calculation, because the system's own drain waits for ever while CTS is low. */
  private async drain(): Promise<void> {
    const remainingMs = this.lineIdleAtMs + ADAPTER_LATENCY_MS - this.clock.nowMs();
    if (remainingMs > 0) await sleep(this.clock, Math.min(remainingMs, MAX_DRAIN_MS));
  }

  private async control<T>(what: string, call: () => Promise<T>): Promise<T> {
    this.requireOpen();
    return call().catch(() => this.lacks(what));
  }
}

export interface SerialOptions {
  readonly clock?: Clock;
  readonly log?: Log;
  readonly binding?: SerialBinding;
  /** Set before anything else, to cut short the pulse of opening. A port without the lines is no failure. */
  readonly restingLines?: ControlLines;
}

export async function openSerial(
  path: string,
  line: LineSettings,
  options: SerialOptions = {},
): Promise<Transport> {
  const { clock = systemClock, log = ignore, binding = SerialPort.binding } = options;
  if (!isMainThread) {
    throw new RigportError('port', `cannot open ${path}: serial ports work on the main thread only`);
  }
  await refuseUnusablePort(path);
  const { baudRate, dataBits, parity, stopBits, rtscts = false } = line;
  const port = await binding
    .open({ path, baudRate, dataBits, parity, stopBits, rtscts })
    .catch((error: unknown) => {
      throw explainOpenFailure(path, error);
    });

  const transport = new SerialTransport(path, port, line, clock);
  const warn = (consequence: string) => (error: unknown) => {
    log('warn', `${consequence}: ${toRigportError(error).message.trim()}`);
    return undefined;
  };
  if (line.controlLines)
    await transport.setControlLines(line.controlLines).catch(warn('DTR and RTS stay as they are'));
  else if (options.restingLines) await transport.setControlLines(options.restingLines).catch(ignore);
  const descriptor = unixDescriptor(port);
  if (descriptor !== undefined) await warnOfSettingsNotTaken(path, descriptor, line, log);
  const marks =
    descriptor !== undefined && parity !== 'none' && process.platform === 'linux'
      ? await enableParityMarks(descriptor).then(
          () => new ParityMarkDecoder(),
          warn('parity errors will go unnoticed'),
        )
      : undefined;
  void transport.receive(marks);
  return transport;
}
