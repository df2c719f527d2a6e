import { isRigportError, RigportError, type Probe, type Value } from '@rigport/core';
import { emissionOf } from '../../common/description/modes.js';
import { COMMAND, modeCommand, settingCommand, type UnitSetting } from '../protocol/commands.js';
import { BFO, RECEIVER, TRANSMITTER } from '../protocol/messages.js';
import { apart, type Mirror } from '../session/mirror.js';
import type { KeyUp } from './ptt.js';

const NEGATIVE_BFO_HZ = -300;
/** No tuner's relays settle sooner than this. */
const SHORTEST_TUNING_MS = 300;
/** For a tuning that goes on after its prompt. */
const LONGEST_TUNING_MS = 5000;

export function createProbes(mirror: Mirror, keyUp: KeyUp): Record<string, Probe> {
  const { session, store } = mirror;
  const enter = (name: UnitSetting, value: Value) => session.command(settingCommand(name, value));
  const timed = async (work: () => Promise<unknown>) => {
    const startMs = session.port.clock.nowMs();
    await work();
    return session.port.clock.nowMs() - startMs;
  };

  /** Changes the unit behind the back of what is shown, and afterwards enters all of that again. */
  const experiment =
    (needed: readonly UnitSetting[], task: () => Promise<string>): Probe =>
    async (context) => {
      await session.run(() => mirror.read());
      const { mode } = session.status.state;
      const unknown = needed.find((name) => store.get(name) === undefined);
      if (unknown)
        throw new RigportError('rejected', `${unknown} can't be read, so it could not be put back`);
      if (mode && emissionOf(mode.name) === 'telex')
        throw new RigportError(
          'rejected',
          'a dial that is read in telex may not be the one to put back; select USB first',
        );
      context.afterwards(() => session.run(() => mirror.restore()));
      return session.run(task);
    };

  const lowerPowers = experiment(['power'], async () => {
    for (const power of ['low', 'medium'] as const) {
      await enter('power', power);
      if ((await session.ask(TRANSMITTER)).power !== power) return 'other';
    }
    return 'commands';
  });

  return {
    agcCommands: experiment(['agc'], async () => {
      await session.command(COMMAND.receiver + modeCommand('USB'));
      await enter('agc', 'slow');
      await enter('agc', 'off');
      const { agc } = await session.ask(RECEIVER);
      if (agc === 'off' || agc === 'fast') return agc === 'off' ? 'table' : 'menu';
      throw new RigportError('protocol', 'AF neither switches the AGC off nor makes it fast');
    }),

    negativeBfo: experiment(['bfoHz'], async () => {
      try {
        await enter('bfoHz', NEGATIVE_BFO_HZ);
      } catch (error) {
        if (isRigportError(error, 'rejected')) return 'refused';
        throw error;
      }
      const bfoHz = await session.ask(BFO);
      return bfoHz === NEGATIVE_BFO_HZ ? 'taken' : bfoHz === -NEGATIVE_BFO_HZ ? 'unsigned' : 'refused';
    }),

    async powerWords(context) {
      const { power } = await store.read('transmitterStatus');
      return power ? lowerPowers(context) : 'other';
    },

    telexReadBack: experiment([], async () => {
      await session.command(modeCommand('RTTY'));
      return apart(mirror.sides.transmitHz, (await session.ask(TRANSMITTER)).frequencyHz)
        ? 'carrier'
        : 'entered';
    }),

    async tuningPrompt(context) {
      const { on = false } = await store.read('transmitterStatus');
      context.afterwards(() => store.set('transmitter', on));
      // As long on the line as the command to tune.
      const usualMs = await session.run(() => timed(() => enter('transmitter', on)));
      return context.transmit(async () => {
        let preparingMs = 0;
        const prepare = async (signal: AbortSignal) => {
          preparingMs = await timed(() => keyUp.prepare({ signal, switchesOn: true }));
        };
        const wholeMs = await timed(() => session.transmit(COMMAND.tuneAntenna, prepare));
        if (session.warnings.tunerFailed)
          throw new RigportError('rejected', 'the antenna tuner does not respond');
        if (wholeMs - preparingMs - usualMs >= SHORTEST_TUNING_MS) return 'end';
        await session.port.pause(LONGEST_TUNING_MS);
        return 'start';
      });
    },
  };
}
