import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { voiceChannel } from '../common/description/channels.js';
import { parseConfiguration } from '../common/protocol/configuration.js';
import {
  BFO,
  CONFIGURATION,
  SELF_TEST,
  STATE,
  StatusDecoder,
  VERSION,
} from '../control-unit/protocol/responses.js';
import * as tu from '../transceiver-unit/protocol/messages.js';

const check = (property) => fc.assert(property, { seed: 8000 });
const anyText = fc
  .uint8Array({ maxLength: 600, size: 'max' })
  .map((bytes) => Buffer.from(bytes).toString('latin1'));

describe('ITU voice channels', () => {
  test.each([
    [421, 4125, 4417],
    [428, 4060, 4351],
    [606, 6215, 6516],
    [821, 8255, 8779],
    [837, 8128, 8716],
    [1221, 12290, 13137],
    [1621, 16420, 17302],
    [1806, 18795, 19770],
    [2221, 22060, 22756],
    [2510, 25097, 26172],
  ])('%i is ship %i, coast %i kHz', (channel, shipKhz, coastKhz) => {
    expect(voiceChannel(channel)).toEqual({ transmitHz: shipKhz * 1000, receiveHz: coastKhz * 1000 });
  });

  test.each([400, 429, 833, 834, 835, 1242, 2511])('%i is refused', (channel) => {
    expect(() => voiceChannel(channel)).toThrow('401-427');
  });
});

describe("the control unit's responses", () => {
  test.each([
    ['*X1A234X5SCM', { filters: ['X1A', 'X2', 'X3', 'X4', 'X5'], mfFilter: true, powerWatts: 250 }],
    ['*x1A345SF', { filters: ['X1A', 'X3', 'X4', 'X5'], standard: 'FCC', duplex: false }],
    ['*X1BDCP', { filters: ['X1B'], duplex: true, mfFilter: false, powerWatts: 750 }],
  ])('the configuration %s', (labels, expected) => {
    expect(parseConfiguration(labels)).toMatchObject(expected);
  });

  test.each([
    [BFO, '+07', 700],
    [BFO, '-00', 0],
    [BFO, '+7', undefined],
    [VERSION, '*V850709-801>', { released: '850709', version: 80, issue: 1 }],
    [
      SELF_TEST,
      '*0100*0203>',
      [
        { test: 1, result: 0 },
        { test: 2, result: 3 },
      ],
    ],
    [SELF_TEST, '*>', []],
    [CONFIGURATION, '*X1ASC', undefined],
    [STATE, '??13137012290>', undefined],
  ])('case %#', (format, text, meaning) => {
    expect(format.parse(text)).toEqual(meaning);
  });

  test("software 92's state, by its offsets", () => {
    expect(STATE.parse('??1313701229005BA2???33211>')).toEqual({
      receiveHz: 13_137_000,
      transmitHz: 12_290_000,
      emission: 'telex',
      filter: 'veryNarrow',
      settings: {
        volume: 0,
        tuningStep: '1000',
        agc: 'off',
        preamp: false,
        attenuator: true,
        power: 'medium',
        duplex: true,
        squelch: false,
      },
    });
  });

  test('any two strengths survive any warnings and responses around them', () => {
    const noise = fc.stringMatching(/^[u-z0-9+>-]{0,5}$/);
    check(
      fc.property(
        fc.nat(20),
        fc.nat(20),
        noise,
        noise,
        (receiveStrength, transmitStrength, before, between) => {
          const decoder = new StatusDecoder();
          const text =
            before +
            String.fromCharCode(96 + receiveStrength) +
            between +
            String.fromCharCode(96 + transmitStrength);
          for (const character of text) decoder.take(character);
          const swrHigh = (before + between).replace(/[^wx]/g, '').endsWith('x');
          expect(decoder.reading).toMatchObject({ receiveStrength, transmitStrength, swrHigh });
        },
      ),
    );
  });

  test('any BFO frequency comes back', () => {
    check(
      fc.property(fc.integer({ min: -99, max: 99 }), (units) => {
        expect(BFO.parse((units < 0 ? '-' : '+') + String(Math.abs(units)).padStart(2, '0'))).toBe(
          units * 100,
        );
      }),
    );
  });

  test('arbitrary bytes are taken for nothing', () => {
    check(
      fc.property(anyText, (text) => {
        for (const format of [CONFIGURATION, VERSION, SELF_TEST, STATE])
          expect(format.parse(`${text}>`)).toBeUndefined();
      }),
    );
  });
});

describe("the transceiver unit's messages", () => {
  test("the manual's answers", () => {
    expect(tu.BFO.parse(['BFOFRQ= +1.6 KHZ'])).toBe(1600);
    expect(tu.VERSION.parse(['*VERSION 831209-2.0'])).toBe('831209-2.0');
    expect(
      tu.TRANSMITTER.parse(['TXFRQ = 23493.00 KHZ', 'MODE = SMPLX, J3E', 'POWER = MAX', 'STATUS= ON']),
    ).toEqual({
      frequencyHz: 23_493_000,
      emission: 'usb',
      duplex: false,
      power: 'full',
      on: true,
    });
    const lines = [
      'RXFRQ = 23496.50 KHZ',
      'MODE = SMPLX, J3E',
      'BANDW = INTERM',
      'STATUS= AGC SLOW, RFAMP OFF, ATT OFF',
    ];
    expect(tu.RECEIVER.parse(lines)).toEqual({
      frequencyHz: 23_496_500,
      emission: 'usb',
      duplex: false,
      filter: 'intermediate',
      agc: 'slow',
      preamp: false,
      attenuator: false,
    });
  });

  test('come out the same however they are cut', () => {
    const bytes = Buffer.from('SWR?\r\n#0\x133\r\n\x11ATU\r?\r\n>PWR!!>');
    check(
      fc.property(fc.array(fc.nat(bytes.length)), (cuts) => {
        const decoder = new tu.MessageDecoder();
        const ends = [...cuts.toSorted((a, b) => a - b), bytes.length];
        expect(
          ends.flatMap((end, index) => decoder.decode(bytes.subarray(ends[index - 1] ?? 0, end))),
        ).toEqual([
          { kind: 'warning', warning: { swrHigh: true } },
          { kind: 'xoff' },
          { kind: 'text', text: '#03' },
          { kind: 'xon' },
          { kind: 'warning', warning: { tunerFailed: true } },
          { kind: 'syntax-error' },
          { kind: 'prompt' },
          { kind: 'warning', warning: { powerReduced: false } },
          { kind: 'illegal' },
          { kind: 'prompt' },
        ]);
      }),
    );
  });

  test('arbitrary bytes make bounded lines and no answer', () => {
    check(
      fc.property(anyText, (text) => {
        const messages = new tu.MessageDecoder().decode(Buffer.from(`${text}${'A'.repeat(500)}>`, 'latin1'));
        const lines = messages.flatMap((message) => (message.kind === 'text' ? [message.text] : []));
        expect(Math.max(...lines.map((line) => line.length))).toBeLessThanOrEqual(tu.MAX_LINE_LENGTH);
        for (const { parse } of [tu.RECEIVER, tu.TRANSMITTER, tu.BFO, tu.CONFIGURATION])
          expect(parse(lines)).toBeUndefined();
      }),
    );
  });
});
