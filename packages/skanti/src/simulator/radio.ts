const MODES = { X: 'USB', Y: 'LSB', Z: 'AM', '[': 'TELEX', '\\': 'R3E', ']': 'CW', '^': 'MCW' } as const;
const FILTERS = { B: 'wide', C: 'intermediate', D: 'narrow', E: 'very narrow' } as const;
type ModeName = (typeof MODES)[keyof typeof MODES];
type FilterName = (typeof FILTERS)[keyof typeof FILTERS];

/** The modes that allow one filter only. The two Morse modes allow all four. */
const FIXED_FILTERS: Partial<Record<ModeName, FilterName>> = {
  USB: 'intermediate',
  LSB: 'intermediate',
  R3E: 'intermediate',
  AM: 'wide',
  TELEX: 'very narrow',
};
const MAX_DIGITS = 6;

const isKeyOf = <Table extends object>(table: Table, key: PropertyKey): key is keyof Table => key in table;

/** The radio's settings, and the keyboard syntax that changes them (§4.2 to §4.4). */
export class Radio {
  receiveHz = 2_182_000;
  transmitHz = 2_182_000;
  mode: ModeName = 'AM';
  filter: FilterName = 'wide';
  transmitterOn = false;
  keyed = false;
  private entry?: { receiver: boolean; transmitter: boolean; digits: string };

  constructor(private readonly violation: (message: string) => void) {}

  get transmitting(): boolean {
    return this.keyed && this.transmitterOn && this.mode in FIXED_FILTERS;
  }

  get syntaxOpen(): boolean {
    return this.entry !== undefined;
  }

  /** A reset keeps the settings: the control unit hands its old status back to the transceiver unit (§5). */
  reset(): void {
    this.entry = undefined;
    this.keyed = false;
  }

  press(key: string): void {
    if (key === '"' || key === '#') this.keyed = key === '"';
    else if (key === ':' || key === ';') this.beginEntry(key);
    else if (this.entry) this.continueEntry(this.entry, key);
    else if (key === 'u' || key === 'v') this.transmitterOn = key === 'u';
    else if (isKeyOf(MODES, key)) this.selectMode(MODES[key]);
    else if (isKeyOf(FILTERS, key)) this.selectFilter(FILTERS[key]);
  }

  private beginEntry(key: ':' | ';'): void {
    const followsReceiverKey = key === ';' && this.entry?.receiver === true && this.entry.digits === '';
    this.entry = { receiver: key === ':' || followsReceiverKey, transmitter: key === ';', digits: '' };
  }

  private continueEntry(entry: NonNullable<Radio['entry']>, key: string): void {
    if (/\d/.test(key) && entry.digits.length < MAX_DIGITS) {
      entry.digits += key;
      return;
    }
    if (key !== '\r') return this.violation(`${JSON.stringify(key)} does not belong in a frequency entry`);

    this.entry = undefined;
    if (entry.digits === '') {
      if (entry.receiver && entry.transmitter) this.transmitHz = this.receiveHz;
      return;
    }
    const frequencyHz = Number(entry.digits) * 100;
    if (frequencyHz < (entry.transmitter ? 1_600_000 : 10_000) || frequencyHz > 30_000_000) {
      return this.violation(`${frequencyHz} Hz is out of range`);
    }
    if (entry.receiver) this.receiveHz = frequencyHz;
    if (entry.transmitter) this.transmitHz = frequencyHz;
  }

  private selectMode(mode: ModeName): void {
    this.mode = mode;
    this.filter = FIXED_FILTERS[mode] ?? 'intermediate';
  }

  private selectFilter(filter: FilterName): void {
    if ((FIXED_FILTERS[this.mode] ?? filter) === filter) this.filter = filter;
    else this.violation(`${this.mode} does not allow the ${filter} filter`);
  }
}
