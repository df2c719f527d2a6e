import { entryOf, requireEntry, type ModeSelection, type Value } from '@rigport/core';
import type { FrequencyPair } from '../../common/description/channels.js';
import { ENTRY_UNIT_HZ } from '../../common/description/frequencies.js';
import { ALLOWED, emissionOf, filterOf, type Emission, type Filter } from '../../common/description/modes.js';
import { VOICE_MODES } from '../description/index.js';

/** The short forms of the manual's command table, here and below without their CR. */
export const COMMAND = {
  receiver: 'Z',
  transmitter: 'T',
  stepBfo: 'B',
  sensitivity: 'S',
  tuneAntenna: 'XT',
  selfCheck: 'CC',
  fillScan: 'FI',
  stepScan: 'SC',
} as const;

/** The command for each value of a setting. */
export const CHOICES = {
  transmitter: { true: 'XN', false: 'XF' },
  duplex: { true: 'DX', false: 'SX' },
  preamp: { true: 'RF', false: 'RO' },
  attenuator: { true: 'AT', false: 'AO' },
  dummyLoad: { true: 'DM', false: 'DO' },
  agc: { slow: 'AS', fast: 'AA', off: 'AF' },
  power: { low: 'LO', 'medium-low': 'ML', medium: 'M', 'medium-full': 'FM', full: 'FU' },
  telexFrequency: { assigned: 'TLA', carrier: 'TLC' },
  ctPower: { reduced: 'CT', full: 'FUC' },
  meterUnit: { watts: 'WA', amperes: 'AM' },
  tuningRate: { slow: 'TUS', normal: 'TUN', fast: 'TUF' },
} as const;

/** The manual has two spellings of these, in its table and in its menu, and Hamlib has the first. */
export const OTHER_SPELLINGS: Readonly<Record<string, string>> = { V: 'U', DX: 'D' };

/** The settings that take a number, with what its last digit counts. */
const NUMBERS = {
  bfoHz: { command: 'B=', unit: ENTRY_UNIT_HZ },
  telexShiftHz: { command: 'TL', unit: ENTRY_UNIT_HZ },
  powerLimit: { command: 'P', unit: 1 },
} as const;

export type UnitSetting = Exclude<keyof typeof CHOICES, 'tuningRate'> | keyof typeof NUMBERS;

export function settingCommand(name: UnitSetting, value: Value): string {
  const number = entryOf(NUMBERS, name);
  if (number) return `${number.command}${Number(value) / number.unit}`;
  return requireEntry(name, entryOf<Record<string, string>>(CHOICES, name), String(value));
}

const MODES: Record<Emission, string> = {
  usb: 'J',
  r3e: 'R',
  am: 'H',
  cw: 'A1',
  mcw: 'A2',
  telex: 'F',
  lsb: 'L',
};
const FILTERS: Record<Filter, string> = { wide: 'W', intermediate: 'I', narrow: 'N', veryNarrow: 'V' };

export function modeCommand(modeName: string): string {
  return MODES[emissionOf(modeName)];
}

export function modeCommands(mode: ModeSelection): string[] {
  return [modeCommand(mode.name), FILTERS[filterOf(mode)]];
}

/** A mode brings its default filter. */
export function hasOwnFilter(mode: ModeSelection): boolean {
  return filterOf(mode) === ALLOWED[emissionOf(mode.name)].filters[0];
}

/** The fewest commands for both sides' modes. */
export function bothModeCommands(receive: ModeSelection, transmit: ModeSelection): string[] {
  const whole = (mode: ModeSelection) => (hasOwnFilter(mode) ? [modeCommand(mode.name)] : modeCommands(mode));
  if (emissionOf(receive.name) === emissionOf(transmit.name)) return whole(receive);
  return VOICE_MODES.some((name) => emissionOf(name) === emissionOf(transmit.name))
    ? [...whole(receive), COMMAND.transmitter + modeCommand(transmit.name)]
    : [modeCommand(transmit.name), COMMAND.receiver + modeCommand(receive.name)];
}

/** The last digit always counts hundreds of hertz. */
function withFrequency(command: string, frequencyHz?: number): string[] {
  return frequencyHz ? [`${command}${Math.round(frequencyHz / ENTRY_UNIT_HZ)}`] : [];
}

export function withSteps(command: string, steps: number): string {
  return command + (steps < 0 ? '-' : '+').repeat(Math.abs(steps));
}

export function frequencyCommands({ receiveHz, transmitHz }: Partial<FrequencyPair>): string[] {
  return [...withFrequency(COMMAND.receiver, receiveHz), ...withFrequency(COMMAND.transmitter, transmitHz)];
}

export function fillScanCommand(pairs: readonly FrequencyPair[]): string {
  return COMMAND.fillScan + pairs.flatMap(frequencyCommands).join('');
}
