import { isRigportError, RigportError, tolerating } from '@rigport/core';
import { encodeCommand } from '../protocol/codec.js';
import { MAX_PATIENCE_MS, REPLY_MS, type Port } from '../port.js';
import type { Leds } from '../protocol/readings.js';
import { PROMPT_MS, type Session } from './session.js';

export const UNKEY_POLL_MS = 100;

export const onAir = ({ tx, call, link }: Leds): boolean => tx || call || link;
const refusedAsIdle = tolerating('rejected');

interface Situation {
  readonly rtty: boolean;
  readonly usesSecondaryPort: boolean;
  /** How long text may hold a command back. */
  readonly textDelayMs: number;
}

async function aborts(port: Port, timeoutMs: number): Promise<boolean> {
  try {
    await port.ask('abort', [], timeoutMs).catch(refusedAsIdle);
    return true;
  } catch (error) {
    if (isRigportError(error, 'timeout')) return false;
    throw error;
  }
}

async function abort(port: Port, { textDelayMs, usesSecondaryPort }: Situation): Promise<void> {
  if (await aborts(port, PROMPT_MS)) return;
  await port.clearLine();
  // The way back from the secondary port may have been cleared with the rest.
  if (usesSecondaryPort) await port.write(encodeCommand('dataToModem'));
  if (await aborts(port, PROMPT_MS)) return;
  // Without DTR nothing overtakes the text (§2.4), not even a reset.
  const patienceMs = (await port.hasDtr()) ? 0 : Math.min(textDelayMs, MAX_PATIENCE_MS);
  for (let waitedMs = 0; waitedMs < patienceMs; waitedMs += REPLY_MS) {
    if (await aborts(port, REPLY_MS)) return;
  }
  throw new RigportError('timeout', 'no answer from the modem to abort');
}

/** Only inside `Session.run`. The manual promises of no one command that it ends everything, so the lights have the last word. */
export async function silence(session: Session, situation: Situation): Promise<void> {
  await abort(session.port, situation);
  await session.command('stopTest').catch(refusedAsIdle);
  if (situation.rtty) await session.command('rttyReceive').catch(refusedAsIdle);
  for (let waitedMs = 0; onAir(await session.readLeds()); waitedMs += UNKEY_POLL_MS) {
    if (waitedMs >= PROMPT_MS) throw new RigportError('protocol', 'the modem stayed keyed after an abort');
    await session.port.pause(UNKEY_POLL_MS);
  }
}
