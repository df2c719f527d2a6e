import {
  RigportError,
  sleep,
  tolerating,
  type Probe,
  type ProbeContext,
  type Ptt,
  type TxData,
} from '@rigport/core';
import { US_FIGURES } from '../protocol/alphabets.js';
import { FILLER } from '../protocol/codec.js';
import type { Session } from '../session/session.js';
import type { KeyerSettings } from './settings.js';

const SETTINGS = { dataMode: 'baudot', baud: 45, stopBits: 1.5, usos: true, echo: true } as const;
const FRAME_MS = ((1 + 5 + SETTINGS.stopBits) * 1000) / SETTINGS.baud;
/** Around a text that is timed: it is over with the first shift, and gives an echo at either end. */
const FENCE = 'RY';

/** Each question is settled by when the echoes come, at the keyer's usual settings. */
export function probes(
  { port }: Session,
  settings: KeyerSettings,
  ptt: Ptt,
  txData: TxData,
): Record<string, Probe> {
  async function setUp(context: ProbeContext): Promise<void> {
    for (const name of Object.keys(SETTINGS) as (keyof typeof SETTINGS)[]) {
      const before = settings.get(name);
      if (before === SETTINGS[name] || before === undefined) continue;
      context.afterwards(() => settings.set(name, before));
      await settings.set(name, SETTINGS[name]);
    }
  }

  async function echoTimesMs(work: () => Promise<unknown>): Promise<number[]> {
    const timesMs: number[] = [];
    const note = () => timesMs.push(port.clock.nowMs());
    port.on('text', note);
    await work().finally(() => port.off('text', note));
    return timesMs;
  }

  /** Unpaced, and so only for a few characters. */
  async function sendAtOnce(text: string, stopped: AbortSignal): Promise<void> {
    await ptt.set(true);
    stopped.throwIfAborted();
    await port.write(text);
    await sleep(port.clock, port.patienceMs(2 * (text.length + 2) * FRAME_MS), stopped);
  }
  const sendPaced = (text: string) => txData.send(Buffer.from(text));

  async function prepare(context: ProbeContext): Promise<void> {
    if (context.found.echo !== 'sending')
      throw new RigportError('unsupported', 'it takes an echo that comes as the keyer sends');
    await setUp(context);
  }

  /** How many characters' time the text takes on the air, with its shifts. */
  async function framesOf(context: ProbeContext, text: string, send: typeof sendAtOnce): Promise<number> {
    await prepare(context);
    const fenced = FENCE + text + FENCE;
    const timesMs = await context.transmit((stopped) => echoTimesMs(() => send(fenced, stopped)));
    if (timesMs.length !== fenced.replaceAll('\0', '').length)
      throw new RigportError('protocol', `the keyer echoed ${timesMs.length} of ${fenced.length} characters`);
    return spanFrames(timesMs.slice(1)) - FENCE.length;
  }

  return {
    async echo(context) {
      // A keyer that refuses the echo has none.
      if (!settings.get('echo')) {
        context.afterwards(() => settings.set('echo', false));
        await settings.set('echo', true).catch(tolerating('rejected'));
      }
      if (!settings.get('echo')) return 'never';
      await setUp(context);
      const text = FENCE.repeat(3);
      const timesMs = await context.transmit((stopped) => echoTimesMs(() => sendAtOnce(text, stopped)));
      if (timesMs.length === 0) return 'never';
      return spanFrames(timesMs) > text.length / 2 ? 'sending' : 'receipt';
    },
    async usFigures(context) {
      // Figures bring a shift before and after them, which blanks would not.
      const frames = await framesOf(context, US_FIGURES, sendAtOnce);
      return frames > US_FIGURES.length + 1.5 ? 'sent' : 'lacking';
    },
    async foreignBytes(context) {
      const frames = await framesOf(context, String.fromCharCode(...FILLER), sendAtOnce);
      return frames > FILLER.length / 2 ? 'blank' : 'skipped';
    },
    async shiftAfterSpace(context) {
      const text = ' R'.repeat(4);
      return (await framesOf(context, text, sendPaced)) > 1.25 * text.length ? 'yes' : 'no';
    },
    async speed(context) {
      const text = FENCE.repeat(28);
      // The pacing itself is 1% slow.
      return (await framesOf(context, text, sendPaced)) > 1.02 * text.length ? 'slow' : 'exact';
    },
    async unkeyedText(context) {
      await prepare(context);
      const timesMs = await context.transmit(async (stopped) => {
        await port.write(FENCE);
        await sleep(port.clock, port.patienceMs(6 * FRAME_MS), stopped);
        return echoTimesMs(() => sendAtOnce('', stopped));
      });
      return timesMs.length > 0 ? 'kept' : 'lost';
    },
  };
}

const spanFrames = (timesMs: number[]) => (Math.max(...timesMs) - Math.min(...timesMs)) / FRAME_MS;
