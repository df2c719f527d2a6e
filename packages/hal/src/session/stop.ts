import { RigportError } from '@rigport/core';
import { encodeCommand } from '../protocol/codec.js';
import { LATE_REPLY_MS, MAX_PATIENCE_MS, type Port } from '../port.js';
import type { Leds } from '../protocol/readings.js';
import { PROMPT_MS } from './exchange.js';
import type { Session } from './session.js';

export const UNKEY_POLL_MS = 100;
/** Each abort that waits behind text takes room in the input buffer. */
const REPEAT_BEHIND_TEXT_MS = 2000;

export const onAir = ({ tx, call, link }: Leds): boolean => tx || call || link;

interface Situation {
  readonly rtty: boolean;
  readonly usesSecondaryPort: boolean;
  /** How long text may hold a command back. */
  readonly textDelayMs: number;
}

async function aborts(port: Port, waitMs: number): Promise<boolean> {
  return (await port.send('abort', [], waitMs)).answer !== undefined;
}

async function insist(port: Port, { textDelayMs, usesSecondaryPort }: Situation): Promise<void> {
  await port.clearLine();
  // The way back from the secondary port may have been cleared with the rest.
  if (usesSecondaryPort) await port.write(encodeCommand('dataToModem'));
  if (await aborts(port, PROMPT_MS)) return;
  // Without DTR nothing overtakes the text (§2.4), not even a reset.
  const hasDtr = await port.hasDtr();
  const patienceMs = port.patienceMs(LATE_REPLY_MS) + (hasDtr ? 0 : Math.min(textDelayMs, MAX_PATIENCE_MS));
  const repeatMs = hasDtr ? PROMPT_MS : REPEAT_BEHIND_TEXT_MS;
  for (let waitedMs = 2 * PROMPT_MS; waitedMs < patienceMs; waitedMs += repeatMs) {
    if (await aborts(port, repeatMs)) return;
  }
  throw new RigportError('timeout', 'no answer from the modem to abort');
}

async function abort({ port, exchange }: Session, situation: Situation): Promise<void> {
  if (await aborts(port, PROMPT_MS)) return;
  await insist(port, situation);
  // The echoes of the repeats must not pass for commands that the modem ran unasked.
  await exchange.catchUp('after an abort');
}

/** Only inside `Session.run`. The manual promises of no one command that it ends everything, so the lights have the last word. */
export async function silence(session: Session, situation: Situation): Promise<void> {
  const { port } = session;
  const endings = situation.rtty ? (['stopTest', 'rttyReceive'] as const) : (['stopTest'] as const);
  await abort(session, situation);
  for (let waitedMs = 0; ; waitedMs += UNKEY_POLL_MS) {
    const requests = await Promise.all(endings.map((name) => port.send(name, [], 0)));
    const leds = await session.readLeds();
    // One that went unanswered may have arrived as text.
    if (requests.some(({ answer }) => !answer)) await abort(session, situation);
    if (!onAir(leds)) return;
    if (waitedMs >= PROMPT_MS) throw new RigportError('protocol', 'the modem stayed keyed after an abort');
    await port.pause(UNKEY_POLL_MS);
  }
}
