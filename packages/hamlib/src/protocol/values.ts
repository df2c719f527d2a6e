import { entryOf, type ModeSelection, type Tuning, type Value } from '@rigport/core';
import type { Control } from '../description/controls.js';

/** Hamlib takes the name on the right, but prints the one on the left. */
const MODE_ALIASES: Readonly<Record<string, string>> = { 'FM-D': 'PKTFM' };

export function onAirHz({ receiveHz, transmitHz }: Tuning): number {
  return transmitHz || receiveHz;
}

export function isNear(aHz: number, bHz: number, withinHz: number): boolean {
  return Math.abs(aHz - bHz) < withinHz;
}

export function matches(held: Tuning, asked: Tuning, withinHz: number): boolean {
  return (
    isNear(held.receiveHz, asked.receiveHz || held.receiveHz, withinHz) &&
    isNear(held.transmitHz ?? -withinHz, asked.transmitHz ?? -withinHz, withinHz)
  );
}

export function inWords({ receiveHz, transmitHz }: Tuning = { receiveHz: 0 }): string {
  return `${receiveHz} Hz${transmitHz === undefined ? '' : ` with the transmitter on ${transmitHz} Hz`}`;
}

export function wholeHz([value]: readonly string[]): number {
  return Math.round(Number(value));
}

export function tuningOf(receiveHz: number, transmitHz: number | undefined): Tuning {
  return transmitHz === undefined ? { receiveHz } : { receiveHz, transmitHz };
}

export function modeOf([word = '', passbandHz]: readonly string[] = []): ModeSelection | undefined {
  const name = word.toUpperCase();
  if (!name || name === 'NONE') return undefined;
  return { name: entryOf(MODE_ALIASES, name) ?? name, passbandHz: Number(passbandHz) };
}

export function toHamlibNumber({ values }: Control, value: Value): number {
  return values?.[String(value)] ?? Number(value);
}

/** `undefined` for a number that has no name here. */
export function fromHamlibNumber({ kind, setting, values = {} }: Control, number: number): Value | undefined {
  if (kind === 'func') return number !== 0;
  return setting?.type === 'string' ? Object.keys(values).find((name) => values[name] === number) : number;
}
