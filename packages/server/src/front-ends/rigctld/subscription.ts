import type { Station } from '../../station/station.js';
import { jsonLine } from './escapes.js';

/** Sends one line of JSON for each thing that happens on the station. Returns the function that ends it. */
export function subscribe(station: Station, send: (line: string) => void): () => void {
  const line = (event: string, facts: object) => `${jsonLine({ event, ...facts })}\n`;
  let lastStatus = line('status', station.status);
  let checkDue = false;
  let ended = false;

  // One command changes several things in a row; waiting for the last of them spares clients the half-way states.
  const change = () => {
    if (checkDue) return;
    checkDue = true;
    queueMicrotask(() => {
      checkDue = false;
      const status = line('status', station.status);
      if (status !== lastStatus && !ended) send(status);
      lastStatus = status;
    });
  };
  const unfollow = station.follow({
    change,
    setting: (name, value) => send(line('setting', { name, value: value ?? null })),
    failure: ({ code, message }) => send(line('error', { code, error: message })),
    received: (bytes) => send(line('text', { text: Buffer.from(bytes).toString('latin1') })),
  });
  return () => {
    ended = true;
    unfollow();
  };
}
