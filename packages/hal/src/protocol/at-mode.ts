import { parseValue, type Value } from '@rigport/core';
import { AT_SETTINGS, type AtSetting } from '../description/at-mode.js';

export const AT_SHOW = 'AT&V\r';
export const AT_SUMMARY_END = /RINGS TO ANSWER[^:]*:\s*\d/i;

export function atSetCommand(name: keyof typeof AT_SETTINGS, input: string): string {
  const { command, spec, meanings, first = 0 }: AtSetting = AT_SETTINGS[name];
  const value = parseValue(name, spec, input);
  return `AT${command}${String(meanings ? first + meanings.indexOf(value) : value)}\r`;
}

/** Reads the answer to AT&V, however its lines are broken. The mask shows only as `set` or `clear`. */
export function parseAtSummary(text: string): Record<string, Value | null> {
  const settings: [string, AtSetting][] = Object.entries(AT_SETTINGS);
  const anyLabel = settings.map(([, { label }]) => label).join('|');
  const read = ({ label, spec, meanings, first = 0 }: AtSetting) => {
    const shown = new RegExp(`${label} *\\([^)]*\\) *: *(?!${anyLabel})([A-Z0-9]+)`).exec(
      text.toUpperCase(),
    )?.[1];
    if (shown === undefined) return null;
    if (meanings) return meanings[Number(shown) - first] ?? null;
    if (spec.type === 'string') return shown;
    return /^\d+$/.test(shown) ? Number(shown) : shown.toLowerCase();
  };
  return Object.fromEntries(settings.map(([name, setting]) => [name, read(setting)]));
}
