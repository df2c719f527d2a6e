import { ignore } from '@rigport/core';
import type { Command } from '../command.js';

/**
 * Hamlib's commands for what none of these devices has, each with its short form and its number of arguments.
 * Knowing them keeps a client in step that sends one among others.
 */
const ABSENT: readonly (readonly [name: string, short: string, argumentCount: number])[] = [
  ['set_rit', 'J', 1],
  ['get_rit', 'j', 0],
  ['set_xit', 'Z', 1],
  ['get_xit', 'z', 0],
  ['set_ant', 'Y', 2],
  ['get_ant', 'y', 1],
  ['set_rptr_shift', 'R', 1],
  ['get_rptr_shift', 'r', 0],
  ['set_rptr_offs', 'O', 1],
  ['get_rptr_offs', 'o', 0],
  ['set_ctcss_tone', 'C', 1],
  ['get_ctcss_tone', 'c', 0],
  ['set_dcs_code', 'D', 1],
  ['get_dcs_code', 'd', 0],
  ['set_trn', 'A', 1],
  ['get_trn', 'a', 0],
  ['set_bank', 'B', 1],
  ['scan', 'g', 2],
  ['reset', '*', 1],
  ['get_dcd', '', 0],
];

export const ABSENT_COMMANDS: readonly Command[] = ABSENT.map(([name, short, argumentCount]) => ({
  name,
  short,
  help: 'Not available',
  arguments: Array<string>(argumentCount).fill('VALUE'),
  available: () => false,
  run: ignore,
}));
