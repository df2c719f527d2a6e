import { ignore, type Readers, type ReadingPurpose } from '@rigport/core';
import { Interruption, LATE_REPLY_MS } from '../port.js';
import { wordsText, type Message, type MessageName, type Words } from '../protocol/codec.js';
import { DECODERS, FSK_STATES, type HalReadings } from '../protocol/readings.js';
import { Unanswered } from '../session/exchange.js';
import type { Session } from '../session/session.js';
import type { Transmitter } from './tx-data/transmitter.js';

type Asked = keyof typeof DECODERS;

const MAX_HEARD = 32;
/** A report this young answers a poll, which then costs the line nothing. */
const FRESH_MS = 250;
/** A request between two pieces of text may cut a block short. */
const FRESH_BEHIND_TEXT_MS = 60_000;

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
export function readers(session: Session, transmitter: Transmitter): Readers<HalReadings> {
  const { clock } = session.port;
  const latest = new Map<MessageName, { words: Words; atMs: number }>();
  const waiting = new Map<Asked, Promise<Words>>();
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

  /** During a transmission the answer is awaited outside the queue, so that more text can follow the request. */
  const ask = async (name: Asked, polled: boolean): Promise<Words> => {
    const { port } = session;
    const request = async () => {
      if (!transmitter.activity) return { words: await session.command(name) };
      session.requireEngineFor(name);
      const words =
        waiting.get(name) ??
        port
          .ask(name, [], port.patienceMs(LATE_REPLY_MS) + transmitter.textDelayMs())
          .finally(() => waiting.delete(name));
      waiting.set(name, words);
      words.catch(ignore);
      return { words };
    };
    try {
      return await (
        await session.run(request, { priority: polled ? 'background' : 'normal' })
      ).words;
    } catch (error) {
      if (error instanceof Interruption) return ask(name, polled);
      if (error instanceof Unanswered) session.surprise(`a reading is not available: ${error.message}`);
      throw error;
    }
  };

  const reader = (name: Asked) => async (purpose: ReadingPurpose) => {
    const polled = purpose === 'polled';
    const known = latest.get(name);
    const freshMs = transmitter.textDelayMs() > 0 ? FRESH_BEHIND_TEXT_MS : FRESH_MS;
    const isFresh = polled && known && clock.nowMs() - known.atMs < freshMs;
    return DECODERS[name](isFresh ? known.words : await ask(name, polled), session.settings.wanted);
  };
  const names = Object.keys(DECODERS) as Asked[];
  return {
    ...(Object.fromEntries(names.map((name) => [name, reader(name)])) as unknown as Readers<HalReadings>),
    fskState: () => FSK_STATES[latest.get('fskState')?.words[0] ?? -1] ?? null,
    carrierDetect: () => session.port.carrierDetect(),
    heard: () =>
      heard.map(({ atMs, ...news }) => ({ ...news, secondsAgo: Math.round((clock.nowMs() - atMs) / 1000) })),
  };
}
