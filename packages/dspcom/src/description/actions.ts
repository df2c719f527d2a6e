import type { ActionTable } from '@rigport/core';
import { MENUS, UNIT_MODES } from './modes.js';

const MESSAGE_NAME = {
  name: 'name',
  type: 'string',
  pattern: '^[A-Z0-9][A-Z0-9/-]{0,7}$',
  form: '1 to 8 letters and digits',
  upperCase: true,
} as const;
const COMMAND = {
  name: 'command',
  type: 'string',
  pattern: '^[ -~]{1,100}$',
  form: '1 to 100 printable ASCII characters',
} as const;

export const ACTIONS = {
  shift: {
    help: 'Force the Baudot or FEC receiver to letters or figures',
    arguments: [{ name: 'case', type: 'string', enum: ['letters', 'figures'] }],
  },
  'set-clock': {
    help: "Set the unit's clock, by default to the present UTC",
    arguments: [
      {
        name: 'time',
        type: 'string',
        pattern: '^\\d{4}-\\d\\d-\\d\\dT\\d\\d:\\d\\d:\\d\\d$',
        form: 'like 2026-01-28T17:50:12',
        optional: true,
      },
    ],
  },
  scan: {
    help: 'Step the transceiver through up to ten mark frequencies',
    effects: ['retunes'],
    arguments: [
      { name: 'seconds', type: 'integer', minimum: 1, maximum: 99 },
      { name: 'hz', type: 'integer', minimum: 10_000, maximum: 999_999_999, repeats: 10 },
    ],
  },
  'stop-scan': { help: 'Stop the scanner where it is', effects: ['retunes'] },

  'mail-list': { help: 'List the messages in the mailbox' },
  'mail-read': { help: 'Read a message', arguments: [MESSAGE_NAME] },
  'mail-write': {
    help: 'Store a message. Its end mark is a guess; if that is wrong, the unit must be switched off and on',
    dangerous: true,
    arguments: [MESSAGE_NAME, { name: 'text', type: 'string', maxLength: 2000, repeats: 400 }],
  },
  'mail-delete': { help: 'Delete a message', arguments: [MESSAGE_NAME] },
  'mail-users': { help: "List the mailbox's last users" },
  'mail-take-caller': { help: 'Take the present caller out of the mailbox, to talk to them' },
  'mail-erase': { help: 'Delete every message', dangerous: true },
  'mail-reset': { help: 'Set the mailbox up anew, losing every message', dangerous: true },

  'align-input': {
    help: 'Show the level of an audio input on the front panel for a while',
    arguments: [
      { name: 'input', type: 'integer', enum: [1, 2] },
      { name: 'seconds', type: 'integer', minimum: 1, maximum: 120 },
    ],
  },
  restart: { help: 'Restart the unit, which drops unsaved settings' },
  'restart-dsp': { help: 'Restart the signal processor' },
  reload: { help: 'Go back to the saved settings' },
  save: { help: 'Write the settings to the EEPROM', dangerous: true },
  'factory-reset': { help: 'Replace the saved settings by the factory values', dangerous: true },
  'set-power-up-mode': {
    help: 'Choose the mode in which the unit starts; some answer calls, and packet radio may not be left again',
    dangerous: true,
    arguments: [{ name: 'mode', type: 'string', enum: UNIT_MODES }],
  },
  'set-serial-port': {
    help: 'Move the commands to the other socket',
    dangerous: true,
    arguments: [{ name: 'port', type: 'string', enum: ['host', 'aux'] }],
  },
  'set-aux-baud': {
    help: 'Change the speed of the AUX socket',
    dangerous: true,
    arguments: [{ name: 'baud', type: 'integer', enum: [9600, 19_200, 38_400] }],
  },
  'set-handshake': {
    help: "Choose terminal mode's flow control by the unit's number; rigport needs 0, none",
    dangerous: true,
    arguments: [{ name: 'number', type: 'integer', enum: [0, 1, 2] }],
  },
  'set-control-character': {
    help: 'Give a function of terminal mode to another control key',
    dangerous: true,
    arguments: [
      { name: 'function', type: 'string', enum: ['break', 'changeover', 'qrt'] },
      {
        name: 'letter',
        type: 'string',
        pattern: '^[B-GKLN-PRT-WY]$',
        form: 'a letter other than A, H, I, J, M, Q, S, X and Z',
        upperCase: true,
      },
    ],
  },
  'terminal-command': {
    help: 'Run any command of terminal mode, return the answer, and stop whatever it started',
    dangerous: true,
    effects: ['transmits'],
    arguments: [
      { name: 'menu', type: 'string', enum: MENUS },
      { ...COMMAND, repeats: 12 },
    ],
  },
  'packet-command': {
    help: 'Run any command of the packet firmware on channel 0, and return the answer',
    dangerous: true,
    effects: ['transmits'],
    arguments: [{ ...COMMAND, repeats: 12 }],
  },
} as const satisfies ActionTable;
