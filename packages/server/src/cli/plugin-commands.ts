import {
  openPort,
  parseValue,
  RigportError,
  systemClock,
  type Plugin,
  type PluginCommand,
  type Value,
} from '@rigport/core';
import type { Argv, Options } from 'yargs';
import { DEVICE_FLAGS, last, LOG_FLAGS } from './flags.js';
import { stderrLog, wireTrace } from './log.js';
import { print, progressBar } from './output.js';

const PORT_FLAGS = {
  'rig-file': DEVICE_FLAGS['rig-file'],
  'serial-speed': DEVICE_FLAGS['serial-speed'],
  ...LOG_FLAGS,
};

function flagsOf({ options }: PluginCommand): Record<string, Options> {
  return Object.fromEntries(
    Object.entries(options).map(([name, spec]) => {
      const common = { describe: spec.help, demandOption: spec.required };
      const coerce = (value: string | string[]) => parseValue(`--${name}`, spec, last(value));
      return [
        name,
        spec.type === 'boolean'
          ? { ...common, type: 'boolean' }
          : { ...common, type: 'string', requiresArg: true, coerce },
      ];
    }),
  );
}

/** Adds `rigport MODEL NAME` for each command that a plugin brings. */
export function addPluginCommands(parser: Argv, plugin: Plugin): Argv {
  const { model } = plugin.description;
  const commands = Object.entries(plugin.commands ?? {});
  for (const [name, command] of commands) {
    parser.command(name, command.help, { ...flagsOf(command), ...PORT_FLAGS }, async (flags) => {
      const log = stderrLog(flags);
      const { 'rig-file': path, 'serial-speed': baudRate } = flags;
      const open = async () => {
        if (path === undefined)
          throw new RigportError('invalid-config', 'name the port with -r, as in "-r /dev/ttyUSB0"');
        return openPort(plugin, { path, baudRate, log, onWire: wireTrace(log, flags, model) });
      };
      const options = Object.fromEntries(
        Object.entries(flags).filter(([key, value]) => key in command.options && value !== undefined),
      );
      const context = {
        clock: systemClock,
        log,
        openPort: open,
        print: (line: string) => print([line]),
        progress: progressBar(),
      };
      await command.run(options as Record<string, Value>, context);
    });
  }
  const names = commands.map(([name]) => name).join(', ');
  return parser.demandCommand(
    1,
    names ? `name one of ${model}'s commands: ${names}` : `to serve this model, write "-m ${model}"`,
  );
}
