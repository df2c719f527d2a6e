import type { Description } from '../contract/description.js';
import { RigportError, toRigportError } from '../contract/errors.js';
import type { Log } from '../contract/log.js';
import { parseSettings, type SettingSpec, type SettingTable } from '../contract/settings.js';
import { forward } from './forward.js';
import type { ControlLines, LineSettings, Transport } from './transport.js';

type LineName = keyof ControlLines;
type Inputs = Readonly<Record<string, unknown>>;

const LINE_NAMES = ['dtr', 'rts'] as const;

/** The settings that every device has for its port. A name in the plugin's own table stays the plugin's. */
export function controlLineSettings({ settings = {} }: Description): SettingTable {
  const specs = LINE_NAMES.flatMap((name): [string, SettingSpec][] => {
    const help = `Hold ${name.toUpperCase()} on or off from the start; it is off unless the device needs it`;
    return [
      [name, { type: 'boolean', help }],
      [`${name}_state`, { type: 'string', enum: ['ON', 'OFF', 'Unset'], help: `rigctld's name for ${name}` }],
    ];
  });
  return Object.fromEntries(specs.filter(([name]) => !Object.hasOwn(settings, name)));
}

/** Where the lines are whenever the driver is not moving them: off, unless device or owner needs one on. */
export function restingControlLines(description: Description, settings: Inputs = {}): ControlLines {
  const { line } = description;
  return { ...neededLines(line), ...line.controlLines, ...askedLines(description, settings) };
}

function neededLines({ needsDtr = false, rtscts = false }: LineSettings): ControlLines {
  return { dtr: needsDtr, rts: rtscts };
}

/** Throws for a line that is not the owner's to choose. */
function askedLines(description: Description, inputs: Inputs): Partial<ControlLines> {
  const { model, line } = description;
  const table = controlLineSettings(description);
  const given = Object.entries(inputs).filter(([name]) => Object.hasOwn(table, name));
  const settings = parseSettings(table, Object.fromEntries(given));
  const asked: Partial<Record<LineName, boolean>> = {};
  for (const name of LINE_NAMES) {
    const state = settings[`${name}_state`] ?? 'Unset';
    const level = settings[name] ?? (state === 'Unset' ? undefined : state === 'ON');
    if (level === undefined) continue;
    if (state !== 'Unset' && level !== (state === 'ON'))
      throw new RigportError('invalid-config', `${name} and ${name}_state disagree; give only one`);
    if (line.controlLines || (neededLines(line)[name] && !level))
      throw new RigportError(
        'invalid-config',
        `${model} uses ${name.toUpperCase()} itself, so leave ${name} out`,
      );
    asked[name] = level === true;
  }
  return asked;
}

/** Puts the lines at rest. Only an owner who has named one is told of a port without them, or of a driver that moves it. */
export async function holdControlLines(
  transport: Transport,
  description: Description,
  settings: Inputs,
  log: Log,
): Promise<Transport> {
  const asked = askedLines(description, settings);
  const held = new Set(LINE_NAMES.filter((name) => name in asked));
  await transport.setControlLines(restingControlLines(description, settings)).catch((error: unknown) => {
    for (const name of held)
      log('warn', `the setting ${name} has no effect: ${toRigportError(error).message}`);
    held.clear();
  });
  if (held.size === 0) return transport;
  return {
    ...forward(transport),
    setControlLines(lines) {
      for (const name of held) {
        if (neededLines(description.line)[name] || (lines[name] ?? asked[name]) === asked[name]) continue;
        log(
          'warn',
          `the setting ${name} does not hold: ${description.model} uses ${name.toUpperCase()} itself`,
        );
        held.delete(name);
      }
      return transport.setControlLines(lines);
    },
  };
}
