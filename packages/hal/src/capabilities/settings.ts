import { SettingStore, type SettingWriters, type Value } from '@rigport/core';
import type { HalMode } from '../description/modes.js';
import { SETTING_NAMES, type HalSettings, type SettingName } from '../description/settings.js';
import { isCommand } from '../protocol/settings.js';
import type { Session } from '../session/session.js';
import type { ArqLink } from './link/link.js';
import { readers } from './readings.js';
import type { Transmitter } from './tx-data/transmitter.js';

/** Changed in mid-flight, these would break the link or alter what the waiting text means. */
const FIXED_WHILE_SENDING: readonly SettingName[] = [
  'dataMode',
  'ita2',
  'binaryFec',
  'amtorLowerCase',
  'fiveCharacterBlocks',
  'bias',
  'cloverCrcMask',
  'pactorCrcMask',
];

export function settingStore(session: Session, transmitter: Transmitter, link: ArqLink) {
  const write = async (name: SettingName, value: Value) => {
    if (value === session.settings.wanted[name] && value === session.settings.shown(name)) return;
    if (name === 'extraWaitMs') session.port.extraWaitMs = Number(value);
    if (isCommand(name)) session.repertoire.require(name);
    if (FIXED_WHILE_SENDING.includes(name)) transmitter.requireIdle(`changing ${name}`);
    if (name === 'dataMode') await link.selectMode(value as HalMode);
    else await session.settings.change({ [name]: value });
  };
  const writer = (name: SettingName) => (value: Value) =>
    session.run(() => write(name, value), { inAtMode: true });
  const writers = Object.fromEntries(SETTING_NAMES.map((name) => [name, writer(name)]));
  const store = new SettingStore(
    () => session.description,
    writers as SettingWriters<HalSettings>,
    readers(session, transmitter),
  );
  session.settings.on('applied', () => {
    for (const name of SETTING_NAMES) {
      const value = session.settings.shown(name);
      if (session.description.settings?.[name] && value !== store.get(name)) store.learn(name, value);
    }
  });
  return store;
}
