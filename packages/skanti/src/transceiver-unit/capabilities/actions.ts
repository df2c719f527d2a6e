import { fitMode, isRigportError, RigportError, type ActionHandlers } from '@rigport/core';
import { voiceChannel } from '../../common/description/channels.js';
import { FREQUENCY, parseScanPair, sidesOf } from '../../common/description/frequencies.js';
import type { actions } from '../description/index.js';
import { CHOICES, COMMAND, fillScanCommand, withSteps } from '../protocol/commands.js';
import { RECEIVER, selfCheckErrors } from '../protocol/messages.js';
import type { Mirror } from '../session/mirror.js';
import { WARNING_TEXTS, type TuSession } from '../session/session.js';
import { tune } from './frequency.js';
import { selectMode } from './mode.js';
import type { KeyUp } from './ptt.js';

export type SkantiTuActions = ActionHandlers<typeof actions>;

export function createActions(mirror: Mirror, keyUp: KeyUp): SkantiTuActions {
  const { session, store } = mirror;
  const stepDial = (steps: number) => {
    const command = withSteps(CHOICES.tuningRate[store.get('tuningRate') ?? 'normal'], steps);
    return session.run(() => stepReceiver(mirror, command));
  };
  const step = async (command: string, steps: number) => {
    if (steps !== 0) await session.run(() => session.commandOnce(withSteps(command, steps)));
  };
  const select = (name: string, side?: 'receiver' | 'transmitter') =>
    selectMode(mirror, fitMode(session.description.modes, name), side);
  return {
    channel: async (number) => {
      const tuning = voiceChannel(number);
      await session.run(async () => {
        await tune(mirror, tuning);
        await select('USB');
      });
      return tuning;
    },
    tune: () => tuneAntenna(session, keyUp),
    'tune-up': () => stepDial(1),
    'tune-down': () => stepDial(-1),
    sensitivity: (steps) => step(COMMAND.sensitivity, steps),
    'step-bfo': async (steps) => {
      store.learn('bfoHz', undefined);
      await step(COMMAND.stepBfo, steps);
      return store.read('bfo');
    },
    'receive-mode': (name) => session.run(() => select(name, 'receiver')),
    'transmit-mode': (name) => session.run(() => select(name, 'transmitter')),
    'fill-scan': async (...words) => {
      const command = fillScanCommand(words.map(parseScanPair));
      await session.run(() => session.command(command));
    },
    'step-scan': (steps = 1) =>
      session.run(() => {
        session.status.report({ tuning: undefined });
        return session.commandOnce(COMMAND.stepScan + '#'.repeat(steps));
      }),
    'self-check': async (test) => {
      const command = COMMAND.selfCheck + String(test).padStart(2, '0');
      const lines = await session.transmit(command, (signal) => keyUp.prepare({ signal }));
      // The manual does not say what a test leaves behind.
      session.inDoubt = true;
      return { errors: selfCheckErrors(lines) };
    },
  };
}

/** The manual does not give the size of a step, so the result is read back. Outside split operation the transmitter follows. */
async function stepReceiver(mirror: Mirror, command: string): Promise<void> {
  const { session } = mirror;
  const before = mirror.status.state.tuning;
  let receiveHz: number;
  try {
    await session.commandOnce(command);
    receiveHz = (await session.ask(RECEIVER)).frequencyHz;
  } catch (error) {
    mirror.status.report({ tuning: undefined });
    throw error;
  }
  const tuning = { ...before, receiveHz };
  await tune(mirror, tuning, { transmitHz: sidesOf(FREQUENCY, tuning).transmitHz });
}

async function tuneAntenna(session: TuSession, keyUp: KeyUp): Promise<void> {
  session.warnings = { ...session.warnings, tunerFailed: false };
  try {
    await session.transmit(COMMAND.tuneAntenna, (signal) => keyUp.prepare({ signal, switchesOn: true }));
  } catch (error) {
    // No prompt need follow the tuner's failure.
    if (!session.warnings.tunerFailed || !isRigportError(error, 'timeout') || session.status.closed)
      throw error;
  }
  if (session.warnings.tunerFailed)
    throw new RigportError('rejected', `${WARNING_TEXTS.tunerFailed}; check its cable`);
}
