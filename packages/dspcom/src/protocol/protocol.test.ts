import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fromAir, monitored } from '../simulator/frames.js';
import { bytes, text } from '../tests/station.fixture.js';
import { decodeFrame, encodeFrame, requireSendable } from './ax25.js';
import * as host from './hf-host.js';
import { firstNumber, parseDirectory, showsValue, terminalAnswer } from './hf-terminal.js';
import { parseMonitored } from './monitor.js';
import * as tnc from './packet-host.js';
import { FIRMWARE_ANSWER, firmwareCommand } from './packet-terminal.js';

const check = (property) => fc.assert(property, { seed: 6, numRuns: 300 });
const binary = (minLength = 0, maxLength = 256) => fc.uint8Array({ minLength, maxLength }).map(text);
const hex = (digits) => text(Buffer.from(digits.replaceAll(' ', ''), 'hex'));
const prefixes = (whole) => Array.from(whole, (_, length) => whole.slice(0, length));

describe('HF host mode', () => {
  test("speaks the manual's example", () => {
    expect(host.hostCommand('ev')).toBe(hex('1B 65 76 3A 0D'));
    expect(host.parseHostReply(hex('00 34 35 00 0D'), 'string')).toEqual({ body: '45' });
    expect(host.encodeDigit(20)).toBe('D');
    expect(host.encodeTones({ markHz: 915, spaceHz: 1445 })).toBe('0915/1445');
    expect(host.decodeTransceiver('3, 3599000')).toEqual({ mode: 'other', frequencyHz: 3599000 });
    expect(host.modeCode('baudot') + host.modeCode('voice')).toBe('\x36\x3e');
  });

  test('takes binary replies by length, in any fragmentation, with or without the last CR before them', () => {
    check(
      fc.property(binary(1), fc.constantFrom('', '\r'), (body, lateCr) => {
        const reply = `${lateCr}\0${body}\r`;
        expect(prefixes(reply).filter((part) => host.parseHostReply(part, body.length))).toEqual([]);
        expect(host.parseHostReply(reply, body.length)).toEqual({ body });
      }),
    );
  });

  test('tells refusals and damage from answers', () => {
    expect(host.parseHostReply('\x15', 2).refused).toBe(true);
    expect(host.parseHostReply('\0\0\0\x05\r', 2)).toBe('garbled');
    expect(host.parseHostReply('\0\x0045\0\r', 'string')).toBe('garbled');
    expect(host.parseHostReply(`\0${'x'.repeat(600)}`, 'string')).toBe('garbled');
  });

  test.each([
    [5, 'rejected', 'did not answer'],
    [10, 'rejected', 'while it was being ended'],
    [0x10, 'rejected', 'while it was being ended'],
    [23, 'invalid-argument', 'does not accept'],
    [0x23, 'invalid-argument', 'does not accept'],
    [0x26, 'unsupported', 'second serial port'],
  ])('turns error byte %i into a typed error', (byte, code, words) => {
    const { error } = host.decodeStatus(text([0x80, 0, 0, byte, 9, 1])).fault;
    expect([error.code, error.message]).toEqual([code, expect.stringContaining(words)]);
  });

  test('does not count the second port as a fault', () => {
    expect(host.decodeSelfTest('\x84')).toEqual({ faults: ['DSP EPROM'], secondPort: true });
  });
});

describe('HF terminal mode', () => {
  test('finds the answer behind received text, prompt and echo', () => {
    expect(terminalAnswer('CQ 599\r\nR>BUFFER\r\n12\r\n', 'BUFFER')).toBe('12');
    expect(terminalAnswer('K>\r\nIDLETIME: 030\r\nK>', 'IDLETIME')).toBe('IDLETIME: 030');
    expect(terminalAnswer('CQ 599', 'BUFFER')).toBeUndefined();
    expect([showsValue('IDLETIME: 030', '30'), showsValue('IDLETIME: 130', '30')]).toEqual([true, false]);
  });

  test.each([
    ['CWID ON', '1', true],
    ['CWID: aus', '0', true],
    ['CWID OFF', '1', false],
    ['ICOMADR $5E', '5E', true],
    ['WRUCHAR $', '$', true],
    ['WRUCHAR #', '$', false],
  ])('%j shows the value %j: %s', (answer, value, shown) => {
    expect(showsValue(answer, value)).toBe(shown);
  });

  test("reads the manual's directory", () => {
    const screen = 'DKIBM           DKIBM       35         21.12.98  09:04:47\n\n19266bytes of free memory';
    expect(parseDirectory(screen)).toEqual({
      messages: [{ name: 'DKIBM', from: 'DKIBM', bytes: 35, time: '21.12.98 09:04:47' }],
      freeBytes: 19266,
    });
  });
});

