import { bfoDigits, type FilterName, type ModeName, type PowerName, type Radio } from '../radio.js';

export interface KeyboardOptions {
  /** Whether `y` takes an attenuation, as its heading says, or a volume, as its table does (§4.3.2.3). */
  readonly volumeParameter?: 'attenuation' | 'volume';
  /** Whether a key that begins an entry discards an unfinished one. The manual names no key that does. */
  readonly keyInMidEntry?: 'discards' | 'neglected';
  /** A marine set may be limited to bands. It acknowledges an entry outside them, and ignores it. */
  readonly transmitBandsHz?: readonly (readonly [low: number, high: number])[];
  /** Whether TX straight after RX begins a new entry, so that `:;` sets the transmitter alone. */
  readonly entersOneSideOnly?: boolean;
  readonly tuningKeysMoveBoth?: boolean;
  /** Whether the receiver's tens of hertz outlast a new entry. */
  readonly entryKeepsFineSteps?: boolean;
  /** Whether SEND ALARM only makes the tones, and leaves the keying to KEY. */
  readonly alarmNeedsKey?: boolean;
  /** The codes of entries that this unit takes and does not carry out. */
  readonly neglectedEntries?: string;
}

interface Effects {
  readonly say: (text: string) => void;
  readonly violation: (message: string) => void;
  readonly startTuning: () => void;
}

const MODES: Record<string, ModeName> = {
  X: 'USB',
  Y: 'LSB',
  Z: 'AM',
  '[': 'TELEX',
  '\\': 'R3E',
  ']': 'CW',
  '^': 'MCW',
};
const FILTERS: Record<string, FilterName> = { B: 'wide', C: 'intermediate', D: 'narrow', E: 'very narrow' };
const POWERS: Record<string, PowerName> = {
  S: 'low',
  T: 'medium-low',
  U: 'medium',
  V: 'medium-full',
  W: 'full',
};
/** The last is the programmable one. */
const STEPS_HZ = [10, 100, 1000, 3000];

/** The commands that take a parameter, with what an unfinished one may look like. */
const SYNTAXES: Record<string, RegExp> = {
  ':': /^;?\d{0,6}$/,
  ';': /^\d{0,6}$/,
  '<': /^\d{0,2}$/,
  d: /^\d{0,2}$/,
  f: /^\d{0,4}$/,
  w: /^\+?\d?$/,
  x: /^[+-]?\d{0,2}$/,
  y: /^\+?\d{0,2}$/,
  z: /^\+?\d?$/,
  '{': /^\+?\d{0,3}$/,
  '|': /^\+?\d{0,3}$/,
  '}': /^\+?\d{0,3}$/,
  $: /^(:\d{1,6};\d{1,6}){0,99}(:(\d{1,6}(;\d{0,6})?)?)?$/,
  '%': /^(%:?\d{0,6}(;\d{0,6})?){0,100}$/,
};

const clamp = (value: number, limit: number) => Math.max(0, Math.min(limit, value));

/** The control unit's keyboard syntax (§4.2 to §4.4), and the settings that only the control unit has. */
export class Keyboard {
  speaker = true;
  squelch = false;
  /** 99 is the loudest. */
  volume = 50;
  dimmer = 5;
  tuneRate = 1;
  time = '0000';
  beeps = 0;
  scanning = false;
  readonly registers = { option: 0, preset: 0, guard: 0 };
  readonly memories = new Map<number, Pick<Radio, 'receiveHz' | 'transmitHz' | 'mode' | 'filter'>>();

  private entry?: { readonly command: string; parameter: string };
  /** What the control unit believes while the transceiver unit is somewhere in its scan buffer (§4.4.2.2). */
  private beforeScan?: Pick<Radio, 'receiveHz' | 'transmitHz'>;

  constructor(
    private readonly radio: Radio,
    private readonly options: KeyboardOptions,
    private readonly effects: Effects,
  ) {}

  get syntaxOpen(): boolean {
    return this.entry !== undefined;
  }

  reset(): void {
    this.entry = undefined;
    this.scanning = false;
    this.leaveScanBuffer();
  }

  leaveScanBuffer(): void {
    Object.assign(this.radio, this.beforeScan);
    this.beforeScan = undefined;
  }

  press(key: string): void {
    const { entry, radio } = this;
    const mayBegin = !entry || this.options.keyInMidEntry !== 'neglected';
    if (key === '\x07') this.beeps++;
    else if (key === '"' || key === '#') radio.keyed = key === '"';
    else if (entry && SYNTAXES[entry.command]?.test(entry.parameter + key)) this.continueEntry(entry, key);
    else if (key in SYNTAXES && mayBegin) this.entry = { command: key, parameter: '' };
    else if (!entry) this.require(this.pressAlone(key), key);
    else if (key !== '\r') this.require(false, entry.command + entry.parameter + key);
    else {
      this.entry = undefined;
      this.require(this.finishEntry(entry.command, entry.parameter), entry.command + entry.parameter);
    }
  }

  private require(legal: unknown, keys: string): void {
    if (legal === false)
      this.effects.violation(`${JSON.stringify(keys)} is illegal (mode ${this.radio.mode})`);
  }

  private continueEntry(entry: NonNullable<Keyboard['entry']>, key: string): void {
    entry.parameter += key;
    if (key !== '%') return;
    this.beforeScan ??= { receiveHz: this.radio.receiveHz, transmitHz: this.radio.transmitHz };
    this.radio.stepScanBuffer();
  }

