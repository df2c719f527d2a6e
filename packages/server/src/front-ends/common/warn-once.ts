import type { Client } from '../../station/client.js';
import type { Station } from '../../station/station.js';

const MAX_WARNINGS = 64;

export type Warn = (message: string) => void;

/** For what a client asks again and again, and can't be told has no effect. */
export function warnOnce(station: Station, client: Pick<Client, 'name'>): Warn {
  const given = new Set<string>();
  return (message) => {
    if (given.has(message)) return;
    if (given.size >= MAX_WARNINGS) given.clear();
    given.add(message);
    station.log('warn', `${client.name}: ${message}`);
  };
}
