import { ActionRunner, mapValues, type ActionHandlers, type Actions } from '@rigport/core';
import { ACTIONS } from '../description/actions.js';
import type { Radio } from '../session/radio.js';
import type { Key } from './ptt.js';

export type Handlers = ActionHandlers<typeof ACTIONS>;

export function createActions(radio: Radio, key: Key, unlock: readonly string[]): Actions<Handlers> {
  const { session, cache, dial } = radio;
  const retune = async (operation: string, channel?: number) => {
    if (channel !== undefined) await session.ask(['set_mem', channel]);
    await session.ask(['vfo_op', operation]);
    await cache.outwait();
    await dial.readAnew();
  };
  return new ActionRunner<Handlers>(() => radio.description.actions, unlock, {
    ...mapValues(ACTIONS, (spec) => (channel?: number) => session.run(() => retune(spec.operation, channel))),
    tune: () => key.runTuner(),
  });
}
