import {
  entryOf,
  nearest,
  RigportError,
  type HamlibBindings,
  type HamlibControl,
  type Json,
  type SettingSpec,
  type Value,
} from '@rigport/core';
import { qualified } from '../../station/controls.js';
import type { Station } from '../../station/station.js';

export type ControlKind = 'levels' | 'functions' | 'parameters';

/** A Hamlib control, with the setting or reading behind it. */
export interface BoundControl extends HamlibControl {
  /** Unset for a reading. */
  readonly setting?: SettingSpec;
}

function bindings<T>(
  station: Station,
  pick: (hamlib: HamlibBindings) => Readonly<Record<string, T>> | undefined,
) {
  // Where both devices have one, as with KEYSPD, the modem's comes last and wins.
  return station.slots.flatMap((slot) =>
    Object.entries(pick(slot.description.hamlib ?? {}) ?? {}).map(([name, bound]) => ({
      slot,
      name,
      bound,
    })),
  );
}

export function controlsOf(station: Station, kind: ControlKind | 'tuningStep'): Record<string, BoundControl> {
  const pick = (hamlib: HamlibBindings) =>
    kind === 'tuningStep' ? hamlib.tuningStep && { tuningStep: hamlib.tuningStep } : hamlib[kind];
  return Object.fromEntries(
    bindings(station, pick).flatMap(({ slot, name, bound }) => {
      const setting = entryOf(slot.description.settings, bound.source);
      const exists = setting ?? entryOf(slot.description.readings, bound.source);
      return exists ? [[name, { ...bound, source: qualified({ slot, name: bound.source }), setting }]] : [];
    }),
  );
}

export function controlNames(station: Station, kind: ControlKind, use: 'get' | 'set'): string[] {
  const controls = Object.entries(controlsOf(station, kind));
  return controls.filter(([, { setting }]) => use === 'get' || setting).map(([name]) => name);
}

/** The qualified name of the action for each of Hamlib's VFO operations. */
export function vfoActions(station: Station): Record<string, string> {
  const bound = bindings(station, (hamlib) => hamlib.vfoOperations);
  return Object.fromEntries(
    bound.map(({ slot, name, bound: action }) => [name, qualified({ slot, name: action })]),
  );
}

export function vfoOperationNames(station: Station): string[] {
  return [
    ...new Set([...(station.dial.spec.split ? ['CPY', 'XCHG'] : []), ...Object.keys(vfoActions(station))]),
  ];
}

type Point = readonly [number, number];

function along([x0, y0]: Point, [x1, y1]: Point, x: number): number {
  return y0 + ((x - x0) * (y1 - y0)) / (x1 - x0);
}

/** `undefined` for what is unknown, or has no number in Hamlib. */
export function toHamlib(
  { field, values, scale }: HamlibControl,
  source: Json | undefined,
): number | undefined {
  const value = field ? (source as Record<string, Json> | null | undefined)?.[field] : source;
  if (value === undefined || typeof value === 'object') return undefined;
  if (values) return entryOf(values, String(value));
  return scale ? along(scale[0], scale[1], Number(value)) : Number(value);
}

export function fromHamlib(name: string, { values, scale, setting }: BoundControl, number: number): Value {
  if (values) {
    const choices: readonly Value[] | undefined = setting && 'enum' in setting ? setting.enum : undefined;
    const offered = Object.entries(values).filter(([value]) => choices?.map(String).includes(value) ?? true);
    const [first = NaN, ...others] = offered.map(([, hamlibNumber]) => hamlibNumber);
    // AGC's numbers are names, so the nearest one would be a different thing.
    const match = name === 'AGC' ? number : nearest(number, [first, ...others]);
    const value = offered.find(([, hamlibNumber]) => hamlibNumber === match)?.[0];
    if (value === undefined)
      throw new RigportError('invalid-argument', `${name} can't be ${number} on this station`);
    return value;
  }
  const value = scale ? along([scale[0][1], scale[0][0]], [scale[1][1], scale[1][0]], number) : number;
  return setting?.type === 'integer' ? Math.round(value) : value;
}
