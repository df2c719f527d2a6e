import { ActionRunner, mapValues, type ActionHandlers, type Actions } from '@rigport/core';
import { ACTIONS } from '../description/actions.js';
import type { RigctldSession } from '../session/session.js';
import type { Key } from './ptt.js';

export type Handlers = ActionHandlers<typeof ACTIONS>;

export function createActions(
  session: RigctldSession,
  key: Key,
  unlock: readonly string[],
): Actions<Handlers> {
  const { port, cache, dial } = session;
  const retune = async (operation: string, channel?: number) => {
    if (channel !== undefined) await port.ask(['set_mem', channel]);
    await port.ask(['vfo_op', operation]);
    await cache.outwait();
    await dial.readAnew();
  };
  return new ActionRunner<Handlers>(() => session.description.actions, unlock, {
    ...mapValues(ACTIONS, (spec) => (channel?: number) => session.run(() => retune(spec.operation, channel))),
    tune: () => key.runTuner(),
  });
}
