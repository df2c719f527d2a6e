import type { Observation, Simulator, SimulatorContext } from '@rigport/core/simulation';
import { Controller } from './controller.js';
import type { DspcomVariant } from './variant.js';

export type { DspcomVariant };

/** A DSPCOM on its HOST socket, with a transceiver attached. */
export class DspcomSimulator implements Simulator {
  private readonly controller: Controller;

  constructor(context: SimulatorContext, variant?: Partial<DspcomVariant>) {
    this.controller = new Controller(context, variant);
  }

  receive(byte: number): void {
    this.controller.receive(byte);
  }

  observe(): Observation {
    return this.controller.observe();
  }

  powerCycle(): void {
    this.controller.powerCycle();
  }
}
