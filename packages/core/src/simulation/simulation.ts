import type { Duplex } from 'node:stream';
import { systemClock, type Clock, type Timer } from '../contract/clock.js';
import { ignore } from '../kit/deferred.js';
import { lineSettings, type Description } from '../contract/description.js';
import type { Plugin } from '../contract/plugin.js';
import type { Json } from '../contract/values.js';
import type { LineSettings, Transport } from '../transport/transport.js';
import { Air, namedAir } from './air.js';
import { SimulatedLine } from './line.js';
import type { Mischief } from './mischief.js';
import type { Simulator, SimulatorFactory } from './simulator.js';

const MAX_VIOLATIONS = 100;

export interface SimulationOptions {
  readonly clock?: Clock;
  readonly baudRate?: number;
  /** By default the simulator has an air of its own. */
  readonly air?: Air;
  readonly mischief?: Mischief;
  /** The simulator's own options. */
  readonly unit?: Readonly<Record<string, Json>>;
}

/** A clock whose timers can all be ended at once. */
class TimerScope implements Clock {
  private readonly timers = new Set<Timer>();
  private ended = false;

  constructor(private readonly clock: Clock) {}

  nowMs(): number {
    return this.clock.nowMs();
  }

  after(delayMs: number, callback: () => void): Timer {
    if (this.ended) return { cancel: ignore };
    const timer = this.clock.after(delayMs, () => {
      this.timers.delete(timer);
      callback();
    });
    this.timers.add(timer);
    return {
      cancel: () => {
        this.timers.delete(timer);
        timer.cancel();
      },
    };
  }

  end(): void {
    this.ended = true;
    for (const timer of this.timers) timer.cancel();
  }
}

/** A simulator, switched on and wired to its line. */
export class Simulation<Made extends Simulator = Simulator> {
  readonly line: SimulatedLine;
  readonly simulator: Made;
  readonly air: Air;
  /** The first hundred things that the host did against the manual. */
  readonly violations: string[] = [];
  private readonly timers: TimerScope;

  constructor(description: Description, create: SimulatorFactory<Made>, options: SimulationOptions = {}) {
    const { clock = systemClock, air = new Air(), mischief, unit } = options;
    this.air = air;
    this.timers = new TimerScope(clock);
    this.line = new SimulatedLine(lineSettings(description, options.baudRate), this.timers);
    const port = this.line.devicePort;
    if (mischief) port.send = mischief.delay(port.send.bind(port), this.timers);
    this.simulator = this.line.simulator = create(
      {
        port,
        mischief,
        clock: this.timers,
        air,
        violation: (message) => this.violations.length < MAX_VIOLATIONS && this.violations.push(message),
      },
      unit,
    );
  }

  /** Makes a socket or a pseudo-terminal the host's end of the line, until it closes. */
  attach(stream: Duplex): void {
    const host = this.line.open('any');
    stream.on('data', (bytes: Buffer) => void host.write(bytes).catch(ignore));
    stream.on('error', ignore).on('close', () => void host.close());
    host.on('data', (bytes) => stream.writableNeedDrain || stream.write(bytes));
    host.on('close', () => stream.destroy());
  }

  stop(): void {
    this.timers.end();
    this.simulator.powerCycle();
    this.line.unplug();
  }
}

export async function simulate(plugin: Plugin, options?: SimulationOptions): Promise<Simulation> {
  return new Simulation(plugin.description, await plugin.loadSimulator(), options);
}

/** The path `sim`: a simulator that lives as long as its port is open. */
export async function openSimulator(
  plugin: Plugin,
  { baudRate }: LineSettings,
  clock: Clock,
  airName?: string,
): Promise<Transport> {
  const simulation = await simulate(plugin, {
    clock,
    baudRate,
    air: airName ? namedAir(airName) : undefined,
  });
  const transport = simulation.line.open();
  transport.on('close', () => simulation.stop());
  return transport;
}
