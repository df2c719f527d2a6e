import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { wire } from '../tests/bench.fixture.js';
import { Decoder, encodeCommand, encodeData, refusal, textWords } from './codec.js';

const SEED = { seed: 4100 };
const bytes = (text) => Buffer.from(wire(text), 'latin1');
const words = (list) => list.flatMap((word) => [0x80, word]);
const latin1 = (encoded) => Buffer.from(encoded).toString('latin1');

/** Data byte by byte, so that the result does not depend on how it was cut. */
function decode(...pieces) {
  const decoder = new Decoder();
  return pieces
    .flatMap((piece) => decoder.decode(Uint8Array.from(piece)))
    .flatMap((found) => (found.kind === 'data' ? found.bytes : [found.message ?? found]));
}

function cut(stream, places) {
  const edges = [
    0,
    ...places.map((place) => place % (stream.length + 1)).sort((a, b) => a - b),
    stream.length,
  ];
  return edges.slice(1).map((end, index) => stream.slice(edges[index], end));
}

describe('encoding', () => {
  test('follows the examples of §2.3 and §3.2', () => {
    expect(latin1(encodeCommand('hardwareReset'))).toBe(wire('80 09'));
    expect(latin1(encodeCommand('selcal', textWords('12345')))).toBe(
      wire('8090 8031 8032 8033 8034 8035 8000'),
    );
    expect(latin1(encodeData(bytes('41 80 42 81 43')))).toBe(wire('41 8180 42 8181 43'));
    expect(latin1(encodeCommand('readEeprom', [0, 0x20, 3]))).toBe(wire('8097 8000 8020 8003 8000'));
  });

  test('gives arguments that look like prefixes the plain prefix', () => {
    expect(latin1(encodeCommand('cloverCrcMask', [0x80, 0x81]))).toBe(wire('80fe 8080 8081'));
    expect(latin1(encodeCommand('selectClover'))).toBe(wire('8080'));
  });
});

describe('decoding', () => {
  // The column NR of §3.5, and §3.6.
  const LENGTHS = {
    0x02: 1,
    0x70: 8,
    0x71: 1,
    0x72: 14,
    0x73: 1,
    0x74: 1,
    0x75: 4,
    0x76: 2,
    0x77: 2,
    0x78: 2,
    0x79: 2,
    0x7a: 1,
    0x7b: 2,
    0x7c: 2,
    0x7d: 1,
    0x7e: 1,
    0x7f: 2,
    0xa0: 2,
    0xa1: 2,
    0xa2: 2,
    0xa3: 1,
    0x23: 1,
    0x24: 1,
    0x25: 1,
    0x27: 1,
    0x29: 1,
    0x2d: 2,
    0x2e: 2,
    0x30: 0,
    0x31: 0,
    0x32: 0,
    0x09: 0,
    0x80: 0,
    0x81: 0,
    0xd3: 0,
  };
  const anyByte = fc.oneof(fc.constantFrom(0x00, 0x80, 0x81), fc.nat(255));
  const fixed = fc
    .constantFrom(...Object.entries(LENGTHS))
    .chain(([code, length]) =>
      fc
        .array(anyByte, { minLength: length, maxLength: length })
        .map((list) => ({ code: +code, words: list, sent: [+code, ...list] })),
    );
  const named = fc
    .tuple(
      fc.constantFrom(0x20, 0x21, 0x22, 0x26, 0x28, 0x2a, 0x2b, 0x2c, 0xa4),
      fc.stringMatching(/^[A-Z0-9]{0,8}$/),
    )
    .map(([code, call]) => ({ code, words: textWords(call), sent: [code, ...textWords(call), 0] }));
  const counted = fc
    .array(anyByte, { minLength: 1, maxLength: 32 })
    .map((list) => ({ code: 0x97, words: list, sent: [0x97, list.length, ...list] }));

  test('finds every message and data byte under any fragmentation', () => {
    const property = fc.property(
      fc.array(fc.oneof(anyByte, fixed, named, counted)),
      fc.array(fc.nat()),
      (items, places) => {
        const stream = items.flatMap((item) =>
          item.sent ? words(item.sent) : [...encodeData(Uint8Array.of(item))],
        );
        expect(decode(...cut(stream, places))).toMatchObject(
          items.map((item) => (item.sent ? { code: item.code, words: item.words } : item)),
        );
      },
    );
    fc.assert(property, SEED);
  });

  test('reads arbitrary bytes the same however they are cut, and is in step again after 34 words', () => {
    const property = fc.property(fc.array(anyByte, { size: 'large' }), fc.array(fc.nat()), (junk, places) => {
      const stream = [...junk, 0x41, ...words([...Array(34).fill(0x30), 0x00, 0x00, 0x7d, 0x20])];
      expect(decode(...cut(stream, places))).toEqual(decode(stream));
      expect(decode(stream).at(-1)).toMatchObject({ name: 'leds', words: [0x20] });
    });
    fc.assert(property, SEED);
  });

  test('keeps half a report across data', () => {
    expect(decode(bytes('807a 41 800e'))).toMatchObject([0x41, { name: 'fskState', words: [0x0e] }]);
  });

  test('skips an unknown word, and a call whose end was lost', () => {
    expect(decode(bytes('80b7 8020 804b 807d 8020'))).toMatchObject([
      { kind: 'noise', words: [0xb7] },
      { kind: 'noise', words: [0x20, 0x4b] },
      { name: 'leds' },
    ]);
  });

  test.each([
    [0x30, 'unsupported', 'no such command'],
    [0x31, 'invalid-argument', 'out of its range'],
    [0x32, 'rejected', 'while it is linked'],
    [0x33, 'rejected', 'without a link'],
    [0x34, 'rejected', 'in this mode'],
    [0x35, 'rejected', 'in this code'],
    [0x36, 'rejected', 'EEPROM'],
    [0x39, 'rejected', 'error $39'],
  ])('turns error %i into %s', (type, code, words) => {
    expect(refusal('writeEeprom', [0x96, type])).toMatchObject({
      code,
      message: expect.stringContaining(words),
    });
  });
});
