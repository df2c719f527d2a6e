import {
  describeRanges,
  inRanges,
  requireTransmittable,
  RigportError,
  transmitFrequencyHz,
  type Device,
  type Tuning,
} from '@rigport/core';
import type { TransmitConfig } from './config.js';
import type { Dial } from './dial.js';
import type { Owner, TransmitGuard } from './guard.js';
import type { Slot } from './slot.js';

/** Gets a station ready to transmit: the dial settled and permitted, and the guard on watch. */
export class Transmitter {
  constructor(
    private readonly slots: readonly Slot[],
    private readonly dial: Dial,
    private readonly guard: TransmitGuard,
    private readonly config: TransmitConfig,
  ) {}

  /** The device that PTT goes to: the radio if it can be keyed, else the modem. */
  get keyer(): Slot | undefined {
    return this.slots.find((slot) => slot.description.capabilities.includes('ptt'));
  }

  key(owner: Owner): Promise<void> {
    const { keyer } = this;
    if (!keyer) throw new RigportError('unsupported', 'this station has no PTT');
    const keyed = this.start(owner, keyer, 'PTT', async (device) => device.ptt?.set(true));
    // Being overtaken by an unkey leaves things as asked.
    return keyed.catch((error: unknown) => {
      if (!(error instanceof RigportError && error.code === 'cancelled')) throw error;
    });
  }

  /** Runs something that transmits, after every earlier write. Throws at once if it can be seen to be forbidden. */
  start<Result>(
    owner: Owner,
    slot: Slot,
    what: string,
    run: (device: Device) => Promise<Result>,
  ): Promise<Result> {
    this.requirePermitted(this.dial.tuning);
    return this.guard.transmit(owner, what, (signal) =>
      slot.write({ name: what, kind: 'key-up' }, async (device) => {
        await this.guard.unkeysDone();
        await this.checkFrequency(device);
        signal.throwIfAborted();
        return run(device);
      }),
    );
  }

  requirePermitted(tuning: Tuning): void {
    const { ranges } = this.config;
    const frequencyHz = transmitFrequencyHz(this.dial.spec, tuning);
    requireTransmittable(this.dial.spec, tuning);
    if (!ranges || (frequencyHz > 0 && inRanges(frequencyHz, ranges))) return;
    const where = frequencyHz > 0 ? `${frequencyHz} Hz` : 'an unknown frequency';
    throw new RigportError(
      'rejected',
      `not transmitting on ${where}: the permitted ranges are ${describeRanges(ranges)}`,
    );
  }

  private async checkFrequency(device: Device): Promise<void> {
    if (this.config.ranges && device.frequency) this.requirePermitted(await this.dial.ascertain(device));
  }
}
