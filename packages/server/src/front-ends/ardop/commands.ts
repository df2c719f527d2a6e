import { parseValue, RigportError } from '@rigport/core';
import { VERSION } from '../../version.js';
import type { Host } from './host.js';

/** Returns the reply's words after the keyword. */
type Command = (host: Host, value: string) => Promise<string> | string;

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

/** ARDOP's own tuning, which means nothing to these modems. Hosts set it and expect to read it back. */
const REMEMBERED = {
  ARQBW: '500MAX',
  ARQTIMEOUT: '120',
  AUTOBREAK: 'true',
  BUSYDET: '5',
  CODEC: 'true',
  CWID: 'false',
  DRIVELEVEL: '100',
  FSKONLY: 'false',
  GRIDSQUARE: 'AA00',
};

function acknowledged(run: (host: Host) => Promise<void> | void): Command {
  return async (host) => {
    await run(host);
    return '';
  };
}

export const COMMANDS: Readonly<Record<string, Command>> = {
  ...Object.fromEntries(
    Object.entries(REMEMBERED).map(([keyword, initial]) => [
      keyword,
      setting(
        (host) => host.remembered.get(keyword) ?? initial,
        (host, value) => void host.remembered.set(keyword, value),
      ),
    ]),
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
  // The number of repeats that follows the call is the modem's own setting.
  async ARQCALL(host, value) {
    await host.call(value.split(' ')[0] ?? '');
    return value;
  },
  // Pat's beacon sometimes fires at start-up although it is off, and a FAULT would then fail its next command.
  SENDID: acknowledged(({ station }) =>
    station.log('warn', 'ignored SENDID: these modems have no ARDOP ID frame'),
  ),
  DISCONNECT: acknowledged((host) => host.disconnect()),
  ABORT: acknowledged((host) => host.abort()),
};
