import type { Device } from '../contract/capabilities.js';
import { connect, type ConnectOptions } from '../connect.js';
import type { Plugin } from '../contract/plugin.js';
import type { Direction } from '../transport/tap.js';
import { ManualClock } from './manual-clock.js';
import { Simulation, type SimulationOptions } from '../simulation/simulation.js';
import type { Simulator, SimulatorFactory } from '../simulation/simulator.js';

export interface BenchOptions extends SimulationOptions {
  readonly clock?: ManualClock;
}

/** A simulation on a manual clock that records its wire: what most driver tests need. */
export class Bench<OpenDevice extends Device, Made extends Simulator> extends Simulation<Made> {
  readonly clock: ManualClock;
  private readonly recorded: Record<Direction, number[]> = { toDevice: [], toHost: [] };

  constructor(
    private readonly plugin: Plugin<OpenDevice>,
    create: SimulatorFactory<Made>,
    private readonly options: BenchOptions = {},
  ) {
    const clock = options.clock ?? new ManualClock();
    super(plugin.description, create, { ...options, clock });
    this.clock = clock;
    this.line.on('byte', (direction, byte) => this.recorded[direction].push(byte));
  }

  /** What `connect` or a station needs to reach this simulator. */
  get port(): ConnectOptions {
    const { clock, line } = this;
    return {
      clock,
      baudRate: this.options.baudRate,
      path: ({ baudRate }) => Promise.resolve(line.open(baudRate)),
    };
  }

  open(options: Partial<ConnectOptions> = {}): Promise<OpenDevice> {
    return this.clock.run(connect(this.plugin, { ...this.port, ...options }));
  }

  /** The bytes sent in one direction since the last call, one character each. */
  take(direction: Direction = 'toDevice'): string {
    return Buffer.from(this.recorded[direction].splice(0)).toString('latin1');
  }
}
