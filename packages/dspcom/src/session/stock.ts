import { twiceAlike } from '../port/port.js';
import { plain } from '../protocol/bytes.js';
import { CONTROL_CHARACTERS, decodeControlCharacters, decodeMode, FLAGS } from '../protocol/hf-host.js';
import { SG2000, TERMINAL_NAMES, TERMINAL_SETTINGS } from '../protocol/terminal-settings.js';
import type { SettingName } from '../description/settings.js';
import { HOST_NAMES, HOST_SETTINGS, isSame } from './host-settings.js';
import { IDENTITIES, type Unit } from './unit.js';

type Flag = keyof typeof FLAGS;

/** Unasked status has no documented form, the scanner would move the dial, and line feeds would alter data. */
const KEPT_OFF = ['automaticStatus', 'scan', 'autoLineFeed'] as const;
/** These would put text of the unit's own into a link, or take the link's data away. */
const OFF_AT_FIRST = ['sendConnectText', 'mailbox'] as const;
/** Settings that are wrong more often than this in a row show no restart, but a unit that has them for each mode. */
const MAX_MENDINGS = 2;

/** Sets a flag for rigport's own sake, and remembers how it was. True if that changed it. */
export async function borrowFlag(unit: Unit, name: Flag, on: boolean): Promise<boolean> {
  const { host, foundFlags } = unit;
  const borrow = async () => {
    if ((await host.flag(name)) === on || (await twiceAlike(() => host.flag(name))) === on) return false;
    if (!foundFlags.has(name) && !unit.chosenFlags.has(name)) foundFlags.set(name, !on);
    await host.setFlag(name, on);
    return true;
  };
  return (await unit.unlessLacking(`the flag ${name} may be ${on ? 'off' : 'on'}`, borrow)) ?? false;
}

/** In host mode: gives the borrowed flags their found values or, to `borrow` them again, rigport's. */
export async function putBackFlags(unit: Unit, again?: 'borrow'): Promise<void> {
  // Automatic status, which was the first to go, is the last to come back.
  const flags = again ? [...unit.foundFlags] : [...unit.foundFlags].reverse();
  for (const [name, found] of flags) {
    const argument = `${FLAGS[name]}${Number(again ? !found : found)}`;
    await unit.policy.optional(`the flag ${name} was not put back`, () => unit.host.tell('eef', argument));
  }
}

export async function learnControlCharacters(unit: Unit): Promise<void> {
  const read = () => unit.host.askTwice('eecz', CONTROL_CHARACTERS.length);
  const body = await unit.unlessLacking('the control characters are taken to be as delivered', read);
  unit.controlCharacters = decodeControlCharacters(body);
}

/** On opening, and when told to replace its settings: puts the unit in a known state and learns what it holds. */
export async function takeStock(unit: Unit): Promise<void> {
  const { host, policy } = unit;
  unit.navigator.restarted = unit.scanning = false;
  unit.status.report({ tuning: undefined });
  await unit.silenceHf();
  for (const name of [...KEPT_OFF, ...OFF_AT_FIRST]) await borrowFlag(unit, name, false);
  unit.chosenTones = {};
  await learnSettings(unit);
  // A CW mode that prints nothing would look broken.
  unit.settings.learn('cwDecode', true);
  unit.powerUpMode = decodeMode(
    (await policy.optional('the power-up mode is unknown', () => host.ask('mes', 1))) ?? '',
  );
  const version = await policy.optional('the version is unknown', () => host.ask('ver', 'string'));
  unit.status.report({ identity: version?.trim().replace(/\s+/g, ' ') });
}

/** In host mode. What it can't tell there becomes unknown. */
export async function learnSettings(unit: Unit): Promise<void> {
  const { host, settings } = unit;
  for (const name of [...TERMINAL_NAMES, 'markHz', 'spaceHz'] as const) settings.learn(name, undefined);
  for (const name of HOST_NAMES) {
    const read = () => twiceAlike(() => HOST_SETTINGS[name].read(host));
    settings.learn(name, (await unit.unlessLacking(`${name} is unknown`, read)) as never);
  }
  for (const { setting, command, alias } of IDENTITIES) {
    const read = () => host.askTwice(command, 'string');
    const name = plain((await unit.unlessLacking(`${setting} is unknown`, read)) ?? '');
    settings.learn(setting, name === '' || name === alias ? undefined : name);
  }
  await learnControlCharacters(unit);
  settings.learn('wruCharacter', unit.controlCharacters.wru);
}

/** Runs a task that gives a setting its shown value. If it fails, that value is not shown any more. */
async function orForget(unit: Unit, name: SettingName, task: () => Promise<boolean>): Promise<boolean> {
  const outcome = await unit.policy.optional(`${name} is unknown`, task);
  if (outcome === undefined) unit.settings.learn(name, undefined);
  return outcome === true;
}

/** In host mode: sets again whatever does not read back as it is shown. True if there was something. */
export async function mendHostSettings(unit: Unit): Promise<boolean> {
  const { host, settings } = unit;
  let mended = false;
  for (const name of KEPT_OFF) {
    if (!(name === 'scan' && unit.scanning) && (await borrowFlag(unit, name, false))) mended = true;
  }
  for (const name of HOST_NAMES) {
    const shown = settings.get(name);
    if (shown === undefined || (name === 'transceiver' && shown === 'sg2000')) continue;
    const mend = async () => {
      if (isSame(await HOST_SETTINGS[name].read(host), shown)) return false;
      await HOST_SETTINGS[name].write(host, shown);
      return true;
    };
    if (await orForget(unit, name, mend)) mended = true;
  }
  return mended;
}

/** Where nothing but the settings can show a restart. */
export async function requireSettingsKept(unit: Unit): Promise<void> {
  if (!(await mendHostSettings(unit))) unit.mendings = 0;
  else if (++unit.mendings <= MAX_MENDINGS) throw unit.navigator.noteRestart();
  else unit.policy.surprise('the DSPCOM changes settings with its mode: they are set again each time');
}

/** After a restart: gives the unit all that is shown, but for what the data mode's engine sets. */
export async function restoreSettings(unit: Unit): Promise<void> {
  const { navigator, settings, terminal } = unit;
  unit.scanning = false;
  await unit.silenceHf();
  await mendHostSettings(unit);
  await unit.identify('itself');
  await learnControlCharacters(unit);
  const set = (name: SettingName, spellings: readonly string[], value: string) =>
    orForget(unit, name, async () => {
      await navigator.reach('hf-terminal');
      await terminal.set(spellings, value);
      return true;
    });
  for (const name of TERMINAL_NAMES) {
    const [shown, [spellings, encode]] = [settings.get(name), TERMINAL_SETTINGS[name]];
    if (shown === undefined || (name === 'wruCharacter' && shown === unit.controlCharacters.wru)) continue;
    await set(name, spellings, encode(shown));
  }
  if (settings.get('transceiver') === 'sg2000') await set('transceiver', ...SG2000);
  navigator.restarted = false;
}