describe('the packet firmware', () => {
  test('frames commands as the firmware wants them', () => {
    expect(firmwareCommand('@K')).toBe(hex('18 1B 40 4B 0D'));
    expect(['* 30 *\r\n', '* INVALID VALUE: 99 *\x07\r\n'].every((line) => FIRMWARE_ANSWER.test(line))).toBe(
      true,
    );
    expect(tnc.commandFrame(0, 'JHOST0')).toBe('\x00\x01\x05JHOST0');
    expect(tnc.commandFrame(255, 'G')).toBe(hex('FF 01 00 47'));
    expect(tnc.waitingChannels(tnc.parseTncReply(hex('FF 01 01 02 00')).body)).toEqual([0, 1]);
    expect(['0 1 2 1 0 4', '1 0 0 0 0 4', '0 0 0 0 0 0'].map(tnc.outstandingFrames)).toEqual([
      3,
      undefined,
      undefined,
    ]);
    expect(tnc.parseLinkStatus('(1) LINK FAILURE with N1AAA via DIGI')).toEqual({
      event: 'failed',
      call: 'N1AAA',
    });
  });

  test('takes data by length, in any fragmentation', () => {
    check(
      fc.property(binary(1), (body) => {
        const reply = `\x01\x07${text([body.length - 1])}${body}`;
        expect(prefixes(reply).filter((part) => tnc.parseTncReply(part))).toEqual([]);
        expect(tnc.parseTncReply(reply)).toEqual({ channel: 1, kind: 'data', body });
      }),
    );
  });

  test.each([
    [
      'fm N1AAA-7 to APRS via DIGI* WIDE2-1 ctl UI^ pid F0',
      '82a0a4a64040e0 9c62828282406e 88928e924040e0 ae92888a644063 03 f0',
    ],
    ['fm N0CALL to N1AAA ctl SABM+', '9c6282828240e0 9c608682989861 3f'],
    ['fm N0CALL to N1AAA ctl I10^ pid F0 [DAMA]', '9c6282828240e0 9c608682989861 20 f0'],
    ['fm N0CALL to N1AAA ctl REJ5-', '9c628282824060 9c6086829898e1 b9'],
    ['fm N0CALL to N1AAA ctl FRMR0A0B01v', '9c628282824060 9c6086829898e1 87 0a0b01'],
  ])('rebuilds %s', (header, frame) => {
    expect(text(encodeFrame(parseMonitored(header, '')))).toBe(hex(frame));
  });

  const call = fc.stringMatching(/^[A-Z0-9]{1,6}(-([1-9]|1[0-5]))?$/);
  const frames = fc
    .record({ calls: fc.array(call, { minLength: 2, maxLength: 10 }), used: fc.nat(8), control: fc.nat(255) })
    .chain(({ calls: [to, from, ...path], used, control }) => {
      const hasData = control % 2 === 0 || (control & 0xef) === 3;
      return fc.record({
        destination: fc.constant({ call: to, marked: true }),
        source: fc.constant({ call: from, marked: false }),
        path: fc.constant(path.map((hop, index) => ({ call: hop, marked: index < used }))),
        control: fc.constant(control),
        pid: hasData ? fc.nat(255) : fc.constant(undefined),
        info: hasData ? binary() : fc.constant(''),
      });
    });

  test("gets any frame back, from its bytes and from the simulator's monitor", () => {
    check(
      fc.property(frames, (frame) => {
        const { header, data } = monitored(fromAir(encodeFrame(frame)));
        expect(decodeFrame(encodeFrame(frame))).toEqual(frame);
        expect(parseMonitored(header, data)).toEqual(frame);
      }),
    );
  });

  test('drops what the monitor did not keep', () => {
    expect(parseMonitored('fm N0CALL to APRS ctl UI^ pid F0', '[frame too long]')).toBeUndefined();
  });
});

test('no parser fails on arbitrary bytes', () => {
  const parsers = [
    (input) => [host.parseHostReply(input, 'string'), host.parseHostReply(input, 6)],
    host.decodeStatus,
    host.decodeLinkStatus,
    host.decodeTones,
    host.decodeTransceiver,
    (input) => [terminalAnswer(input, 'BUFFER'), firstNumber(input), parseDirectory(input)],
    tnc.parseTncReply,
    tnc.parseLinkStatus,
    tnc.outstandingFrames,
    (input) => parseMonitored(`fm A to B ctl ${input}`, input),
    (input) => decodeFrame(bytes(input)),
  ];
  check(
    fc.property(binary(0, 700), (input) => {
      for (const parse of parsers) expect(() => parse(input)).not.toThrow();
      expect(() => requireSendable(bytes(`\x01${input}`))).toThrow(/no AX.25 address/);
    }),
  );
});
