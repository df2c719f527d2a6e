import type { Observation } from '@rigport/core/simulation';

export type ModeName = 'USB' | 'LSB' | 'AM' | 'TELEX' | 'R3E' | 'CW' | 'MCW';
export type FilterName = 'wide' | 'intermediate' | 'narrow' | 'very narrow';
export type PowerName = 'low' | 'medium-low' | 'medium' | 'medium-full' | 'full';

/** What is fitted, and how the unit words that. */
export interface HardwareOptions {
  readonly powerWatts?: 250 | 750;
  /** Of the positions X2 to X5, by default all. */
  readonly filters?: readonly (2 | 3 | 4 | 5)[];
  /** `*X1A2345` as in §4.5.1, `*X1A234X5` as in the manual's last pages, or `*x1A2345` as a real set has said. */
  readonly labelStyle?: 'one-x' | 'two-x' | 'small-x';
}

/** The modes that allow one filter only. The two Morse modes allow all four. */
const FIXED_FILTERS: Partial<Record<ModeName, FilterName>> = {
  USB: 'intermediate',
  LSB: 'intermediate',
  R3E: 'intermediate',
  AM: 'wide',
  TELEX: 'very narrow',
};
const FAST_AGC_MODES: readonly ModeName[] = ['AM', 'CW', 'TELEX'];
const MAX_HZ = 30_000_000;
const MAX_BFO_HZ = 3000;
const MAX_SCAN_PAIRS = 100;
export const TUNING_MS = 1500;

/** The state of the transceiver, whichever unit it is controlled through. Its methods return false for what is illegal. */
export class Radio {
  receiveHz = 2_182_000;
  transmitHz = 2_182_000;
  mode: ModeName = 'AM';
  filter: FilterName = 'wide';
  power: PowerName = 'full';
  agcOn = true;
  agcFast = true;
  bfoHz = 800;
  sensitivity = 0;
  rfAmplifier = false;
  attenuator = false;
  duplex = false;
  transmitterOn = false;
  keyed = false;
  tuning = false;
  alarm?: 'test' | 'send';
  scanBuffer: { receiveHz: number; transmitHz: number }[] = [];
  scanPointer = 0;

  /** The world outside, for tests to change. */
  signalStrength = 9;
  swrHigh = false;
  tunerFailed = false;
  powerReduced = false;

  constructor(private readonly hardware: HardwareOptions) {}

  get transmitting(): boolean {
    const keyed = this.keyed && this.mode in FIXED_FILTERS;
    return this.transmitterOn && (keyed || this.tuning || this.alarm === 'send');
  }

  get labels(): string {
    const { filters = [2, 3, 4, 5], labelStyle, powerWatts } = this.hardware;
    const positions = filters.join('').replace('5', labelStyle === 'two-x' ? 'X5' : '5');
    return `*${labelStyle === 'small-x' ? 'x' : 'X'}1A${positions}SC${powerWatts === 750 ? 'P' : ''}`;
  }

  observe(): Observation {
    const { transmitting, receiveHz, transmitHz, mode, power } = this;
    return {
      transmitting,
      receiveHz,
      transmitHz,
      mode: mode === 'TELEX' ? 'RTTY' : mode,
      settings: { power },
    };
  }

  /** A reset keeps the settings: the control unit hands its old status back to the transceiver unit (§5). */
  reset(): void {
    this.keyed = this.tuning = false;
    this.alarm = undefined;
    this.scanBuffer = [];
    this.scanPointer = 0;
  }

  tuneReceiver(frequencyHz: number): boolean {
    if (frequencyHz < 10_000 || frequencyHz > MAX_HZ) return false;
    this.receiveHz = frequencyHz;
    return true;
  }

  tuneTransmitter(frequencyHz: number): boolean {
    if (frequencyHz < 1_600_000 || frequencyHz > MAX_HZ) return false;
    this.transmitHz = frequencyHz;
    return true;
  }

  setBfo(bfoHz: number): boolean {
    if (Math.abs(bfoHz) > MAX_BFO_HZ) return false;
    this.bfoHz = bfoHz;
    return true;
  }

  selectMode(mode: ModeName): boolean {
    this.mode = mode;
    this.filter = FIXED_FILTERS[mode] ?? 'intermediate';
    this.agcOn = true;
    this.agcFast = FAST_AGC_MODES.includes(mode);
    return true;
  }

  selectFilter(filter: FilterName): boolean {
    if ((FIXED_FILTERS[this.mode] ?? filter) !== filter) return false;
    this.filter = filter;
    return true;
  }

  setAgc(on: boolean, fast: boolean): boolean {
    if (!fast && (this.mode === 'AM' || this.mode === 'TELEX')) return false;
    if (!on && this.mode === 'TELEX') return false;
    this.agcOn = on;
    this.agcFast = fast;
    return true;
  }

  selectPower(power: PowerName): boolean {
    if (power.includes('-') && this.hardware.powerWatts !== 750) return false;
    this.power = power;
    return true;
  }

  /** Takes the receiver's and the transmitter's digits from each match. */
  fillScanBuffer(pairs: Iterable<RegExpMatchArray>): boolean {
    this.scanBuffer = Array.from(pairs, ([, receive, transmit]) => ({
      receiveHz: Number(receive) * 100,
      transmitHz: Number(transmit) * 100,
    })).slice(0, MAX_SCAN_PAIRS);
    this.scanPointer = 0;
    return true;
  }

  stepScanBuffer(): void {
    const pair = this.scanBuffer[this.scanPointer];
    if (!pair) return;
    Object.assign(this, pair);
    this.scanPointer = (this.scanPointer + 1) % this.scanBuffer.length;
  }
}

/** The sign and the digits for kilohertz and hundreds. */
export function bfoDigits(bfoHz: number): string {
  return (bfoHz < 0 ? '-' : '+') + String(Math.abs(bfoHz) / 100).padStart(2, '0');
}
