import type { Value } from '@rigport/core';
import { decodeDigit, encodeDigit, type FLAGS } from '../protocol/hf-host.js';
import { SETTINGS, type SettingName } from '../description/settings.js';
import type { HfHost } from '../port/hf-host.js';

/** A setting that HF host mode can both write and read. */
interface HostSetting {
  read(host: HfHost): Promise<Value | undefined>;
  write(host: HfHost, value: Value): Promise<void>;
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
    write: (host, value) => host.set(command, 'string', encode(value)),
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
const wholeNumber = (command: string) => text(command, Number, (value) => String(Math.round(Number(value))));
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
export const HOST_NAMES = Object.keys(HOST_SETTINGS) as HostSettingName[];
