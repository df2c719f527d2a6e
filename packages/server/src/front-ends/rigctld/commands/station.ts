import type { Json } from '@rigport/core';
import { actionTransmits, type Command } from '../command.js';
import { escapeText, jsonLine, unescapeText } from '../escapes.js';

/** Always one line. */
function format(value: Json | undefined): string {
  if (value === undefined || value === null) return 'unknown';
  if (typeof value === 'boolean') return value ? '1' : '0';
  return typeof value === 'object' ? jsonLine(value) : escapeText(String(value));
}

/** Words, of which one in double quotes may hold blanks. */
function splitWords(line: string): string[] {
  return Array.from(line.matchAll(/"([^"]*)"(?=\s|$)|\S+/g), ([word, quoted]) =>
    unescapeText(quoted ?? word),
  );
}

export const STATION_COMMANDS: readonly Command[] = [
  {
    name: 'sync',
    help: "Wait until this connection's commands have reached the device, and report the first that failed late",
    noVfo: true,
    run: ({ session }) => session.client.sync(),
  },
  {
    name: 'get_status',
    help: 'The whole state, as one line of JSON',
    noVfo: true,
    labels: ['Status'],
    run({ session, station }) {
      session.client.noteShownTransmitter();
      return [jsonLine(station.status)];
    },
  },
  {
    name: 'subscribe',
    help: 'From now on, one line of JSON for each event',
    noVfo: true,
    run: ({ session }) => session.subscribe(),
  },
  {
    name: 'get_error',
    help: "In words, why this connection's last failed command failed",
    noVfo: true,
    labels: ['Error'],
    run: ({ session }) => [escapeText(session.lastError)],
  },
  {
    name: 'set_conf',
    help: 'Change a setting',
    arguments: ['NAME', 'VALUE'],
    restOfLine: 'required',
    noVfo: true,
    choices: ({ controls }) => Object.keys(controls.settingTable),
    run({ session, station }, name, value) {
      const text = unescapeText(value.trim().replace(/^"(.*)"$/, '$1'));
      return session.client.answer(() => station.controls.set(name, text));
    },
  },
  {
    name: 'get_conf',
    help: 'Read a setting, or take a reading from the device',
    arguments: ['NAME'],
    noVfo: true,
    labels: ['Value'],
    choices: ({ controls }) => [...Object.keys(controls.settingTable), ...controls.list('readings').keys()],
    run: async ({ station }, name) => [format(await station.controls.get(name))],
  },
  {
    name: 'action',
    help: 'Run an action and wait for its end; a result comes on a line before RPRT',
    arguments: ['NAME', '[ARGUMENT...]'],
    restOfLine: 'optional',
    noVfo: true,
    form: 'reported',
    choices: ({ controls }) => Object.keys(controls.actionTable),
    transmits: actionTransmits,
    async run({ session, station }, name, rest) {
      const result = await station.controls.run(session.client, name, splitWords(rest));
      return result === undefined ? undefined : [format(result)];
    },
  },
];
