import { isDeepStrictEqual } from 'node:util';
import {
  EventEmitter,
  fitFrequency,
  fitMode,
  fitTuning,
  HAMLIB_MODES,
  RigportError,
  type Device,
  type DeviceState,
  type FrequencySpec,
  type ModeSelection,
  type ModeSpec,
  type Tuning,
} from '@rigport/core';
import type { Slot } from './slot.js';

/** A station without a radio keeps a dial of its own, so that clients have something to set and read. */
const OWN_RANGES = [[1, 10_000_000_000]] as const;
const OWN_FREQUENCY: FrequencySpec = {
  receiveRanges: OWN_RANGES,
  transmitRanges: OWN_RANGES,
  stepHz: 1,
  split: true,
};
const OWN_MODES = Object.fromEntries(
  Object.keys(HAMLIB_MODES).map((name): [string, ModeSpec] => [
    name,
    { passbandsHz: [2400], anyPassband: true },
  ]),
);
const UNKNOWN: Tuning = { receiveHz: 0 };

/** A is the receive frequency, B the transmit frequency for split operation. */
export type Vfo = 'A' | 'B';

export interface DialRules {
  /** Throws if the dial may not change at present. It gets no tuning for a change of mode. */
  permit(tuning?: Tuning): void;
  /** Speaking to the radio now would interrupt the modem, so a mere repeat is not passed on. */
  quiet(): boolean;
}

/**
 * Frequency and mode as clients see them: the newest value on its way to the device, else the last confirmed.
 * Setters throw at once for what is invalid, and otherwise return the device's verdict.
 */
export class Dial extends EventEmitter<{ change: [] }> {
  private confirmedTuning = UNKNOWN;
  private confirmedMode?: ModeSelection;
  /** VFO B while split is off. */
  private parkedHz = 0;
  /** Only what clients have set is restored when a device returns. */
  private readonly chosen = new Set<'frequency' | 'mode'>();
  private splitAsked = false;
  private foundTransmitHz?: number;

  constructor(
    private readonly slots: readonly Slot[],
    private readonly rules: DialRules,
  ) {
    super();
    for (const slot of slots) slot.on('open', (device) => this.deviceOpened(slot, device));
  }

  /** The device that holds the frequency; none for the station's own dial. */
  get tuner(): Slot | undefined {
    return this.slots.find((slot) => slot.description.frequency);
  }

  get spec(): FrequencySpec {
    return this.tuner?.description.frequency ?? OWN_FREQUENCY;
  }

  get modes(): Readonly<Record<string, ModeSpec>> {
    return this.modeSlot?.description.modes ?? OWN_MODES;
  }

  get tuning(): Tuning {
    return (this.tuner?.writes.pending('frequency') as Tuning | undefined) ?? this.confirmedTuning;
  }

  get mode(): ModeSelection | undefined {
    return (this.modeSlot?.writes.pending('mode') as ModeSelection | undefined) ?? this.confirmedMode;
  }

  get split(): boolean {
    return this.tuning.transmitHz !== undefined;
  }

  /** The transmitter is still where it was found, apart from the receiver, and nobody has said that this is meant. */
  get splitAsFound(): boolean {
    return this.splitByAccident && this.tuning.transmitHz === this.foundTransmitHz;
  }

  private get splitByAccident(): boolean {
    return this.split && !this.splitAsked && this.spec.splitWithoutSwitch === true;
  }

  private get modeSlot(): Slot | undefined {
    return this.slots.find((slot) => slot.description.modes);
  }

  /** Throws once the device that frequency and PTT depend on has been away for a while. */
  requireReadable(): void {
    this.slots[0]?.requireReadable();
  }

  /** 0 when unknown. B follows A until it is set. */
  frequencyHz(vfo: Vfo): number {
    const { receiveHz, transmitHz } = this.tuning;
    return vfo === 'A' ? receiveHz : transmitHz || this.parkedHz || receiveHz;
  }

  setFrequency(vfo: Vfo, askedHz: number): Promise<void> {
    const { receiveHz, transmitHz } = this.tuning;
    const frequencyHz = fitFrequency(this.spec, vfo === 'A' ? 'receive' : 'transmit', askedHz);
    if (vfo === 'A' && this.splitByAccident) return this.tune({ receiveHz: frequencyHz });
    if (vfo === 'A')
      return this.tune({ receiveHz: frequencyHz, transmitHz: transmitHz === 0 ? frequencyHz : transmitHz });
    if (this.split) return this.tuneSplit({ receiveHz, transmitHz: frequencyHz });
    this.requireSplit();
    this.tuner?.requireNotAway();
    this.parkedHz = frequencyHz;
    return Promise.resolve();
  }

  setSplit(enabled: boolean): Promise<void> {
    if (enabled) this.requireSplit();
    const { receiveHz, transmitHz } = this.tuning;
    if (enabled === this.split) {
      this.splitAsked = enabled;
      return Promise.resolve();
    }
    const parkedHz = this.splitByAccident ? undefined : transmitHz;
    const verdict = this.tuneSplit(
      enabled ? { receiveHz, transmitHz: this.frequencyHz('B') } : { receiveHz },
    );
    this.parkedHz = parkedHz ?? this.parkedHz;
    return verdict;
  }

