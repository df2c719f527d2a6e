import type { ActionHandlers, ActionTable } from '@rigport/core';
import { AT_SETTINGS } from './at-mode.js';
import type { CommandName } from './opcodes.js';

export const TEST_SIGNALS = {
  single: 'singleTone',
  mark: 'markTone',
  space: 'spaceTone',
  alternating: 'alternatingTones',
  idle: 'firstCharacter',
  silent: 'pttOnly',
  clover: 'cloverTest',
} as const satisfies Record<string, CommandName>;

const namesIn = <Name extends string>(table: Record<Name, unknown>) => Object.keys(table) as Name[];
export const EEPROM_BYTES = 0x200;
const EEPROM_ADDRESS = { name: 'address', type: 'integer', minimum: 0, maximum: EEPROM_BYTES - 1 } as const;

export const AT_ACTIONS = {
  'enter-at-mode': {
    help: 'Switch to the AT command set, which lasts through power-off and which rigport cannot send in',
    dangerous: true,
  },
  'leave-at-mode': { help: 'Switch back from the AT command set', dangerous: true },
  'at-set': {
    help: 'In AT mode, store one of its settings and show them all',
    arguments: [
      { name: 'setting', type: 'string', enum: namesIn(AT_SETTINGS) },
      { name: 'value', type: 'string' },
    ],
    dangerous: true,
  },
  'at-defaults': { help: "In AT mode, restore the factory's settings and show them", dangerous: true },
  'at-show': { help: 'In AT mode, show its settings' },
} as const satisfies ActionTable;

export const ACTIONS = {
  'test-signal': {
    help: 'Key with a test signal until stopped',
    arguments: [{ name: 'signal', type: 'string', enum: namesIn(TEST_SIGNALS) }],
    effects: ['transmits'],
  },
  'cw-id': { help: 'Send DE and mycall in Morse', effects: ['transmits'] },
  'call-cq': { help: 'Call CQ in CLOVER, and link with whoever answers', effects: ['transmits'] },
  'answer-cq': { help: 'Link with the station last heard calling CQ in CLOVER', effects: ['transmits'] },
  changeover: { help: 'As the sending station of an AMTOR or P-MODE link, give the turn away' },
  'break-in': { help: 'As the receiving station of an AMTOR or P-MODE link, take the turn' },
  'force-end': { help: 'As the receiving station, end an AMTOR or P-MODE link now', effects: ['stops'] },
  'letters-shift': { help: 'Read what follows as letters' },
  'figures-shift': { help: 'Read what follows as figures' },
  'check-clock': { help: "Test the modem's clock; it restarts if that has stopped" },
  reset: { help: 'Restart the modem and give it its settings again', effects: ['stops'] },
  'software-reset': {
    help: "Clear the modem's parameters without a restart, and give it its settings again",
  },
  'read-eeprom': {
    help: 'Read bytes of the EEPROM, in an FSK mode',
    arguments: [EEPROM_ADDRESS, { name: 'count', type: 'integer', minimum: 1, maximum: 32, optional: true }],
  },
  'write-eeprom': {
    help: 'Write one byte of the EEPROM, in an FSK mode',
    arguments: [EEPROM_ADDRESS, { name: 'value', type: 'integer', minimum: 0, maximum: 255 }],
    dangerous: true,
  },
  ...AT_ACTIONS,
} as const satisfies ActionTable;

export type HalActions = ActionHandlers<typeof ACTIONS>;
