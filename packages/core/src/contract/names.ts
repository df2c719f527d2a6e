import { distance } from 'fastest-levenshtein';
import { RigportError } from './errors.js';

/** Comparing is quadratic, and nobody mistypes a name this badly. */
const MAX_COMPARED_LENGTH = 64;

function nearestName(name: string, names: readonly string[]): string | undefined {
  const typed = name.slice(0, MAX_COMPARED_LENGTH).toLowerCase();
  const gap = (candidate: string) => distance(typed, candidate.toLowerCase());
  return names.toSorted((a, b) => gap(a) - gap(b))[0];
}

/** Says that there is no such `kind`, and which name was probably meant. */
export function unknownName(kind: string, name: string, names: readonly string[]): string {
  const nearest = nearestName(name, names);
  return `there is no ${kind} ${JSON.stringify(name)}${nearest ? `; the nearest is "${nearest}"` : ''}`;
}

/** Reads a table by a name that a user typed, which may well be `constructor`. */
export function entryOf<T>(table: Readonly<Record<string, T>> | undefined, name: string): T | undefined {
  return table && Object.hasOwn(table, name) ? table[name] : undefined;
}

export function requireEntry<T>(
  kind: string,
  table: Readonly<Record<string, T>> | undefined,
  name: string,
): T {
  const entry = entryOf(table, name);
  if (entry !== undefined) return entry;
  throw new RigportError('invalid-argument', unknownName(kind, name, Object.keys(table ?? {})));
}

export function mapValues<Name extends string, From, To>(
  table: Readonly<Record<Name, From>>,
  map: (entry: From, name: Name) => To,
): Record<Name, To> {
  const entries = Object.entries<From>(table).map(([name, entry]) => [name, map(entry, name as Name)]);
  return Object.fromEntries(entries) as Record<Name, To>;
}
