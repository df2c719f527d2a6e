import { inRanges, type RangeHz } from '@rigport/core';
import { bfoDigits, type FilterName, type ModeName, type PowerName, type Radio } from '../radio.js';

/** Lines to print, false for an illegal command, or a job that takes its time. */
export type Outcome = readonly string[] | false | { readonly job: 'tune' | 'check'; readonly test?: number };

export interface CommandOptions {
  /** A set limited to these bands, which answers any other transmit frequency with a prompt and stays where it is. */
  readonly transmitBands?: readonly RangeHz[];
  /** Where the manual's command table and its menu differ, which one it follows: for the AGC, duplex, and the very narrow filter. */
  readonly agcCommands?: 'table' | 'menu';
  readonly duplexCommand?: 'DX' | 'D';
  readonly veryNarrowCommand?: 'V' | 'U';
  /** What it makes of `B=-16`. */
  readonly negativeBfo?: 'taken' | 'unsigned' | 'refused';
  /** How `TX?` names the powers below the manual's `MAX`. */
  readonly powerWords?: 'commands' | 'other';
  /** In telex on the assigned frequency, `TX?` and `RX?` give the carrier's. */
  readonly reportsTelexCarrier?: boolean;
}

/** Each entry: the long form, the short form, and its meaning. */
const MODES: readonly (readonly [string, string, ModeName])[] = [
  ['J3E', 'J', 'USB'],
  ['R3E', 'R', 'R3E'],
  ['H3E', 'H', 'AM'],
  ['LSB', 'L', 'LSB'],
  ['A1A', 'A1', 'CW'],
  ['A2A', 'A2', 'MCW'],
  ['F1B', 'F', 'TELEX'],
];
const VOICE_MODES = MODES.slice(0, 4);
const FILTERS: readonly (readonly [string, string, FilterName])[] = [
  ['WIDE', 'W', 'wide'],
  ['INT', 'I', 'intermediate'],
  ['NARR', 'N', 'narrow'],
  ['VNARR', 'V', 'very narrow'],
];
const POWERS: readonly (readonly [string, string, PowerName])[] = [
  ['LOW', 'LO', 'low'],
  ['MLOW', 'ML', 'medium-low'],
  ['MED', 'M', 'medium'],
  ['FMED', 'FM', 'medium-full'],
  ['FULL', 'FU', 'full'],
];
const STEPS_HZ: Record<string, number> = { S: 10, F: 1000 };
const POWER_UP = 'XF H FU B=8 AO RO SX DO TL15 TLA FUC P750 WA'.split(' ');
const MENU = ['COMMAND MENU FOR TU 8XXX:', 'RX 23496.5(Z234965), TX 23493.0(T234930), BFO=+1.6(B=16)'];

const longForm = <T>(table: readonly (readonly [string, string, T])[], meaning: T) =>
  table.find((entry) => entry[2] === meaning)?.[0] ?? '';
const sum = (signs = '') => signs.split('+').length - signs.split('-').length;
const packed = (line: string) => line.replace(/[ .]/g, '');
const onOff = (on: boolean) => (on ? 'ON' : 'OFF');

type Rule = readonly [pattern: string, run: (...groups: (string | undefined)[]) => Outcome | true];

/** The transceiver unit's command table in its long and short forms, and the settings that only it reaches. */
export class TuCommands {
  /** Set while it differs from the receiver's. */
  transmitMode?: ModeName;
  dummyLoad = false;
  telexShiftHz = 1500;
  telexAssigned = true;
  ctPower: 'reduced' | 'full' = 'full';
  powerLimit = 750;
  meterInWatts = true;

  private readonly rules: readonly (readonly [RegExp, Rule[1]])[];

  constructor(
    private readonly radio: Radio,
    private readonly options: CommandOptions = {},
  ) {
    const rules = [...this.dialRules(), ...this.switchRules(), ...this.otherRules()];
    this.rules = rules.map(([pattern, run]) => [new RegExp(`^(?:${pattern})$`), run]);
  }

  knows(line: string): boolean {
    return this.rules.some(([pattern]) => pattern.test(packed(line)));
  }

