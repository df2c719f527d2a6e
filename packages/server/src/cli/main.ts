import { RigportError, toRigportError } from '@rigport/core';
import yargs, { type Options } from 'yargs';
import { BUILT_IN_MODELS, EXAMPLES, findPlugin } from '../plugins.js';
import { VERSION } from '../version.js';
import { DOCTOR_FLAGS, LISTEN_FLAGS, LOG_FLAGS, SERVE_FLAGS, SIM_FLAGS, VERIFY_FLAGS } from './flags.js';
import { INAPPLICABLE_FLAGS } from './inapplicable-flags.js';
import { printable } from './log.js';
import { serve } from './serve.js';

const HELP_WIDTH = 110;
const REQUIRED_WORD = { type: 'string', demandOption: true } as const;
const ROOT_FLAGS = { ...INAPPLICABLE_FLAGS, ...SERVE_FLAGS, ...LOG_FLAGS };

function commandLine(words: readonly string[]) {
  return (
    yargs(words)
      .scriptName('rigport')
      .detectLocale(false)
      .parserConfiguration({
        'camel-case-expansion': false,
        'dot-notation': false,
        'boolean-negation': false,
      })
      .usage(
        '$0 -m MODEL -r PORT [options]\n\nServes HF radios and modems to programs that speak rigctld, flrig, KISS, ARDOP or cwdaemon.',
      )
      .command('$0', false, ROOT_FLAGS, serve)
      .command(
        'demo',
        'Serve simulated stations, with the panel',
        { ...LISTEN_FLAGS, ...LOG_FLAGS },
        async (flags) => (await import('./demo.js')).demo(flags),
      )
      .command(
        'check <file>',
        'Check a configuration file, and say what it means',
        (command) => command.positional('file', REQUIRED_WORD),
        async ({ file }) => (await import('./check.js')).check(file),
      )
      .command(
        'doctor [file]',
        'Open each device without transmitting, and say what to check if it is silent',
        (command) =>
          command.options({ ...DOCTOR_FLAGS, ...LOG_FLAGS }).positional('file', { type: 'string' }),
        async (flags) => (await import('./doctor.js')).doctor(flags, flags.file),
      )
      .command(
        'verify',
        "Find out what a device's manual leaves open, and which settings suit the unit",
        { ...VERIFY_FLAGS, ...LOG_FLAGS },
        async (flags) => (await import('./verify/index.js')).verifyDevice(flags),
      )
      .command('ports', 'List the serial ports', {}, async () => (await import('./ports.js')).ports())
      .command(
        'sim <model>',
        "Serve a model's simulator as a serial line on TCP",
        (command) => command.options({ ...SIM_FLAGS, ...LOG_FLAGS }).positional('model', REQUIRED_WORD),
        async (flags) => (await import('./sim.js')).sim(flags.model, flags),
      )
      .completion('completion', 'Print a script for bash or zsh that completes commands and flags')
      .example(EXAMPLES)
      .version(`rigport ${VERSION}`)
      .alias({ help: 'h', version: 'V' })
      .wrap(HELP_WIDTH)
      .strict()
      .exitProcess(false)
      // yargs passes a message for a mistake of the user's, and only an error for one from a command.
      .fail((message: string | null, error: Error) => {
        throw message ? new RigportError('invalid-config', `${message} (see "rigport --help")`) : error;
      })
  );
}

/** Returns the exit code. A daemon goes on running after that. */
export async function main(words: readonly string[]): Promise<number> {
  try {
    const [first = ''] = words;
    const parser = commandLine(words.flatMap(separateValue));
    // Left to itself, yargs would go on to run the default command, and would not complete that command's flags.
    if (first === 'completion') {
      parser.showCompletionScript();
      return 0;
    }
    if (first === '--get-yargs-completions' && words[2]?.startsWith('-')) parser.options(ROOT_FLAGS);
    if (BUILT_IN_MODELS.includes(first)) {
      const [{ addPluginCommands }, plugin] = await Promise.all([
        import('./plugin-commands.js'),
        findPlugin(first),
      ]);
      parser.command(first, `Commands of ${plugin.description.name}`, (command) =>
        addPluginCommands(command, plugin),
      );
    }
    await parser.parseAsync();
    return 0;
  } catch (failure) {
    const { code, message } = toRigportError(failure);
    process.stderr.write(`rigport: ${printable(message)}\n`);
    return code.startsWith('invalid') ? 2 : 1;
  }
}

const SHORT_FLAGS_WITH_VALUE = Object.values<Options>(ROOT_FLAGS)
  .flatMap((flag) => (flag.type === 'string' ? (flag.alias ?? []) : []))
  .join('');
const JOINED_VALUE = new RegExp(`^(-[vZo]*[${SHORT_FLAGS_WITH_VALUE}])([^=].*)$`, 's');

/** rigctld takes `-t4532` and `-r/dev/ttyS0`, which yargs would read as runs of flags. */
function separateValue(word: string): string[] {
  return JOINED_VALUE.exec(word)?.slice(1) ?? [word];
}
