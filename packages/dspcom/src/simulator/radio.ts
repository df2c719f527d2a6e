import type { Clock } from '@rigport/core';
import type { HfModem } from './hf-modem.js';
import { numberIn, type Memory } from './memory.js';
import type { DspcomVariant } from './variant.js';

const [LOWEST_HZ, HIGHEST_HZ] = [100_000, 450_000_000];

/** The transceiver on the XCVR CONTROL socket, and the unit's scanner. Methods return the unit's error number. */
export class Radio {
  /** False is a pulled cable. */
  answers = true;
  /** Where the knob, or the unit, has left the dial. */
  tunedHz = 14_070_000;
  /** What the operator has chosen, if not the sideband that the unit is set for. */
  sideband?: 'USB' | 'LSB';
  private scanStartMs = 0;
  /** For the modes to which the manual gives no mark tone: the one that the last tuning allowed for. */
  private lastToneHz = 1275;

  constructor(
    private readonly memory: Memory,
    private readonly modem: HfModem,
    private readonly clock: Clock,
    private readonly variant: DspcomVariant,
  ) {}

  get error(): number {
    return this.answers && this.memory.ram.numbers.transceiver !== 0 ? 0 : 25;
  }

  get dialHz(): number {
    return this.memory.flag('scan') ? this.scanHz - this.offsetHz : this.tunedHz;
  }

  get markHz(): number {
    return this.dialHz + (this.onLsb ? -1 : 1) * Math.abs(this.offsetHz);
  }

  get onLsb(): boolean {
    return this.sideband ? this.sideband === 'LSB' : this.memory.flag('polarity');
  }

  get scanHz(): number {
    const { dwellSeconds, frequenciesHz } = this.memory.ram.scan;
    const steps = Math.floor((this.clock.nowMs() - this.scanStartMs) / (Math.max(1, dwellSeconds) * 1000));
    return frequenciesHz[steps % frequenciesHz.length] ?? this.tunedHz + this.offsetHz;
  }

  private get offsetHz(): number {
    const { family } = this.modem;
    const markHz = family ? this.memory.ram.tones[family].markHz : this.lastToneHz;
    return this.memory.flag('polarity') ? -markHz : markHz;
  }

  /** A dwell time and mark frequencies. */
  load(list: string): number {
    const [dwell = '', ...words] = list.split(/\D/);
    const dwellSeconds = numberIn(dwell, 0, 99);
    const frequenciesHz = words.flatMap((word) => numberIn(word, 1, 999_999_999) ?? []);
    if (dwellSeconds === undefined) return 20;
    if (frequenciesHz[0] === undefined) return 21;
    if (frequenciesHz.length !== words.length || words.length > 10) return 22;
    if (frequenciesHz.some((frequencyHz) => frequencyHz < LOWEST_HZ || frequencyHz > HIGHEST_HZ)) return 23;
    if (this.error) return this.error;
    this.memory.ram.scan = { dwellSeconds, frequenciesHz };
    this.scanStartMs = this.clock.nowMs();
    this.lastToneHz = Math.abs(this.offsetHz);
    if (frequenciesHz[0] <= this.variant.radioIgnoresAboveHz)
      this.tunedHz = frequenciesHz[0] - (this.variant.tunesDial ? 0 : this.offsetHz);
    return 0;
  }

  /** Before the scan flag changes: the radio stays where the scanner has brought it. */
  settle(): void {
    this.tunedHz = this.dialHz;
  }
}