  /** Returns false for what is illegal. Unknown codes are neglected (§4). */
  private pressAlone(key: string): boolean {
    const { radio } = this;
    const [mode, filter, power] = [MODES[key], FILTERS[key], POWERS[key]];
    if (mode) return radio.selectMode(mode);
    if (filter) return radio.selectFilter(filter);
    if (power) return radio.selectPower(power);
    if (key === 'J' || key === 'M') return radio.setAgc(key === 'J', radio.agcFast);
    if (key === 'K' || key === 'L') return radio.setAgc(radio.agcOn, key === 'K');
    if (key === 'R') {
      if (radio.transmitterOn) this.effects.startTuning();
      return radio.transmitterOn;
    }
    this.pressSwitch(key);
    this.pressStep(key);
    this.pressFunction(key);
    return true;
  }

  /** Each switch has a toggle key, a code for on and a code for off. */
  private pressSwitch(key: string): void {
    const { radio } = this;
    const after = (keys: string, on: boolean) => [!on, true, false][keys.indexOf(key)] ?? on;
    this.speaker = after('Fkl', this.speaker);
    this.squelch = after('Iqr', this.squelch);
    radio.rfAmplifier = after('Gmn', radio.rfAmplifier);
    radio.attenuator = after('Hop', radio.attenuator);
    radio.duplex = after('gst', radio.duplex);
    radio.transmitterOn = after('juv', radio.transmitterOn);
  }

  private pressStep(key: string): void {
    const { radio } = this;
    const step = (downAndUp: string) => [-1, 1][downAndUp.indexOf(key)] ?? 0;
    this.volume = clamp(this.volume + step('PQ'), 99);
    this.dimmer = clamp(this.dimmer + step('hi'), 5);
    radio.sensitivity += step('NO');
    const stepHz = step('=>') * (STEPS_HZ[this.tuneRate] ?? 0);
    radio.tuneReceiver(radio.receiveHz + stepHz);
    if (this.options.tuningKeysMoveBoth) radio.tuneTransmitter(radio.transmitHz + stepHz);
    if (step('@A') === 0) return;
    radio.setBfo(radio.bfoHz + 100 * step('@A'));
    this.effects.say(bfoDigits(radio.bfoHz));
  }

  private pressFunction(key: string): void {
    const { radio } = this;
    if (key === '?') this.tuneRate = (this.tuneRate + 1) % STEPS_HZ.length;
    if (key === 'e') this.scanning = !this.scanning;
    if (key === 'a' || key === 'c') radio.alarm = key === 'a' || this.options.alarmNeedsKey ? 'test' : 'send';
    if (key === 'b') radio.alarm = undefined;
    if (key === '_' || key === '`') {
      radio.receiveHz = radio.transmitHz = key === '_' ? 2_182_000 : 500_000;
      radio.selectMode(key === '_' ? 'AM' : 'MCW');
    }
  }

  private finishEntry(command: string, parameter: string): boolean {
    const { radio } = this;
    if (this.options.neglectedEntries?.includes(command)) return true;
    if (command === ':' || command === ';') return this.enterFrequency(command + parameter);
    if (command === '$') {
      return /;\d+$/.test(parameter) && radio.fillScanBuffer(parameter.matchAll(/:(\d+);(\d+)/g));
    }
    if (command === '%') {
      if (parameter === '') radio.scanPointer = 0;
      return true;
    }
    if (!/\d$/.test(parameter)) return false;
    if (command === 'x') return radio.setBfo(Number(parameter) * 100);
    if (command !== 'f') return this.enterNumber(command, Number(parameter));
    if (!/^([01]\d|2[0-3])[0-5]\d$/.test(parameter)) return false;
    this.time = parameter;
    return true;
  }

  private enterFrequency(keys: string): boolean {
    const { radio } = this;
    const frequencyHz = Number(keys.replace(/\D/g, '')) * 100;
    this.leaveScanBuffer();
    if (keys === ':;') return radio.tuneTransmitter(radio.receiveHz);
    if (keys.length === 1) return true;
    const inBand = this.options.transmitBandsHz?.some(
      ([low, high]) => frequencyHz >= low && frequencyHz <= high,
    );
    if (keys.includes(';') && inBand === false) return true;
    if (keys.includes(';') && !radio.tuneTransmitter(frequencyHz)) return false;
    if (!keys.includes(':') || (keys.includes(';') && this.options.entersOneSideOnly)) return true;
    return radio.tuneReceiver(frequencyHz + (this.options.entryKeepsFineSteps ? radio.receiveHz % 100 : 0));
  }

  private enterNumber(command: string, value: number): boolean {
    const { radio, registers } = this;
    const { receiveHz, transmitHz, mode, filter } = radio;
    const isVolume = this.options.volumeParameter === 'volume';
    const commands: Record<string, [maximum: number, apply: () => unknown]> = {
      '<': [76, () => Object.assign(radio, this.memories.get(value))],
      d: [76, () => this.memories.set(value, { receiveHz, transmitHz, mode, filter })],
      w: [3, () => (this.tuneRate = value)],
      y: [99, () => (this.volume = isVolume ? value : 99 - value)],
      z: [5, () => (this.dimmer = value)],
      '{': [255, () => (registers.option = value)],
      '|': [255, () => (registers.preset = value)],
      '}': [255, () => (registers.guard = value)],
    };
    const [maximum = -1, apply] = commands[command] ?? [];
    if (value <= maximum) apply?.();
    return value <= maximum;
  }
}
