import type { Clock, Timer } from '@rigport/core';

const TUNING_CYCLE_MS = 3000;
const STEP_HZ = 10;
const MEMORIES = 100;
/** Each mode's filters, the normal one first. */
const FILTERS_HZ = new Map([
  ...['USB', 'LSB', 'PKTUSB', 'PKTLSB'].map((mode) => [mode, [2400, 1800]] as const),
  ...['CW', 'RTTY'].map((mode) => [mode, [500, 250]] as const),
  ['AM', [6000]],
  ['FM', [12_000]],
] as (readonly [string, readonly number[]])[]);
const LEVEL_LIMITS = new Map([
  ...['AF', 'RF', 'SQL', 'RFPOWER'].map((name) => [name, [0, 1]] as const),
  ['PREAMP', [0, 20]],
  ['KEYSPD', [6, 48]],
  ['AGC', [0, 6]],
] as (readonly [string, readonly [number, number]])[]);

/** One of Hamlib's error numbers, as its positive value. */
export class Refusal extends Error {
  constructor(readonly number: number) {
    super(`RPRT -${number}`);
  }
}
export const INVALID = 1;
const REJECTED = 9;
export const NOT_AVAILABLE = 11;

export interface Vfo {
  frequencyHz: number;
  mode: string;
  passbandHz: number;
}

/** The radio behind the simulated rigctld. Its fields are its front panel. */
export class Radio {
  vfos: Record<'VFOA' | 'VFOB', Vfo> = {
    VFOA: { frequencyHz: 14_074_000, mode: 'USB', passbandHz: 2400 },
    VFOB: { frequencyHz: 7_030_000, mode: 'CW', passbandHz: 500 },
  };
  selected: keyof Radio['vfos'] = 'VFOA';
  split = false;
  /** It is on the memory channel, and on neither VFO. */
  onMemory = false;
  readonly memoryDial: Vfo = { frequencyHz: 3_600_000, mode: 'LSB', passbandHz: 2400 };
  keyed = false;
  /** The operator holds the microphone's key, which no command releases. */
  microphone = false;
  channel = 0;
  readonly memories = new Map<number, Vfo>();
  readonly levels = new Map(
    Object.entries({
      AF: 0.25,
      RF: 1,
      SQL: 0,
      RFPOWER: 0.5,
      PREAMP: 0,
      KEYSPD: 20,
      AGC: 3,
      SWR: 1.2,
      STRENGTH: -12,
    }),
  );
  readonly functions = new Map(['NB', 'VOX', 'MUTE', 'TUNER'].map((name) => [name, false]));

  private tuningCycle?: Timer;

  constructor(
    private readonly clock: Clock,
    readonly hasSplit = true,
  ) {}

  get transmitting(): boolean {
    return this.microphone || this.keyedByCommand;
  }

  get keyedByCommand(): boolean {
    return this.keyed || this.tuningCycle !== undefined;
  }

  get otherName(): keyof Radio['vfos'] {
    return this.selected === 'VFOA' ? 'VFOB' : 'VFOA';
  }

  get receiver(): Vfo {
    return this.onMemory ? this.memoryDial : this.vfos[this.selected];
  }

  get transmitter(): Vfo {
    return this.split ? this.vfos[this.otherName] : this.receiver;
  }

  /** What the display shows, and so what the radio takes for its current VFO. */
  get shown(): Vfo {
    return this.transmitting ? this.transmitter : this.receiver;
  }

  unkey(): void {
    this.keyed = false;
    this.tuningCycle?.cancel();
    this.tuningCycle = undefined;
  }

  tune(vfo: Vfo, hz: number): void {
    if (!((hz >= 30_000 && hz <= 30_000_000) || (hz >= 50_000_000 && hz <= 54_000_000)))
      throw new Refusal(INVALID);
    vfo.frequencyHz = hz - (hz % STEP_HZ);
  }

  /** A passband of 0 is the normal one, and -1 the present one. */
  selectMode(vfo: Vfo, mode: string, passbandHz: number): void {
    const wantedHz = passbandHz < 0 ? vfo.passbandHz : passbandHz;
    const distanceHz = (hz: number) => (wantedHz === 0 ? 0 : Math.abs(hz - wantedHz));
    const filterHz = FILTERS_HZ.get(mode)?.toSorted((a, b) => distanceHz(a) - distanceHz(b))[0];
    if (filterHz === undefined) throw new Refusal(INVALID);
    Object.assign(vfo, { mode, passbandHz: filterHz });
  }

  setLevel(name: string, value: number): void {
    const limits = LEVEL_LIMITS.get(name);
    if (!limits) throw new Refusal(NOT_AVAILABLE);
    if (!(value >= limits[0] && value <= limits[1])) throw new Refusal(INVALID);
    this.levels.set(name, value);
  }

  selectMemory(channel: number): void {
    if (!(channel >= 0 && channel < MEMORIES)) throw new Refusal(INVALID);
    this.channel = channel;
  }

  operate(operation: string): void {
    const { vfos, receiver } = this;
    switch (operation) {
      case 'UP':
      case 'DOWN':
        return this.tune(receiver, receiver.frequencyHz + (operation === 'UP' ? STEP_HZ : -STEP_HZ));
      case 'CPY':
        return void (vfos[this.otherName] = { ...receiver });
      case 'XCHG':
        return void (this.vfos = { VFOA: vfos.VFOB, VFOB: vfos.VFOA });
      case 'TOGGLE':
        return void (this.selected = this.otherName);
      case 'FROM_VFO':
        return void this.memories.set(this.channel, { ...receiver });
      case 'TO_VFO':
        if (!this.memories.has(this.channel)) throw new Refusal(REJECTED);
        return void Object.assign(receiver, this.memories.get(this.channel));
      case 'MCL':
        return void this.memories.delete(this.channel);
      case 'TUNE':
        return void (this.tuningCycle ??= this.clock.after(
          TUNING_CYCLE_MS,
          () => (this.tuningCycle = undefined),
        ));
      default:
        throw new Refusal(NOT_AVAILABLE);
    }
  }
}
