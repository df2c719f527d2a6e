export function mapValues<Name extends string, From, To>(
  table: Record<Name, From>,
  map: (entry: From) => To,
): Record<Name, To> {
  return Object.fromEntries(Object.entries<From>(table).map(([name, entry]) => [name, map(entry)])) as Record<
    Name,
    To
  >;
}
