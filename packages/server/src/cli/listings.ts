import { actionUsage, describeValue, fullName, type Description, type SettingSpec } from '@rigport/core';
import { GUARD_SETTINGS } from '../station/config.js';
import { deviceSettings } from '../station/own-settings.js';
import { table } from './output.js';

const EVIDENCE = { manual: 'its manual', simulator: 'a simulator', hardware: 'hardware' };

export function listModels(descriptions: readonly Description[]): string[] {
  return table([
    ['Model', 'Hamlib', 'Role', 'Device', 'Tested against'],
    ...descriptions.map((description) => [
      description.model,
      description.hamlibNumber?.toString() ?? '',
      description.role,
      fullName(description),
      EVIDENCE[description.evidence],
    ]),
  ]);
}

function section<Spec>(
  title: string,
  specs: Readonly<Record<string, Spec>>,
  describe: (name: string, spec: Spec) => string[],
) {
  const entries = Object.entries(specs).flatMap(([name, spec]) => {
    const [heading = '', ...details] = describe(name, spec);
    return [`  ${heading}`, ...details.map((detail) => `      ${detail}`)];
  });
  return entries.length > 0 ? [title, ...entries, ''] : [];
}

export function listControls(description: Description): string[] {
  const { readings = {}, actions = {} } = description;
  return [
    ...section<SettingSpec>(
      'Settings (-C, \\set_conf, \\get_conf)',
      { ...deviceSettings(description), ...GUARD_SETTINGS },
      (name, spec) => [
        `${name}: ${describeValue(spec)}${spec.default === undefined ? '' : `; default ${JSON.stringify(spec.default)}`}`,
        spec.help,
      ],
    ),
    ...section('Readings (\\get_conf)', readings, (name, { help, unit }) => [
      unit ? `${name} (${unit})` : name,
      help,
    ]),
    ...section('Actions (\\action)', actions, (name, spec) => [
      actionUsage(name, spec) + (spec.dangerous ? '  (needs unlock)' : ''),
      spec.help,
      ...(spec.arguments ?? []).map(
        (argument) => `${argument.name.toUpperCase()}: ${describeValue(argument)}`,
      ),
    ]),
  ].slice(0, -1);
}