  exchangeVfos(): Promise<void> {
    this.requireSplit();
    const receiveHz = fitFrequency(this.spec, 'receive', this.frequencyHz('B'));
    const transmitHz = fitFrequency(this.spec, 'transmit', this.frequencyHz('A'));
    const verdict = this.tune(this.split ? { receiveHz, transmitHz } : { receiveHz });
    this.parkedHz = transmitHz;
    return verdict;
  }

  /** @param passbandHz 0 is the mode's normal passband, and `keep` the present one where the mode allows it */
  setMode(name: string, passbandHz: number | 'keep'): Promise<void> {
    const mode = fitMode(this.modes, name, passbandHz === 'keep' ? this.keptPassbandHz(name) : passbandHz);
    if (this.isIdleRepeat(mode, this.mode)) return Promise.resolve();
    this.rules.permit();
    return this.writeMode(mode);
  }

  /** Makes sure of the frequency where the operator may have turned the dial, and returns it. Call it within a write. */
  async ascertain(device: Device): Promise<Tuning> {
    if (device.ascertain) await device.ascertain();
    else if (device.frequency?.read) this.confirmedTuning = await device.frequency.read();
    else await this.send(device, this.confirmedTuning);
    return this.confirmedTuning;
  }

  private keptPassbandHz(name: string): number | undefined {
    const passbandHz = this.mode?.passbandHz;
    return fitMode(this.modes, name, passbandHz).passbandHz === passbandHz ? passbandHz : undefined;
  }

  private isIdleRepeat<T>(asked: T, present: T): boolean {
    return this.rules.quiet() && isDeepStrictEqual(asked, present);
  }

  private requireSplit(): void {
    if (!this.spec.split) throw new RigportError('unsupported', 'this radio has no split operation');
  }

  private tune(asked: Tuning): Promise<void> {
    const tuning = isKnown(asked) ? fitTuning(this.spec, asked) : asked;
    if (this.isIdleRepeat(tuning, this.tuning)) return Promise.resolve();
    this.rules.permit(tuning);
    return this.writeTuning(tuning);
  }

  /** As `tune`, for a client that has said whether it wants split. */
  private tuneSplit(asked: Tuning): Promise<void> {
    const verdict = this.tune(asked);
    this.splitAsked = asked.transmitHz !== undefined;
    return verdict;
  }

  private writeTuning(tuning: Tuning, restores?: true): Promise<void> {
    return this.write(this.tuner, { name: 'frequency', value: tuning, restores }, async (device) => {
      this.confirmedTuning = device ? await this.send(device, tuning) : tuning;
    });
  }

  private writeMode(mode: ModeSelection, restores?: true): Promise<void> {
    return this.write(this.modeSlot, { name: 'mode', value: mode, restores }, async (device) => {
      if (device) await device.mode?.set(mode.name, mode.passbandHz);
      this.confirmedMode = device?.status.state.mode ?? mode;
    });
  }

  private write(
    slot: Slot | undefined,
    write: { name: 'frequency' | 'mode'; value: unknown; restores?: true },
    run: (device?: Device) => Promise<void>,
  ): Promise<void> {
    if (!slot) return run().then(() => void this.emit('change'));
    return slot.write({ ...write, kind: 'value' }, (device) =>
      run(device).then(() => void this.chosen.add(write.name)),
    );
  }

  /** Returns what the device then holds. */
  private async send(device: Device, tuning: Tuning): Promise<Tuning> {
    if (!isKnown(tuning)) return tuning;
    await device.frequency?.set(tuning);
    return device.status.state.tuning ?? tuning;
  }

  private deviceOpened(slot: Slot, device: Device): void {
    const { confirmedTuning, confirmedMode } = this;
    if (slot === this.tuner) this.foundTransmitHz = device.status.state.tuning?.transmitHz;
    const follow = (change: Partial<DeviceState>) => {
      if (slot === this.tuner && 'tuning' in change) this.confirmedTuning = change.tuning ?? UNKNOWN;
      if (slot === this.modeSlot && 'mode' in change) this.confirmedMode = change.mode;
      this.emit('change');
    };
    device.status.on('change', follow);
    follow(device.status.state);
    // A setting can give a modem a radio, which is not where the station's own dial was.
    let tunes = slot === this.tuner;
    device.settings?.on('change', () => {
      const tuned = tunes;
      tunes = slot === this.tuner;
      if (tunes && !tuned) follow({ tuning: device.status.state.tuning });
    });

    // If the device goes again before it has a value, that is still the one to restore.
    if (slot === this.tuner && this.chosen.has('frequency') && isKnown(confirmedTuning))
      this.writeTuning(confirmedTuning, true).catch(
        () => slot.device ?? (this.confirmedTuning = confirmedTuning),
      );
    if (slot === this.modeSlot && this.chosen.has('mode') && confirmedMode)
      this.writeMode(confirmedMode, true).catch(() => slot.device ?? (this.confirmedMode = confirmedMode));
  }
}

function isKnown({ receiveHz, transmitHz }: Tuning): boolean {
  return receiveHz > 0 || Boolean(transmitHz);
}
