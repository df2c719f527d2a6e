import type { SimulatorContext } from '@rigport/core/simulation';
import type { HfModem } from './hf-modem.js';
import type { Memory } from './memory.js';
import type { PacketNode } from './packet-node.js';
import type { Radio } from './radio.js';
import type { DspcomVariant } from './variant.js';

/** What a command interpreter can reach. */
export interface Board {
  readonly context: SimulatorContext;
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
}

export const VERSION = 'DSPCOM simulator 1.0';
