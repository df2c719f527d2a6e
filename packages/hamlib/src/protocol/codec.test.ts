import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { encodeCommand, failureOf, MAX_REPLY_BYTES, ReplyParser, valuesOf } from './codec.js';

const SEEDED = { seed: 4532, numRuns: 300 };
const parse = (text) => new ReplyParser().push(Buffer.from(text, 'latin1'));
const values = (command, text) => valuesOf(command, parse(text)[0]);

test.each([
  [['set_freq', 7_050_000], false, '+\\set_freq 7050000\n'],
  [['set_split_vfo', 1, 'VFOB'], true, '+\\set_split_vfo currVFO 1 VFOB\n'],
  [['get_vfo'], true, '+\\get_vfo\n'],
  [['dump_state'], true, '+\\dump_state\n'],
])('%j in VFO mode %s is sent as %j', (command, vfoMode, text) => {
  expect(Buffer.from(encodeCommand(command, vfoMode)).toString()).toBe(text);
});

test.each([
  [['get_freq'], 'get_freq:\nFrequency: 7050000\nRPRT 0\n', ['7050000']],
  [['get_freq'], 'get_freq: currVFO\r\nFrequency: 7050000\r\nRPRT 0\r\n', ['7050000']],
  [['get_mode'], 'get_mode:;Mode: FM;Passband: 15000;RPRT 0\n', ['FM', '15000']],
  [['get_mode'], 'get_mode:\nMode: \nPassband: 0\nRPRT 0\n', ['', '0']],
  [['get_level', 'RFPOWER'], 'get_level: RFPOWER\n0.000000\nRPRT 0\n', ['0.000000']],
  [['get_level', 'AF'], 'get_level: currVFO:AF\n1e-05\nRPRT 0\n', ['1e-05']],
  [['set_ptt', 0], '\nset_ptt: currVFO 0\nRPRT 0\n', []],
  [['get_freq'], 'Hello\n GET_FREQ: \r\r FREQUENCY:  7050000 \r\rrprt 0\r', ['7050000']],
  [['chk_vfo'], 'ChkVFO: 1\n', ['1']],
  [['chk_vfo'], 'CHKVFO 0\n', ['0']],
  [['chk_vfo'], 'RPRT -11\n', []],
])('%j takes the reply %j', (command, text, expected) => {
  expect(values(command, text)).toEqual(expected);
});

test.each([
  [['get_freq'], 'get_ptt:\nPTT: 0\nRPRT 0\n'],
  [['set_ptt', 0], 'set_ptt: 1\nRPRT 0\n'],
  [['set_ptt', 0], 'RPRT 0\n'],
  [['get_freq'], 'get_freq:\nFrequency: \nRPRT 0\n'],
  [['get_mode'], 'get_mode:\nMode: USB\nRPRT 0\n'],
])('%j is out of step with %j', (command, text) => {
  expect(() => values(command, text)).toThrow(expect.objectContaining({ code: 'protocol' }));
});

test.each([
  [-1, 'invalid-argument'],
  [-4, 'unsupported'],
  [-5, 'timeout'],
  [-6, 'port'],
  [-8, 'protocol'],
  [-9, 'rejected'],
  [-11, 'unsupported'],
  [-14, 'rejected'],
  [-17, 'invalid-argument'],
  [-19, 'locked'],
  [-20, 'timeout'],
])('RPRT %i means %s', (result, code) => {
  const [reply] = parse(`set_freq: 5\nRPRT ${result}\n`);
  expect(failureOf(['set_freq', 5], reply)).toMatchObject({
    code,
    message: expect.stringContaining('set_freq 5'),
  });
});

describe('the parser', () => {
  test('gives back any replies, however they are cut', () => {
    const word = fc.stringMatching(/^[a-z0-9_]{1,8}$/);
    const reply = fc.record({
      echo: fc.array(word, { minLength: 1, maxLength: 3 }),
      records: fc.array(fc.oneof(word, fc.constant(''))),
      result: fc.integer({ min: -22, max: 0 }),
    });
    const text = ({ echo: [name, ...words], records, result }) =>
      [[`${name}:`, ...words].join(' '), ...records, `RPRT ${result}\n`].join('\n');
    const property = fc.property(fc.array(reply), fc.array(fc.nat(40)), (replies, cuts) => {
      const parser = new ReplyParser();
      const bytes = [...Buffer.from(replies.map(text).join(''))];
      const pieces = [...cuts.map((length) => bytes.splice(0, length)), bytes];
      expect(pieces.flatMap((piece) => parser.push(Uint8Array.from(piece)))).toEqual(replies);
    });
    fc.assert(property, SEEDED);
  });

  test('has only one complaint about arbitrary bytes', () => {
    const piece = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.constantFrom('\n', 'get_freq:', 'RPRT 0', 'RPRT -', '7'),
    );
    const property = fc.property(fc.array(piece), (pieces) => {
      try {
        for (const reply of parse(pieces.join(''))) valuesOf(['get_freq'], reply);
      } catch (error) {
        expect(error.code).toBe('protocol');
      }
    });
    fc.assert(property, SEEDED);
  });

  test.each(['x', '\n', 'x\n'])('does not collect %j without end', (filler) => {
    expect(() => parse(`dump_state:\n${filler.repeat(MAX_REPLY_BYTES)}`)).toThrow('more than 65536 bytes');
  });
});
