import type { Value } from '@rigport/core';
import {
  CONTROL_CHARACTERS,
  decodeControlCharacters,
  decodeDigit,
  encodeDigit,
  hostString,
  type FLAGS,
} from '../codec/hf-host.js';
import { SETTINGS, type SettingName } from '../description/settings.js';
import type { HfHostPort } from '../hf-host-port.js';
import { IDENTITIES, type Unit } from '../unit.js';

/** A setting that HF host mode can both write and read. */
interface HostSetting {
  read(host: HfHostPort): Promise<Value | undefined>;
  write(host: HfHostPort, value: Value): Promise<void>;
}

function flag(name: keyof typeof FLAGS): HostSetting {
  return { read: (host) => host.flag(name), write: (host, on) => host.setFlag(name, on === true) };
}

function text(
  command: string,
  decode: (body: string) => Value,
  encode: (value: Value) => string,
): HostSetting {
  return {
    async read(host) {
      const body = await host.ask(command, 'string');
      return body === '' ? undefined : decode(body);
    },
    write(host, value) {
      const holds = async () => (await host.ask(command, 'string')) === encode(value);
      return host.setVerified(command, hostString(encode(value)), holds);
    },
  };
}

/** One of `count` digits, which are always written together. */
function digit(command: string, values: readonly (Value | undefined)[], index = 0, count = 1): HostSetting {
  return {
    read: async (host) => values[decodeDigit(await host.ask(command, count), index)],
    async write(host, value) {
      const held = count === 1 ? '' : await host.ask(command, count);
      const digits = held.slice(0, index) + encodeDigit(values.indexOf(value)) + held.slice(index + 1);
      await host.setVerified(command, digits, async () => (await host.ask(command, count)) === digits);
    },
  };
}

const steps = (step: number, maximum: number) =>
  Array.from({ length: maximum / step + 1 }, (_, n) => n * step);
const wholeNumber = (command: string) => text(command, Number, (value) => String(Math.round(Number(value))));
const attempts = (index: number) => digit('eevz', steps(1, SETTINGS.amtorCallAttempts.maximum), index, 3);

/** There is no type 5, and type 6 is set in terminal mode only. */
export const TRANSCEIVER_TYPES = SETTINGS.transceiver.enum.flatMap((type) =>
  type === 'sg2000' ? [undefined, type] : [type],
);

export const HOST_SETTINGS = {
  baud: wholeNumber('ev'),
  wpm: wholeNumber('evc'),
  txDelayMs: digit('eex', steps(10, 100)),
  amtorCallAttempts: attempts(0),
  pactorCallAttempts: attempts(1),
  pactorFecRepeats: attempts(2),
  pactorCoding: digit('mpd', SETTINGS.pactorCoding.enum),
  transceiver: digit('pt', TRANSCEIVER_TYPES),
  connectText: text('eec', String, String),
  wruText: text('eew', String, String),
  lowerSideband: flag('lowerSideband'),
  reverse: flag('reverse'),
  usos: flag('usos'),
  diddle: flag('diddle'),
  squelch: flag('squelch'),
  cwDecode: flag('cwDecode'),
  amtorLowerCase: flag('amtorLowerCase'),
  sendConnectText: flag('sendConnectText'),
  answerWru: flag('answerWru'),
  mailbox: flag('mailbox'),
  packetEqualizer: flag('packetEqualizer'),
} satisfies Partial<Record<SettingName, HostSetting>>;
export type HostSettingName = keyof typeof HOST_SETTINGS;

/**
 * Unasked status has no documented form, and the scanner would move the dial behind the station's back. The others
 * would put text of the unit's own into a link, or take the link's data away.
 */
const OFF_AT_FIRST = ['automaticStatus', 'scan', 'autoLineFeed', 'sendConnectText', 'mailbox'] as const;

export async function learnControlCharacters(unit: Unit): Promise<void> {
  unit.controlCharacters = decodeControlCharacters(await unit.host.ask('eecz', CONTROL_CHARACTERS.length));
  unit.settings.learn('wruCharacter', unit.controlCharacters.wru);
}

/** On opening, and whenever the unit has replaced its settings: puts it in a known state and learns what it holds. */
export async function takeStock(unit: Unit): Promise<void> {
  const { host, settings } = unit;
  await unit.silenceHf();
  for (const name of OFF_AT_FIRST) await host.setFlag(name, false);
  // A CW mode that prints nothing would look broken.
  await host.setFlag('cwDecode', true);
  unit.scanning = false;
  unit.chosenTones = {};
  for (const [name, setting] of Object.entries(HOST_SETTINGS)) {
    settings.learn(name as HostSettingName, (await setting.read(host)) as never);
  }
  for (const { setting, command, alias } of IDENTITIES) {
    const name = await host.ask(command, 'string');
    settings.learn(setting, name === '' || name === alias ? undefined : name);
  }
  await learnControlCharacters(unit);
  unit.status.report({ identity: await host.ask('ver', 'string') });
}
