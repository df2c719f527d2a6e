import {
  ignore,
  RigportError,
  sleep,
  tolerating,
  type Device,
  type Probe,
  type ProbeContext,
  type Value,
} from '@rigport/core';
import type { CommandName } from '../description/opcodes.js';
import { LATE_REPLY_MS, REPLY_MS } from '../port.js';
import { isRefusal } from '../protocol/codec.js';
import { commandsFor } from '../protocol/settings.js';
import type { Session } from '../session/session.js';
import { onAir } from '../session/stop.js';

type Modem = Required<Pick<Device, 'settings' | 'actions' | 'ptt' | 'txData' | 'stopTransmitting'>>;

const LINES = 'RY 73\r\nTEST';
const THREE_PACTOR_BLOCKS = 'RY'.repeat(12);
/** For text to cross the line. */
const SETTLE_MS = 300;
const FEC_LEAD_IN_MS = 10_000;
const LOW_TONE_HZ = 500;
const TONE_MS = 3000;

export function probes(modem: Modem, session: Session): Record<string, Probe> {
  const { port } = session;

  async function use(context: ProbeContext, settings: Record<string, Value>): Promise<void> {
    for (const [name, value] of Object.entries(settings)) {
      const before = modem.settings.get(name);
      if (before !== undefined) context.afterwards(() => modem.settings.set(name, before));
      await modem.settings.set(name, value);
    }
  }

  /** Sends a command with the value that the modem holds already. */
  function takes(command: CommandName): Promise<boolean> {
    const words = new Map(commandsFor(session.settings.wanted)).get(command);
    return session.send(command, words).then(
      () => true,
      (error: unknown) => {
        if (!isRefusal(error)) throw error;
        return false;
      },
    );
  }

  function recordEcho(context: ProbeContext): number[] {
    const echo: number[] = [];
    const record = (bytes: Uint8Array) => echo.push(...bytes);
    port.on('echoed', record);
    context.afterwards(() => Promise.resolve(port.off('echoed', record)));
    return echo;
  }

  const startSending = (text: string) => void modem.txData.send(Buffer.from(text)).catch(ignore);

  return {
    model: () => Promise.resolve(session.description.name),

    listenMode: async () => ((await takes('monitor')) ? 'kept' : 'withdrawn'),

    async pactorMask(context) {
      if (session.settings.engine !== 'fsk') await use(context, { dataMode: 'baudot' });
      return (await takes('pactorCrcMask')) ? 'offered' : 'lacking';
    },

    async txLight(context) {
      await use(context, { dataMode: 'baudot' });
      return context.transmit(async (stopped) => {
        await modem.ptt.set(true);
        await sleep(port.clock, REPLY_MS, stopped);
        return onAir(await session.run(() => session.readLeds(), { signal: stopped })) ? 'shown' : 'hidden';
      });
    },

    async echo(context) {
      await use(context, { dataMode: 'baudot', pttDelayMs: 500 });
      const echo = recordEcho(context);
      await context.transmit(() => modem.txData.send(Buffer.from(LINES)).catch(tolerating('protocol')));
      return String.fromCharCode(...echo) === LINES ? 'exact' : 'altered';
    },

    async dtr(context) {
      if (!(await port.hasDtr())) throw new RigportError('unsupported', 'this port has no DTR');
      await use(context, { dataMode: 'baudot', pttDelayMs: LATE_REPLY_MS });
      return context.transmit(async (stopped) => {
        await modem.ptt.set(true);
        startSending('RY');
        await sleep(port.clock, SETTLE_MS, stopped);
        const passes = async () => {
          await port.clearLine();
          return (await port.send('leds', [], REPLY_MS)).answer ? 'clears' : 'ignored';
        };
        return session.run(passes, { once: true, signal: stopped });
      });
    },

    async assembly(context) {
      await use(context, { dataMode: 'pactor-fec', pactorFecBaud: 100, pactorFecRepeats: 2 });
      const echo = recordEcho(context);
      return context.transmit(async (stopped) => {
        startSending(THREE_PACTOR_BLOCKS);
        if (!(await port.until(() => echo.length > 0, FEC_LEAD_IN_MS)))
          throw new RigportError('timeout', 'the modem echoed no text');
        await sleep(port.clock, SETTLE_MS, stopped);
        const echoedBytes = echo.length;
        await modem.settings.read('leds');
        // The echo of a block that has only just left the buffer may follow the answer.
        await sleep(port.clock, SETTLE_MS, stopped);
        return echo.length === echoedBytes ? 'ahead' : 'late';
      });
    },

    async tones(context) {
      await use(context, { dataMode: 'baudot', reverse: false, markHz: LOW_TONE_HZ });
      await modem.stopTransmitting();
      await context.ask(
        "The modem will send a tone for three seconds. Turn up the radio's monitor, or listen on a second receiver.",
        { ready: 'I am listening' },
      );
      await context.transmit(async (stopped) => {
        await modem.actions.run('test-signal', 'mark');
        await sleep(port.clock, TONE_MS, stopped);
      });
      return context.ask('What did the tone sound like?', {
        kept: 'low, like a dial tone',
        lost: 'high, like a whistle',
      });
    },
  };
}
