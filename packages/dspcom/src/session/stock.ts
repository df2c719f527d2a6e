import { decodeControlCharacters, CONTROL_CHARACTERS, decodeMode } from '../protocol/hf-host.js';
import { twiceAlike } from '../port/port.js';
import { IDENTITIES, type Unit } from './unit.js';
import { HOST_NAMES, HOST_SETTINGS } from './host-settings.js';
import { SG2000, TERMINAL_NAMES, TERMINAL_SETTINGS } from '../protocol/terminal-settings.js';

/** Unasked status has no documented form, the scanner would move the dial, and line feeds would alter data. */
const KEPT_OFF = ['automaticStatus', 'scan', 'autoLineFeed'] as const;
/** These would put text of the unit's own into a link, or take the link's data away. */
const OFF_AT_FIRST = ['sendConnectText', 'mailbox'] as const;

export async function learnControlCharacters(unit: Unit): Promise<void> {
  unit.controlCharacters = decodeControlCharacters(
    await unit.host.askTwice('eecz', CONTROL_CHARACTERS.length),
  );
}

/** On opening, and when told to replace its settings: puts the unit in a known state and learns what it holds. */
export async function takeStock(unit: Unit): Promise<void> {
  const { host } = unit;
  unit.navigator.restarted = unit.scanning = false;
  unit.status.report({ tuning: undefined });
  await unit.silenceHf();
  for (const name of [...KEPT_OFF, ...OFF_AT_FIRST]) await host.setFlag(name, false);
  // A CW mode that prints nothing would look broken.
  await host.setFlag('cwDecode', true);
  unit.chosenTones = {};
  await learnSettings(unit);
  unit.powerUpMode = decodeMode(await host.ask('mes', 1));
  unit.status.report({ identity: await host.ask('ver', 'string') });
}

/** In host mode. What it can't tell there becomes unknown. */
export async function learnSettings(unit: Unit): Promise<void> {
  const { host, settings } = unit;
  for (const name of [...TERMINAL_NAMES, 'markHz', 'spaceHz'] as const) settings.learn(name, undefined);
  for (const name of HOST_NAMES)
    settings.learn(name, (await twiceAlike(() => HOST_SETTINGS[name].read(host))) as never);
  for (const { setting, command, alias } of IDENTITIES) {
    const name = await host.askTwice(command, 'string');
    settings.learn(setting, name === '' || name === alias ? undefined : name);
  }
  await learnControlCharacters(unit);
  settings.learn('wruCharacter', unit.controlCharacters.wru);
}

/** In host mode: sets again whatever does not read back as it is shown. True if there was something. */
export async function mendHostSettings(unit: Unit): Promise<boolean> {
  const { host, settings } = unit;
  let mended = false;
  for (const name of KEPT_OFF) {
    if ((name === 'scan' && unit.scanning) || !(await host.flag(name))) continue;
    await host.setFlag(name, false);
    mended = true;
  }
  for (const name of HOST_NAMES) {
    const held = await HOST_SETTINGS[name].read(host);
    const shown = settings.get(name);
    if (shown === undefined || (name === 'transceiver' && shown === 'sg2000')) continue;
    if (held === (typeof shown === 'number' ? Math.round(shown) : shown)) continue;
    await HOST_SETTINGS[name].write(host, shown);
    mended = true;
  }
  return mended;
}

/** Where nothing but the settings can show a restart. */
export async function requireSettingsKept(unit: Unit): Promise<void> {
  if (await mendHostSettings(unit)) throw unit.navigator.noteRestart();
}

/** After a restart: gives the unit all that is shown, but for what the data mode's engine sets. */
export async function restoreSettings(unit: Unit): Promise<void> {
  const { navigator, settings, terminal } = unit;
  unit.scanning = false;
  await unit.silenceHf();
  await mendHostSettings(unit);
  await unit.identify('itself');
  await learnControlCharacters(unit);
  const set = async (spellings: readonly string[], value: string) => {
    await navigator.reach('hf-terminal');
    await terminal.set(spellings, value);
  };
  for (const name of TERMINAL_NAMES) {
    const [shown, [spellings, encode]] = [settings.get(name), TERMINAL_SETTINGS[name]];
    if (shown === undefined || (name === 'wruCharacter' && shown === unit.controlCharacters.wru)) continue;
    await set(spellings, encode(shown));
  }
  if (settings.get('transceiver') === 'sg2000') await set(...SG2000);
  navigator.restarted = false;
}
