import { mapValues, SettingStore, type SettingWriters, type Value } from '@rigport/core';
import { requireAgcAllowed } from '../../common/description/modes.js';
import { description, type SkantiTuSettings } from '../description/index.js';
import { settingCommand, type UnitSetting } from '../protocol/commands.js';
import {
  BFO,
  CONFIGURATION,
  MENU,
  RECEIVER,
  TRANSMITTER,
  VERSION,
  type Query,
} from '../protocol/messages.js';
import type { Mirror, Store } from '../session/mirror.js';

export function createSettings(mirror: Mirror): Store {
  const { session } = mirror;
  const ask = <Answer>(query: Query<Answer>) => session.run(() => session.ask(query));
  const enter = (name: UnitSetting, value: Value) => session.command(settingCommand(name, value));
  /** For the settings that `T?` shows. */
  const select = async (name: 'power' | 'transmitter', value: SkantiTuSettings[typeof name]) => {
    const isNew = store.get(name) !== value;
    await mirror.change([settingCommand(name, value)]);
    store.learn(name, value);
    if (isNew || session.inDoubt) await mirror.verify({ receiverToo: false });
  };
  const writers: SettingWriters<SkantiTuSettings> = {
    ...mapValues(
      description.settings,
      (_, name) => (value: Value) => session.run(() => enter(name as UnitSetting, value)),
    ),
    extraWaitMs: (extraMs) => void (session.port.extraWaitMs = extraMs),
    tuningRate: () => undefined,
    transmitter: (on) => session.run(() => select('transmitter', on)),
    power: (power) => session.run(() => select('power', power)),
    agc: (agc) =>
      session.run(() => {
        requireAgcAllowed(mirror.receiveMode, agc);
        return enter('agc', agc);
      }),
  };
  const store: Store = new SettingStore(() => session.description, writers, {
    warnings: () => session.warnings,
    receiverStatus: () => ask(RECEIVER),
    transmitterStatus: () => ask(TRANSMITTER),
    async bfo() {
      const bfoHz = await ask(BFO);
      store.learn('bfoHz', bfoHz);
      return bfoHz;
    },
    configuration: () => ask(CONFIGURATION),
    version: () => ask(VERSION),
    menu: () => ask(MENU),
  });
  return store;
}