  /** `undefined` for a syntax error. */
  run(line: string): Outcome | undefined {
    for (const [pattern, run] of this.rules) {
      const match = pattern.exec(packed(line));
      if (!match) continue;
      const outcome = run(...match.slice(1));
      return outcome === true ? [] : outcome;
    }
    return undefined;
  }

  forget({ keepsFrequencies }: { readonly keepsFrequencies: boolean }): void {
    for (const command of POWER_UP) this.run(command);
    this.radio.sensitivity = 0;
    if (!keepsFrequencies) this.radio.receiveHz = this.radio.transmitHz = 2_182_000;
  }

  private dialRules(): Rule[] {
    const { radio } = this;
    const { transmitBands, negativeBfo, veryNarrowCommand = 'V' } = this.options;
    const ignores = (frequencyHz: number) =>
      transmitBands !== undefined && !inRanges(frequencyHz, transmitBands);
    const selectModes = (receive: ModeName, transmit: ModeName) => {
      this.transmitMode = receive === transmit ? undefined : transmit;
      return receive === radio.mode && transmit !== receive ? true : radio.selectMode(receive);
    };
    const stepReceiver: Rule[1] = (rate = '', signs) =>
      radio.tuneReceiver(radio.receiveHz + sum(signs) * (STEPS_HZ[rate] ?? 100));
    return [
      ['(?:RX|Z)(\\d{1,6})', (digits) => radio.tuneReceiver(Number(digits) * 100)],
      [
        'TX?(\\d{1,6})',
        (digits) => ignores(Number(digits) * 100) || radio.tuneTransmitter(Number(digits) * 100),
      ],
      ['B(?:FO)?=\\+?(\\d{1,2})', (digits) => radio.setBfo(Number(digits) * 100)],
      [
        'B(?:FO)?=-(\\d{1,2})',
        (digits) =>
          negativeBfo !== 'refused' &&
          radio.setBfo(Number(digits) * (negativeBfo === 'unsigned' ? 100 : -100)),
      ],
      ['B(?:FO)?([+-]+)', (signs) => radio.setBfo(radio.bfoHz + 100 * sum(signs))],
      ['TUNE([SF]?)([+-]+)', stepReceiver],
      ['TU([SNF])([+-]+)', stepReceiver],
      ...MODES.map(([long, short, mode]): Rule => [`${long}|${short}`, () => selectModes(mode, mode)]),
      ...VOICE_MODES.flatMap(([long, short, mode]): Rule[] => [
        [`RX${long}|Z${short}`, () => selectModes(mode, this.transmitMode ?? radio.mode)],
        [`TX${long}|T${short}`, () => selectModes(radio.mode, mode)],
      ]),
      ...FILTERS.map(([long, short, filter]): Rule => [
        `${long}|${short}`.replaceAll('V', veryNarrowCommand),
        () => radio.selectFilter(filter),
      ]),
      [
        'FI(?:LL)?((?:Z\\d{1,6}T\\d{1,6})+)',
        (pairs = '') => radio.fillScanBuffer(pairs.matchAll(/Z(\d+)T(\d+)/g)),
      ],
      [
        'SC(?:AN)?(#+)',
        (steps = '') => {
          for (let step = 0; step < steps.length; step++) radio.stepScanBuffer();
          return radio.scanBuffer.length > 0;
        },
      ],
    ];
  }

