import type { Readers, ReadingPurpose } from '@rigport/core';
import { wordsText, type Message, type MessageName } from '../protocol/codec.js';
import { DECODERS, FSK_STATES, type HalReadings } from '../protocol/readings.js';
import type { Session } from '../session/session.js';

const MAX_HEARD = 32;
/** A report this young answers a poll, which then costs the line nothing. */
const FRESH_MS = 250;

const HEARD_WITH_CALL: Partial<Record<MessageName, string>> = {
  heardCloverFec: 'CLOVER FEC from',
  heardCloverLink: 'CLOVER link of',
  heardCq: 'CLOVER CQ from',
  heardCallTo: 'CLOVER call to',
  heardSelectiveFec: 'AMTOR selective FEC to',
};
const FSK_REQUESTS = ['CLOVER', 'AMTOR 476', 'AMTOR 625', 'P-MODE'];
const FSK_SIGNALS = ['CLOVER', 'AMTOR', 'AMTOR FEC', 'P-MODE', 'P-MODE FEC', 'AMTOR selective FEC'];

function describeHeard({ name, words }: Message): { what: string; call?: string } | undefined {
  const [type = 0] = words;
  const what = HEARD_WITH_CALL[name];
  if (what) return { what, call: wordsText(words) };
  // The command index has the digits $30 and $31 where §3.6 has 0 and 1.
  if (name === 'cloverRequest') return { what: `CLOVER call to ${type & 1 ? 'alternateMycall' : 'mycall'}` };
  if (name === 'fskRequest') return { what: `${FSK_REQUESTS[type - 1] ?? 'unknown'} call to this station` };
  return name === 'heardFsk' ? { what: `${FSK_SIGNALS[type - 1] ?? 'unknown'} signal` } : undefined;
}

/** The readings: asked of the modem, or remembered from its reports. */
export function readers(session: Session): Readers<HalReadings> {
  const { clock } = session.port;
  const latest = new Map<MessageName, { words: readonly number[]; atMs: number }>();
  let heard: { what: string; call?: string; atMs: number }[] = [];

  session.on('restarted', () => latest.clear());
  session.port.on('message', (message) => {
    const atMs = clock.nowMs();
    latest.set(message.name, { words: message.words, atMs });
    if (message.name === 'selectClover') latest.delete('fskState');
    const news = describeHeard(message);
    if (!news) return;
    const others = heard.filter(({ what, call }) => what !== news.what || call !== news.call);
    heard = [{ ...news, atMs }, ...others].slice(0, MAX_HEARD);
  });

  const reader = (name: keyof typeof DECODERS) => async (purpose: ReadingPurpose) => {
    const polled = purpose === 'polled';
    const known = latest.get(name);
    const words =
      polled && known && clock.nowMs() - known.atMs < FRESH_MS
        ? known.words
        : await session.send(name, [], { priority: polled ? 'background' : 'normal' });
    return DECODERS[name](words, session.settings.wanted);
  };
  const names = Object.keys(DECODERS) as (keyof typeof DECODERS)[];
  return {
    ...(Object.fromEntries(names.map((name) => [name, reader(name)])) as unknown as Readers<HalReadings>),
    fskState: () => FSK_STATES[latest.get('fskState')?.words[0] ?? -1] ?? null,
    heard: () =>
      heard.map(({ atMs, ...news }) => ({ ...news, secondsAgo: Math.round((clock.nowMs() - atMs) / 1000) })),
  };
}
