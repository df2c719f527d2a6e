import { parseValue, RigportError, type ValueSpec } from '@rigport/core';
import { VERSION } from '../../version.js';
import type { Command, Host } from './host.js';

const SWITCH = { type: 'boolean' } as const;

function setting(
  get: (host: Host) => string,
  set: (host: Host, value: string) => Promise<void> | void,
): Command {
  return async (host, value) => {
    if (!value) return get(host);
    await set(host, value);
    return `now ${get(host)}`;
  };
}

interface Remembered {
  readonly spec: ValueSpec;
  readonly initial: string;
}

const wholeNumber = (maximum: number) => ({ type: 'integer', minimum: 0, maximum }) as const;
const BANDWIDTH = {
  type: 'string',
  pattern: '^(200|500|1000|2000)(MAX|FORCED?)$',
  form: 'a bandwidth such as 500MAX',
  upperCase: true,
} as const;

/**
 * ARDOP's own tuning, which means nothing to these modems. Hosts set it, expect to read it back, and give up at a
 * FAULT. A switch begins in the position that describes what happens.
 */
const REMEMBERED: Readonly<Record<string, Remembered>> = {
  ARQBW: { spec: BANDWIDTH, initial: '500MAX' },
  ARQTIMEOUT: { spec: wholeNumber(86_400), initial: '120' },
  AUTOBREAK: { spec: SWITCH, initial: 'true' },
  BUSYDET: { spec: wholeNumber(10), initial: '0' },
  CODEC: { spec: SWITCH, initial: 'true' },
  CWID: { spec: { type: 'string', enum: ['true', 'false', 'onoff'] }, initial: 'false' },
  DRIVELEVEL: { spec: wholeNumber(100), initial: '100' },
  FSKONLY: { spec: SWITCH, initial: 'false' },
  GRIDSQUARE: { spec: { type: 'string' }, initial: 'UNKNOWN' },
};

function remembered(keyword: string, { spec, initial }: Remembered): Command {
  return setting(
    (host) => host.remembered.get(keyword) ?? initial,
    (host, word) => {
      const value = String(parseValue(keyword, spec, word));
      const holdsAlready = ['true', 'false'].includes(initial) && value.toLowerCase() === initial;
      if (!holdsAlready) host.warn(`${keyword} ${value} has no effect on this modem`);
      host.remembered.set(keyword, word);
    },
  );
}

function acknowledged(run: (host: Host) => Promise<void> | void): Command {
  return async (host) => {
    await run(host);
    return '';
  };
}

export const COMMANDS: Readonly<Record<string, Command>> = {
  ...Object.fromEntries(
    Object.entries(REMEMBERED).map(([keyword, entry]) => [keyword, remembered(keyword, entry)]),
  ),
  INITIALIZE: acknowledged((host) => host.initialize()),
  VERSION: () => `rigport_${VERSION}`,
  STATE: (host) => host.state,
  BUFFER: (host) => String(host.station.traffic.pendingBytes),
  PROTOCOLMODE: setting(
    () => 'ARQ',
    (_host, mode) => {
      if (mode.toUpperCase() !== 'ARQ')
        throw new RigportError('unsupported', 'the only protocol mode is ARQ');
    },
  ),
  // Pat crashes on a reply without its value.
  MYCALL: setting(
    (host) => host.myCall ?? 'NOCALL',
    (host, call) => host.setMyCall(call),
  ),
  LISTEN: setting(
    (host) => String(host.station.links.listening),
    (host, value) => host.listen(parseValue('LISTEN', SWITCH, value)),
  ),
  async ARQCALL(host, value) {
    const [target = '', repeats] = value.split(' ');
    await host.call(target);
    if (repeats) host.warn("ARQCALL's number of repeats has no effect: the modem's own setting holds");
    return value;
  },
  // Pat's beacon sometimes fires at start-up although it is off, and a FAULT would then fail its next command.
  SENDID: acknowledged(({ station }) =>
    station.log('warn', 'ignored SENDID: these modems have no ARDOP ID frame'),
  ),
  DISCONNECT: acknowledged((host) => host.disconnect()),
  ABORT: acknowledged((host) => host.abort()),
};
