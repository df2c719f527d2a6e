import { expect, test } from 'vitest';
import { encodeText, LETTERS_AND_DIGITS, PRINTABLE_ASCII, TextFolder } from './text.js';

const BAUDOT = { name: 'Baudot', characters: `${LETTERS_AND_DIGITS} -?:().,'/`, newline: '\r\n' };
const ASCII = { name: 'ASCII', characters: PRINTABLE_ASCII, newline: '\r\n' };
const text = (bytes) => Buffer.from(bytes).toString('latin1');

test.each([
  ['cq de n0call', 'CQ DE N0CALL', 'cq de n0call'],
  ['Café Århus Straße Øre', 'CAFE ARHUS STRASSE ORE', 'Cafe Arhus Strasse Ore'],
  ['cafe\u0301', 'CAFE', 'cafe'],
  ['“it’s” – "so"…', "'IT'S' - 'SO'...", `"it's" - "so"...`],
  ['\ufeffa\tb\u00a0c', 'A B C', 'a b c'],
  ['a\nb\r\nc\rd\n\ne\u2028', 'A\r\nB\r\nC\r\nD\r\n\r\nE\r\n', 'a\r\nb\r\nc\r\nd\r\n\r\ne\r\n'],
])('%j', (typed, baudot, ascii) => {
  expect([text(encodeText(typed, BAUDOT)), text(encodeText(typed, ASCII))]).toEqual([baudot, ascii]);
});

test.each([
  ['a@b', 'Baudot has no "@" (U+0040)'],
  ['a\x01', 'Baudot has no "\\u0001" (U+0001)'],
  ['1½', 'Baudot has no "½" (U+00BD)'],
  ['73 😀', 'Baudot has no "😀" (U+1F600)'],
])('%j is refused whole', (typed, message) => {
  expect(() => encodeText(typed, BAUDOT)).toThrow(message);
});

test('a line end split between pieces is one line end, and a stream loses only what can not be sent', () => {
  const folder = new TextFolder();
  const pieces = ['a\r', '\nb@@'].map((piece) => folder.fold(piece, BAUDOT));
  expect(pieces.map(({ bytes, refused }) => [text(bytes), refused])).toEqual([
    ['A\r\n', []],
    ['B', ['@']],
  ]);
});
