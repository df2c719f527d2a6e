import fc from 'fast-check';
import { expect, test } from 'vitest';
import { description } from '../description/index.js';
import { describeRadio } from './describe.js';
import { parseDumpState } from './dump-state.js';

const PTT = { settable: true, readable: true };
const NO_PTT = { settable: false, readable: false };
const END = '0 0 0 0 0 0 0';

function dump({
  receive = ['10000.000000 30000000.000000 0xc1f -1 -1 0x3 0x1'],
  transmit = ['1600000.000000 30000000.000000 0xc1f 10000 250000 0x3 0x1'],
  steps = ['0xc1f 100'],
  masks = ['0x0', '0x0', '0x0', '0x0'],
  tail = ['vfo_ops=0x0', 'ptt_type=0x1', 'done'],
} = {}) {
  return [
    ...['1', '2', '0', ...receive, END, ...transmit, END, ...steps, '0 0'],
    ...['0xc0c 2400', '0xc 0', '0xc 1800', '0x12 500', '0 0', '0', '0', '0', '0', '10', ''],
    ...[...masks, '0x0', '0x0', ...tail],
  ];
}
const described = (parts?, ptt = PTT) => describeRadio(parseDumpState(dump(parts)), ptt, false);

test('takes ranges, step, power, modes and passbands', () => {
  const { frequency, modes, capabilities, actions } = described();
  expect(frequency).toEqual({
    receiveRanges: [[10_000, 30_000_000]],
    transmitRanges: [[1_600_000, 30_000_000]],
    stepHz: 100,
    split: true,
    powerWatts: [10, 250],
  });
  expect(Object.entries(modes).map(([name, { passbandsHz }]) => `${name} ${passbandsHz}`)).toEqual([
    'AM 0',
    'CW 500',
    'USB 2400,1800',
    'LSB 2400,1800',
    'RTTY 500',
    'PKTLSB 2400',
    'PKTUSB 2400',
  ]);
  expect([capabilities, actions]).toEqual([['ptt'], undefined]);
});

test('joins bands that overlap and keeps the gaps between others', () => {
  const transmit = [
    '7000000 7200000 0x1e 5000 100000 0x3 0x1',
    '3500000 3800000 0x1e 5000 100000 0x3 0x1',
    '7100000 7300000 0x1 2000 25000 0x3 0x1',
  ];
  const { transmitRanges, powerWatts } = described({ transmit }).frequency;
  expect(transmitRanges.join(' ')).toBe('3500000,3800000 7000000,7300000');
  expect(powerWatts).toEqual([2, 100]);
});

test('an empty transmit list means a receiver, unless there is a PTT', () => {
  expect(described({ transmit: [] }, NO_PTT).frequency).toMatchObject({
    transmitRanges: [],
    split: false,
    powerWatts: undefined,
  });
  expect(described({ transmit: [] }).frequency.transmitRanges).toEqual([[10_000, 30_000_000]]);
});

test('a radio that lists nothing may be tuned anywhere, and has no modes', () => {
  const { frequency, modes } = described({ receive: [], transmit: [], steps: [] });
  expect(frequency).toMatchObject({ receiveRanges: description.frequency.receiveRanges, stepHz: 1 });
  expect(modes).toBeUndefined();
});

test.each([
  [['0x20 5000', '0x20 6250'], 1250],
  [['0x20 10', '0x20 0'], 1],
  [['0x20 100', '0x1 10'], 10],
])('the steps %j lie on a grid of %i Hz', (steps, stepHz) => {
  expect(described({ steps }).frequency.stepHz).toBe(stepHz);
});

test.each([
  ['0x1', false],
  ['0x10000001', false],
  ['0x6000000', true],
  ['0x0', true],
])('the VFO mask %s means split: %s', (vfos, split) => {
  expect(described({ receive: [`1 2 0x1 -1 -1 ${vfos} 0x1`], transmit: [] }).frequency.split).toBe(split);
});

test('offers the levels and functions of the masks, also above bit 31', () => {
  const { settings, readings, hamlib } = described({ masks: ['0x8', '0x2', '0x8000000000', '0x1001'] });
  expect(Object.keys(settings).slice(4)).toEqual(['rfPower', 'preampDb', 'noiseBlanker']);
  expect(Object.keys(readings)).toEqual(['outputWatts', 'vox']);
  expect(hamlib.levels).toEqual({
    RFPOWER: { source: 'rfPower' },
    PREAMP: { source: 'preampDb', values: { 0: 0, 10: 10 } },
    RFPOWER_METER_WATTS: { source: 'outputWatts' },
  });
});

test('offers TUNE only where it can be watched and stopped', () => {
  const parts = { tail: ['unknown=1', 'vfo_ops=0x822', 'nonsense', 'done'] };
  expect(Object.keys(described(parts).actions)).toEqual(['tune', 'step-up', 'exchange-vfos']);
  expect(described(parts).hamlib.vfoOperations).toEqual({ TUNE: 'tune', UP: 'step-up' });
  expect(described(parts, { ...PTT, readable: false }).actions).not.toHaveProperty('tune');
});

test('a dump that is cut short is refused', () => {
  const whole = dump({ tail: [] });
  for (const length of whole.keys())
    expect(() => parseDumpState(whole.slice(0, length))).toThrow(`only ${length} lines`);
});

test('a damaged dump is refused or gives a usable description', () => {
  const line = fc.oneof(fc.string(), fc.constantFrom('', '0 0', END, '0x1 -5', '-1', '1e999', 'ptt_type=x'));
  const property = fc.property(
    fc.nat(dump().length),
    fc.nat(2),
    fc.array(line, { maxLength: 3 }),
    (start, count, added) => {
      let stepHz;
      try {
        ({ stepHz } = describeRadio(
          parseDumpState(dump().toSpliced(start, count, ...added)),
          PTT,
          false,
        ).frequency);
      } catch (error) {
        return error.code === 'protocol';
      }
      return Number.isInteger(stepHz) && stepHz > 0;
    },
  );
  fc.assert(property, { seed: 4532, numRuns: 1000 });
});