  private switchRules(): Rule[] {
    const { radio } = this;
    const { agcCommands, duplexCommand = 'DX?' } = this.options;
    const plain = (pattern: string, apply: (parameter?: string) => unknown): Rule => [
      pattern,
      (parameter) => {
        apply(parameter);
        return true;
      },
    ];
    const pair = (on: string, off: string, apply: (isOn: boolean) => unknown) => [
      plain(on, () => apply(true)),
      plain(off, () => apply(false)),
    ];
    return [
      ...pair('ATT?', 'ATTOFF|AO', (on) => (radio.attenuator = on)),
      ...pair('RFAMP|RF', 'RFAMPOFF|RO', (on) => (radio.rfAmplifier = on)),
      ...pair(`DPLX|${duplexCommand}`, 'SPLX|SX', (on) => (radio.duplex = on)),
      ...pair('XO?N', 'XOFF|XF', (on) => (radio.transmitterOn = on)),
      ...pair('DUMMY|DM', 'DUMMYOFF|DO', (on) => (this.dummyLoad = on)),
      ...pair('TELEXASSIGNED|TLA', 'TELEXCARRIER|TLC', (on) => (this.telexAssigned = on)),
      ...pair('FUC', 'CT', (on) => (this.ctPower = on ? 'full' : 'reduced')),
      ...pair('WATT|WA', 'AMP?', (on) => (this.meterInWatts = on)),
      plain('S(?:ENS)?([+-]+)', (signs) => (radio.sensitivity += sum(signs))),
      plain('TL(\\d{1,2})', (digits) => (this.telexShiftHz = Number(digits) * 100)),
      plain('TELEX(\\d{3,4})', (digits) => (this.telexShiftHz = Number(digits))),
      plain('P(?:WR)?(\\d{1,3})', (digits) => (this.powerLimit = Number(digits))),
      ['AGCSLOW|AS', () => radio.setAgc(true, false)],
      [`AGCFAST|${agcCommands === 'menu' ? 'AF' : 'AA'}`, () => radio.setAgc(true, true)],
      ['AGCOFF|AF', () => radio.setAgc(false, radio.agcFast)],
      ...POWERS.map(([long, short, power]): Rule => [`${long}|${short}`, () => radio.selectPower(power)]),
    ];
  }

  private otherRules(): Rule[] {
    const { radio } = this;
    return [
      ['', () => true],
      ['XT(?:UNE)?', () => radio.transmitterOn && { job: 'tune' }],
      ['(?:CHECK|CC)(\\d\\d)', (digits) => ({ job: 'check', test: Number(digits) })],
      ['C(?:ONFIG)?', () => [radio.labels]],
      ['VERSION|VS', () => ['*VERSION 831209-2.0']],
      ['HELP|HL', () => MENU],
      ['B(?:FO)?\\?', () => [`BFOFRQ= ${bfoDigits(radio.bfoHz).replace(/\d$/, '.$&')} KHZ`]],
      ['(?:RX|Z)\\?', () => this.receiverStatus()],
      ['TX?\\?', () => this.transmitterStatus()],
    ];
  }

  private dialLines(name: string, frequencyHz: number, mode: ModeName): string[] {
    const showsCarrier = this.options.reportsTelexCarrier && mode === 'TELEX' && this.telexAssigned;
    const shownHz = frequencyHz - (showsCarrier ? this.telexShiftHz : 0);
    return [
      `${name} = ${(shownHz / 1000).toFixed(2)} KHZ`,
      `MODE = ${this.radio.duplex ? 'DPLX' : 'SMPLX'}, ${longForm(MODES, mode)}`,
    ];
  }

  private receiverStatus(): string[] {
    const { receiveHz, mode, filter, agcOn, agcFast, rfAmplifier, attenuator } = this.radio;
    const agc = agcOn ? (agcFast ? 'FAST' : 'SLOW') : 'OFF';
    return [
      ...this.dialLines('RXFRQ', receiveHz, mode),
      `BANDW = ${filter === 'intermediate' ? 'INTERM' : longForm(FILTERS, filter)}`,
      `STATUS= AGC ${agc}, RFAMP ${onOff(rfAmplifier)}, ATT ${onOff(attenuator)}`,
    ];
  }

  private transmitterStatus(): string[] {
    const { transmitHz, mode, power, transmitterOn } = this.radio;
    const powerWord =
      this.options.powerWords === 'other'
        ? `STEP ${POWERS.findIndex((entry) => entry[2] === power)}`
        : longForm(POWERS, power);
    return [
      ...this.dialLines('TXFRQ', transmitHz, this.transmitMode ?? mode),
      `POWER = ${power === 'full' ? 'MAX' : powerWord}`,
      `STATUS= ${onOff(transmitterOn)}`,
    ];
  }
}
