import fc from 'fast-check';
import { expect, test } from 'vitest';
import { AT_SETTINGS } from '../description/at-mode.js';
import { AT_SUMMARY_END, parseAtSummary } from './at-mode.js';

const SAMPLE = [
  'MYCALL($Ac..c): KFL1234',
  'ROBUST RETRY ($B[1-255]): 10',
  'CCB RETRY ($C[1-255]):1',
  'CHAT COUNT ($D[0-255]): 1',
  'CLOVER BIAS ($E[0-2]): 1(NORMAL)',
  'CLOVER MASK ($Fnnnnn): CLEAR',
  'ECHO AS SENT ($H[0/1]): 0(OFF)',
  'RX GAIN ($K[1-3]): 1(0 dB)',
  'RINGS TO ANSWER ($0=[0-9]): 0',
];

test.each([' ', '\r', '\r\n'])(
  'the summary of Appendix C.2 is read with %j between its items',
  (separator) => {
    const text = SAMPLE.join(separator);
    expect(text).toMatch(AT_SUMMARY_END);
    expect(parseAtSummary(text)).toEqual({
      mycall: 'KFL1234',
      robustRetries: 10,
      controlBlockRetries: 1,
      chatCount: 1,
      bias: 'normal',
      cloverCrcMask: 'clear',
      echoAsSent: false,
      rxGainDb: 0,
      ringsToAnswer: 0,
    });
    expect(parseAtSummary(text.replace('KFL1234', '')).mycall).toBeNull();
  },
);

test('any text gives a value or null for each setting', () => {
  const property = fc.property(fc.array(fc.oneof(fc.constantFrom(...SAMPLE), fc.string())), (parts) => {
    const summary = parseAtSummary(parts.join(''));
    expect(Object.keys(summary)).toEqual(Object.keys(AT_SETTINGS));
    expect(Object.values(summary).filter((value) => value === undefined || Number.isNaN(value))).toEqual([]);
  });
  fc.assert(property, { seed: 4100 });
});
