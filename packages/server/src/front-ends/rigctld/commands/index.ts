import type { Command } from '../command.js';
import { ABSENT_COMMANDS } from './absent.js';
import { DIAL_COMMANDS } from './dial.js';
import { INFORMATION_COMMANDS } from './information.js';
import { LEVEL_COMMANDS } from './levels.js';
import { MODEM_COMMANDS } from './modem.js';
import { STATION_COMMANDS } from './station.js';
import { TRANSMIT_COMMANDS } from './transmit.js';

const USAGE_WIDTH = 44;

function helpLine({ name, short = '', arguments: names = [], help }: Command): string {
  return `${short.charAt(0).padEnd(2)}${[`\\${name}`, ...names].join(' ').padEnd(USAGE_WIDTH)} ${help}`;
}

const HELP: Command = {
  name: 'help',
  help: 'The commands that work on this station',
  noVfo: true,
  form: 'reported',
  run: ({ station }) => COMMANDS.filter(({ available }) => available?.(station) ?? true).map(helpLine),
};

export const COMMANDS: readonly Command[] = [
  ...DIAL_COMMANDS,
  ...TRANSMIT_COMMANDS,
  ...LEVEL_COMMANDS,
  ...MODEM_COMMANDS,
  ...STATION_COMMANDS,
  ...INFORMATION_COMMANDS,
  HELP,
  ...ABSENT_COMMANDS,
];
