import {
  fitMode,
  fitTuning,
  inRanges,
  requireEntry,
  requireTransmittable,
  RigportError,
  StatusReporter,
  transmitFrequencyHz,
  type Device,
  type Frequency,
  type Mode,
  type OpenContext,
  type Ptt,
  type Transport,
  type Tuning,
} from '@rigport/core';
import { frequencyEntries, KEY, modeKeys, type Frequencies } from './codec.js';
import { description, EMISSIONS } from './description.js';
import { Session } from './session.js';

/** What the radio is known to hold. That lasts only as long as the operator is kept from the panel. */
interface Held extends Frequencies {
  readonly modeKeys?: string;
  readonly transmitterOn?: boolean;
}

/** A TRP8000, through its control unit. */
export class Skanti implements Device {
  readonly description = description;
  readonly status = new StatusReporter();
  readonly frequency: Frequency = { set: (tuning) => this.tune(tuning) };
  readonly mode: Mode = { set: (name, passbandHz) => this.selectMode(name, passbandHz) };
  readonly ptt: Ptt = { set: (keyed) => (keyed ? this.key() : this.stopTransmitting()) };

  private readonly session: Session;
  private held: Held = {};

  private constructor(transport: Transport, context: OpenContext) {
    this.session = new Session(transport, context, this.status);
    this.session.on('uncertain', () => (this.held = {}));
  }

  static async open(transport: Transport, context: OpenContext): Promise<Skanti> {
    const radio = new Skanti(transport, context);
    await radio.session.start();
    return radio;
  }

  stopTransmitting(): Promise<void> {
    return this.session.unkey();
  }

  release(): Promise<void> {
    return this.session.release();
  }

  close(): Promise<void> {
    return this.session.close();
  }

  private async tune(asked: Tuning): Promise<void> {
    const spec = description.frequency;
    const tuning = fitTuning(spec, asked);
    const transmitHz = transmitFrequencyHz(spec, tuning);
    const wanted: Frequencies = {
      receiveHz: tuning.receiveHz || undefined,
      transmitHz: inRanges(transmitHz, spec.transmitRanges) ? transmitHz : undefined,
    };
    await this.session.run(async () => {
      if (this.status.state.transmitting) requireTransmittable(spec, tuning);
      const missing = (side: keyof Frequencies) =>
        wanted[side] === this.held[side] ? undefined : wanted[side];
      const entries = frequencyEntries({
        receiveHz: missing('receiveHz'),
        transmitHz: missing('transmitHz'),
      });
      for (const entry of entries) await this.session.link.enter(entry);
      this.held = { ...this.held, ...wanted };
      this.status.report({ tuning });
    });
  }

  private async selectMode(name: string, passbandHz?: number): Promise<void> {
    const mode = fitMode(description.modes, name, passbandHz);
    const keys = modeKeys(requireEntry('mode', EMISSIONS, name), mode.passbandHz);
    await this.session.run(async () => {
      if (this.status.state.transmitting) requireKeyable(name);
      if (keys !== this.held.modeKeys) await this.session.link.press(keys);
      this.held = { ...this.held, modeKeys: keys };
      this.status.report({ mode });
    });
  }

  private key(): Promise<void> {
    const { link } = this.session;
    return this.session.runKeying(async (signal) => {
      requireKeyable(this.status.state.mode?.name);
      requireTransmittable(description.frequency, this.status.state.tuning);
      if (!this.held.transmitterOn) await link.press(KEY.transmitterOn, { signal });
      this.held = { ...this.held, transmitterOn: true };
      signal.throwIfAborted();
      // Reported first, because a KEY whose ACK is lost has still keyed.
      this.status.report({ transmitting: true });
      await link.press(KEY.key, { signal });
    });
  }
}

/** KEY and UNKEY are defined for every mode but CW (§4.4.1). */
function requireKeyable(modeName: string | undefined): void {
  if (modeName !== 'CW') return;
  throw new RigportError('rejected', 'in CW the radio is keyed by its Morse key input, not by command');
}
