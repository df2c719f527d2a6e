import type { Value } from '@rigport/core';
import { plain } from '../protocol/bytes.js';
import { decodeDigit, encodeDigit, hostString, type FLAGS } from '../protocol/hf-host.js';
import { SETTINGS, type SettingName } from '../description/settings.js';
import type { HfHost } from '../port/hf-host.js';

/** A setting that HF host mode can both write and read. */
interface HostSetting {
  readonly read: (host: HfHost) => Promise<Value | undefined>;
  readonly write: (host: HfHost, value: Value) => Promise<void>;
}

/** A unit may hold the line break for which a text has a backslash. */
const foldLines = (text: string): string => text.replace(/ *(\r\n?|\n) */g, '\\');

/** Whether the unit, which rounds numbers and spells as it likes, holds that value. */
export function isSame(held: Value | undefined, value: Value): boolean {
  if (typeof value === 'number') return held === value || held === Math.round(value);
  if (typeof value !== 'string' || typeof held !== 'string') return held === value;
  const words = (text: string) => plain(text.replaceAll('\\', ' '));
  return words(held) === words(value);
}

function flag(name: keyof typeof FLAGS): HostSetting {
  return { read: (host) => host.flag(name), write: (host, on) => host.setFlag(name, on === true) };
}

function text(
  command: string,
  decode: (body: string) => Value | undefined,
  encode: (value: Value) => string,
): HostSetting {
  const read = async (host: HfHost) => {
    const body = (await host.ask(command, 'string')).trim();
    return body === '' ? undefined : decode(body);
  };
  return {
    read,
    write(host, value) {
      const holds = async () => isSame(await read(host), value);
      return host.setVerified(command, hostString(encode(value)), holds);
    },
  };
}

/** One of `count` digits, which are always written together. */
function digit(command: string, values: readonly (Value | undefined)[], index = 0, count = 1): HostSetting {
  return {
    read: async (host) => values[decodeDigit(await host.ask(command, count), index)],
    async write(host, value) {
      const held = count === 1 ? '' : await host.askTwice(command, count);
      const digits = held.slice(0, index) + encodeDigit(values.indexOf(value)) + held.slice(index + 1);
      await host.set(command, count, digits);
    },
  };
}

const steps = (step: number, maximum: number) =>
  Array.from({ length: maximum / step + 1 }, (_, n) => n * step);
const wholeNumber = (command: string) =>
  text(
    command,
    (body) => parseFloat(body) || undefined,
    (value) => String(Math.round(Number(value))),
  );
const greeting = (command: string) => text(command, foldLines, (value) => String(value));
const attempts = (index: number) => digit('eevz', steps(1, SETTINGS.amtorCallAttempts.maximum), index, 3);

/** There is no type 5, and type 6 is set in terminal mode only. */
const TRANSCEIVER_TYPES = SETTINGS.transceiver.enum.flatMap((type) =>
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
  connectText: greeting('eec'),
  wruText: greeting('eew'),
  lowerSideband: flag('lowerSideband'),
  reverse: flag('reverse'),
  usos: flag('usos'),
  diddle: flag('diddle'),
  squelch: flag('squelch'),
  amtorLowerCase: flag('amtorLowerCase'),
  sendConnectText: flag('sendConnectText'),
  answerWru: flag('answerWru'),
  mailbox: flag('mailbox'),
  packetEqualizer: flag('packetEqualizer'),
} satisfies Partial<Record<SettingName, HostSetting>>;
export type HostSettingName = keyof typeof HOST_SETTINGS;
export const HOST_NAMES = Object.keys(HOST_SETTINGS) as HostSettingName[];
