import type { Mischief, SimulatorContext } from '@rigport/core/simulation';
import type { HfModem } from './hf-modem.js';
import type { Memory } from './memory.js';
import type { PacketNode } from './packet-node.js';
import type { Radio } from './radio.js';
import type { DspcomVariant } from './variant.js';

/** What a command interpreter can reach. */
export interface Board {
  readonly context: SimulatorContext;
  readonly mischief: Mischief;
  readonly variant: DspcomVariant;
  readonly memory: Memory;
  readonly modem: HfModem;
  readonly node: PacketNode;
  readonly radio: Radio;
  readonly dialect: string;
  say(text: string): void;
  speak(dialect: 'hf-host' | 'hf-terminal'): void;
  /** Takes the number of terminal mode's `SST`. False if a link prevents it. */
  startMode(number: number): boolean;
  powerCycle(): void;
  /** A reset that the host has caused, during which the unit hears nothing. */
  restart(start: () => void): void;
  /** Now and then, a line that nobody asked for. */
  volunteer(): void;
}
