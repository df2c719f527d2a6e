import { expect, test } from 'vitest';
import { SoftParity } from './soft-parity.js';

function lineOf(dataBits, parity) {
  const soft = new SoftParity({ dataBits, parity });
  return {
    hears: (...bytes) =>
      soft.decode(Uint8Array.from(bytes)).flatMap((piece) => (piece === 'garbled' ? piece : [...piece])),
    sends: (...bytes) => [...soft.encode(Uint8Array.from(bytes))],
  };
}

test('a line whose far end makes the parity is left alone', () => {
  const { hears, sends } = lineOf(7, 'odd');
  expect([hears(0x06, 0x15, 0xff), sends(0x18, 0x0d)]).toEqual([
    [0x06, 0x15, 0x7f],
    [0x18, 0x0d],
  ]);
});

test.each([
  ['odd', 0x86, [0x98, 0x0d]],
  ['even', 0x95, [0x18, 0x8d]],
])('once an %s parity bit arrives, it is sent and checked', (parity, byte, sent) => {
  const { hears, sends } = lineOf(7, parity);
  expect(hears(byte, byte, byte ^ 1, byte)).toEqual([byte & 0x7f, byte & 0x7f, 'garbled', byte & 0x7f]);
  expect(sends(0x18, 0x0d)).toEqual(sent);
});

test('noise that looks like a parity bit is soon forgotten', () => {
  const { hears, sends } = lineOf(7, 'odd');
  expect([hears(0x86, 6, 6, 6, 6), sends(0x18)]).toEqual([[6, 6, 6, 6, 6], [0x18]]);
});

test('eight data bits pass as they are', () => {
  const { hears, sends } = lineOf(8, 'odd');
  expect([hears(0x86, 0x06), sends(0x18)]).toEqual([[0x86, 0x06], [0x18]]);
});
