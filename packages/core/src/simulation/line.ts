import { EventEmitter } from 'eventemitter3';
import type { Clock } from '../contract/clock.js';
import { RigportError } from '../contract/errors.js';
import type { Direction } from '../transport/tap.js';
import { characterMs, type LineSettings, type Transport } from '../transport/transport.js';
import { HostPort } from './host-port.js';
import type { DevicePort, Simulator } from './simulator.js';
import { Wire, type Character } from './wire.js';

export interface Fault {
  readonly direction: Direction;
  /** `garble` is an error that parity reveals; `corrupt` flips the lowest bit unnoticed. */
  readonly kind: 'drop' | 'double' | 'garble' | 'corrupt';
  /** Strike only this byte. */
  readonly byte?: number;
  /** Let this many candidates pass first. */
  readonly skip?: number;
}

/** A serial line between a host and a simulator, with a real line's pace and, on request, its faults. */
export class SimulatedLine extends EventEmitter<{ byte: [direction: Direction, byte: number] }> {
  readonly devicePort: DevicePort;
  /** A cut cable: the port stays open and nothing arrives. */
  silent = false;
  simulator?: Simulator;

  private readonly wires: Record<Direction, Wire>;
  private readonly faults: { fault: Fault; toSkip: number }[] = [];
  private host?: HostPort;
  private pluggedIn = true;
  private deviceReady = true;
  private ctsStuck = false;
  private hostFollows = false;

  constructor(
    private settings: LineSettings,
    clock: Clock,
  ) {
    super();
    const wire = (direction: Direction) => new Wire(clock, (character) => this.arrive(direction, character));
    this.wires = { toDevice: wire('toDevice'), toHost: wire('toHost') };
    const currentCharacterMs = () => characterMs(this.settings);
    this.devicePort = {
      get characterMs() {
        return currentCharacterMs();
      },
      send: (bytes) => this.send('toHost', bytes, this.settings.baudRate),
      setCts: (ready) => {
        this.deviceReady = ready;
        this.applyFlowControl();
      },
      setBaudRate: (baudRate) => (this.settings = { ...this.settings, baudRate }),
    };
  }

  private get cts(): boolean {
    return this.deviceReady && !this.ctsStuck;
  }

  /**
   * Opens the host's end. The simulator keeps its state from one opening to the next.
   * @param baudRate `any` is for a host whose speed can't be seen, and so is taken to be right
   */
  open(baudRate: number | 'any' = this.settings.baudRate): Transport {
    if (!this.pluggedIn) throw new RigportError('port', 'cannot open the simulated port: it is unplugged');
    if (this.host) throw new RigportError('port', 'cannot open the simulated port: it is in use');
    this.hostFollows = baudRate === 'any';
    this.host = new HostPort(baudRate === 'any' ? this.settings.baudRate : baudRate, {
      wire: this.wires.toDevice,
      cts: () => this.cts,
      send: (bytes, atBaudRate) =>
        this.send('toDevice', bytes, this.hostFollows ? this.settings.baudRate : atBaudRate),
      setControlLines: (lines) => this.simulator?.controlLinesChanged?.(lines),
      closed: () => {
        this.host = undefined;
        if (!this.cts) this.wires.toDevice.clear();
      },
    });
    this.simulator?.controlLinesChanged?.({ dtr: true, rts: true });
    if (this.settings.controlLines) void this.host.setControlLines(this.settings.controlLines);
    return this.host;
  }

  /** Strikes once. */
  inject(fault: Fault): void {
    this.faults.push({ fault, toSkip: fault.skip ?? 0 });
  }

  clearFaults(): void {
    this.faults.length = 0;
  }

  unplug(): void {
    this.pluggedIn = false;
    this.wires.toDevice.clear();
    this.host?.unplug();
  }

  plugIn(): void {
    this.pluggedIn = true;
  }

  stickCtsLow(stuck: boolean): void {
    this.ctsStuck = stuck;
    this.applyFlowControl();
  }

  private applyFlowControl(): void {
    this.wires.toDevice.hold(this.settings.rtscts === true && !this.cts);
  }

  private send(direction: Direction, bytes: Iterable<number>, baudRate: number): void {
    const durationMs = characterMs({ ...this.settings, baudRate });
    const mask = 2 ** this.settings.dataBits - 1;
    for (const byte of bytes) {
      this.emit('byte', direction, byte & mask);
      this.wires[direction].push({ byte: byte & mask, baudRate, durationMs });
    }
  }

  private takeFault(direction: Direction, byte: number): Fault['kind'] | undefined {
    const index = this.faults.findIndex(
      (armed) =>
        armed.fault.direction === direction && (armed.fault.byte ?? byte) === byte && armed.toSkip-- <= 0,
    );
    return index < 0 ? undefined : this.faults.splice(index, 1)[0]?.fault.kind;
  }

  private arrive(direction: Direction, { byte, baudRate }: Character): void {
    if (this.silent) return;
    const [receiver, receiverBaudRate] =
      direction === 'toDevice' ? [this.simulator, this.settings.baudRate] : [this.host, this.host?.baudRate];
    const fault =
      this.hostFollows || baudRate === receiverBaudRate ? this.takeFault(direction, byte) : 'garble';
    if (fault === 'drop') return;
    if (fault === 'garble') return receiver?.receiveGarbled?.();
    receiver?.receive(fault === 'corrupt' ? byte ^ 1 : byte);
    if (fault === 'double') receiver?.receive(byte);
  }
}
