import { entryOf, RigportError, type Json } from '@rigport/core';
import { KEY } from '../../protocol/commands.js';
import { Transcript } from '../../session/queries.js';
import { BFO, DELIMITER, SELF_TEST, VERSION } from '../../protocol/responses.js';
import type { Session } from '../../session/session.js';
import type { SkantiSettings } from '../../session/parts.js';
import type { Dial } from '../../session/dial.js';
import { description } from '../../description/index.js';

const MAX_SILENCE_IN_SELF_TEST_MS = 30_000;

/** These start something that the driver must keep track of, and the alarm has a lock of its own. */
const RESERVED: Readonly<Record<string, string>> = {
  [KEY.key]: 'PTT',
  [KEY.tuneAntenna]: 'the action tune',
  [KEY.sendAlarm]: 'the action send-alarm',
  [KEY.testAlarm]: 'the action test-alarm',
  [KEY.reset]: 'the action reset',
  [KEY.readStatus]: 'the reading meter',
};

export function parseRawKeys(words: readonly string[]): string {
  const keys = words.map((word) => (word === 'ENTER' ? KEY.enter : word)).join('');
  for (const key of keys) {
    const instead = entryOf(RESERVED, key);
    if (instead) throw new RigportError('invalid-argument', `${key} can't be sent raw; use ${instead}`);
  }
  return keys;
}

/** Sends a whole key sequence, which may change anything, and returns its response. */
export async function sendRawKeys(dial: Dial, keys: string): Promise<Json> {
  const { session, panel } = dial.parts;
  const send = panel.once(async (signal: AbortSignal) => {
    session.activities.requireNotTransmitting('take raw keys');
    await session.endReadout();
    dial.forget();
    for (const [name, spec] of Object.entries(description.settings)) {
      // Those with a default are the driver's own.
      if (!('default' in spec)) dial.forgetSetting(name as keyof SkantiSettings);
    }
    return Transcript.during(session, (transcript) => converse(session, keys, transcript, signal));
  });
  const response = await session.runKeying(send);
  return {
    response,
    bfoHz: BFO.parse(response),
    version: VERSION.parse(response),
    selfTest: SELF_TEST.parse(response),
  };
}

async function converse(
  session: Session,
  keys: string,
  transcript: Transcript,
  signal: AbortSignal,
): Promise<string> {
  const { port, activities } = session;
  const isDelimited = () => transcript.text.includes(DELIMITER);
  const selfTestRuns = () => /^\s*\*\d/.test(transcript.text) && !isDelimited();
  activities.begin('raw-keys');
  try {
    await port.press(keys, { signal });
    await transcript.listen(
      (text) => isDelimited() || (!text.includes('*') && BFO.isComplete(text)) || signal.aborted,
    );
    const limitMs = port.patienceMs(MAX_SILENCE_IN_SELF_TEST_MS);
    while (selfTestRuns() && !signal.aborted && (await transcript.grows(limitMs, () => signal.aborted)));
    signal.throwIfAborted();
    return transcript.text;
  } finally {
    session.abandonEntry();
    // Nothing else is known to end a self-test.
    if (selfTestRuns() && !port.resetting) await session.reset();
    activities.end('raw-keys');
  }
}
