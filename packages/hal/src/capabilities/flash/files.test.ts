import { isRigportError } from '@rigport/core';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseFirmware } from './files.js';
import { DSP4100_LOD, DXP38_LOD, S28 } from './samples.fixture.js';

const SEED = { seed: 4100 };
const parse = (kind, content) => parseFirmware(kind, 'new.fw', Buffer.from(content));
const utf16 = (text) => Buffer.from(text, 'utf16le');

describe.each([
  ['S28', S28, '0502', undefined],
  ['LOD', DSP4100_LOD, '0302', 'DSP4100'],
  ['LOD', DXP38_LOD, '0104', 'DXP38'],
])('%s file %#', (kind, text, version, model) => {
  test.each([
    ['as it is', text],
    ['with CR LF', text.replaceAll('\n', '\r\n')],
    ['with CR', text.replaceAll('\n', '\r')],
    ['with blank lines and spaces', `\n${text.replaceAll('\n', ' \t\n\n')}`],
    ['without a last line end', text.trim()],
    ['with Ctrl-Z', `${text}\x1a\x1a\0\0`],
    ['in lower case', text.toLowerCase()],
    ['with a byte-order mark', `\ufeff${text}`],
    ['in UTF-16', utf16(`\ufeff${text}`)],
    ['in UTF-16 without a mark', utf16(text)],
    ['in big-endian UTF-16', utf16(`\ufeff${text}`).swap16()],
  ])('is read %s', (_form, content) => {
    expect(parse(kind, content)).toEqual({
      kind,
      model,
      version,
      bytes: Buffer.from(text.replaceAll('\n', '\r\n')),
    });
  });

  test('is refused with any one digit of its data changed', () => {
    const dataDigits = [...text.matchAll(/(?<=^(?:S\d|:|(?=\d))[0-9A-F ]*)[0-9A-F]/gm)].map(
      ({ index }) => index,
    );
    expect(dataDigits.length).toBeGreaterThan(40);
    for (const at of dataDigits) {
      const changed = text.slice(0, at) + (text[at] === '5' ? '6' : '5') + text.slice(at + 1);
      expect(() => parse(kind, changed)).toThrow(/^new\.fw, line \d+: /);
    }
  });

  test('gives a result or a message with its name, whatever is spliced into it', () => {
    const property = fc.property(
      fc.nat(text.length),
      fc.nat(text.length),
      fc.uint8Array(),
      (from, to, junk) => {
        const content = Buffer.concat([Buffer.from(text.slice(0, from)), junk, Buffer.from(text.slice(to))]);
        try {
          expect(parse(kind, parse(kind, content).bytes).kind).toBe(kind);
        } catch (error) {
          expect(isRigportError(error, 'invalid-argument') && error.message).toMatch(/^new\.fw/);
        }
      },
    );
    fc.assert(property, SEED);
  });
});

test.each([
  ['S28', '', 'new.fw is empty'],
  ['S28', S28.slice(6), 'line 1: expected a version line'],
  ['S28', S28.replace('C0\n', 'C1\n'), "line 3: the record's checksum is wrong"],
  ['S28', S28.replace('S2070', 'S2080'), 'line 8: the record is not as long as it says'],
  ['S28', S28.replace('S207', 'S107'), 'line 8: expected an S0, S2 or S8 record'],
  ['S28', S28.replace(/S8.*/, ''), 'line 8: the file ends without an S8 record'],
  ['S28', S28 + S28, 'line 10: this comes after the S8 end record'],
  ['S28', '_0501\nS80400800279', 'line 2: the file has no S2 record'],
  ['S28', DSP4100_LOD, 'line 1: this is a file for --lod'],
  ['LOD', S28, 'line 1: this is a file for --s28'],
  ['LOD', DSP4100_LOD.replace('04A4', '04A5'), 'line 1: the checksum 04A5 does not match'],
  ['LOD', DSP4100_LOD.replace('_DATA Y', '_SYMBOL Y'), 'line 4: expected _DATA X, Y or P'],
  ['LOD', DSP4100_LOD.replace(/_END.*/, ''), 'line 5: the file ends without _END'],
  ['LOD', DXP38_LOD.slice(0, -12), 'line 4: the file ends without an end record'],
])('a bad %s file is refused (%#)', (kind, text, message) => {
  expect(() => parse(kind, text)).toThrow(message);
});

test('a LOD checksum may take in the addresses, and what follows _END is dropped', () => {
  const text = DSP4100_LOD.replace('04A4', '0668');
  expect(parse('LOD', `${text}notes`).bytes).toEqual(Buffer.from(text.replaceAll('\n', '\r\n')));
});
