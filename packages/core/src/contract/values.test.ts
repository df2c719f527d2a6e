import { expect, test } from 'vitest';
import { parseSetting } from './settings.js';

const SETTINGS = {
  reverse: { type: 'boolean' },
  baud: { type: 'number', minimum: 10, maximum: 300, unit: 'Bd' },
  wpm: { type: 'integer', minimum: 5, maximum: 99 },
  dataMode: { type: 'string', enum: ['baudot', 'ascii'] },
  mycall: { type: 'string', pattern: '^[A-Z0-9]{3,8}$', form: '3 to 8 letters and digits', upperCase: true },
  selcal: { type: 'string' },
};

test.each([
  ['reverse', 'On', true],
  ['reverse', 0, false],
  ['baud', ' 45,45 ', 45.45],
  ['dataMode', 'Baudot', 'baudot'],
  ['mycall', 'n0call', 'N0CALL'],
  ['selcal', 12345, '12345'],
])('%s takes %j', (name, input, value) => {
  expect(parseSetting(SETTINGS, name, input)).toBe(value);
});

test.each([
  ['reverse', 'maybe', 'reverse must be on or off, not "maybe"'],
  ['baud', '', 'baud must be a number from 10 to 300 (Bd), not ""'],
  ['baud', '0x20', 'not "0x20"'],
  ['baud', NaN, 'not NaN'],
  ['wpm', 20.5, 'wpm must be a whole number from 5 to 99, not 20.5'],
  ['dataMode', 'cw', 'one of baudot, ascii'],
  ['mycall', 'N0CALL\r', '3 to 8 letters and digits'],
  ['datamode', 'ascii', 'there is no setting "datamode"; the nearest is "dataMode"'],
  ['constructor', 1, 'there is no setting "constructor"'],
])('%s refuses %j', (name, input, message) => {
  expect(() => parseSetting(SETTINGS, name, input)).toThrow(message);
});
