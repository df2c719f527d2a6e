import type { RigctldOptions } from './options.js';

/** The reply to `\dump_state` for the radio in radio.ts: HF and 6 m, with 100 W on three bands and 25 W in AM. */
export function dumpState(options: Required<RigctldOptions>, withTail: boolean): string[] {
  const model = options.kenwood ? '2031' : '1';
  const vfos = options.split ? '0x3' : '0x1';
  const band = (lowHz: number, highHz: number, modesAndPower: string) =>
    `${lowHz.toFixed(6)} ${highHz.toFixed(6)} ${modesAndPower} ${vfos} 0x1`;
  const transmitBands = [
    band(3_500_000, 4_000_000, '0xc3e 5000 100000'),
    band(7_000_000, 7_300_000, '0xc3e 5000 100000'),
    band(14_000_000, 14_350_000, '0xc3e 5000 100000'),
    band(3_500_000, 4_000_000, '0x1 2000 25000'),
  ];
  const tail = [
    'vfo_ops=0x187f',
    `ptt_type=${options.ptt ? '0x1' : '0x0'}`,
    'targetable_vfo=0x0',
    `has_get_freq=${Number(options.readable)}`,
    `rig_model=${model}`,
    'rigctld_version=simulator',
    'done',
  ];
  return [
    ...[String(options.protocol), model, '0'],
    band(30_000, 30_000_000, '0xc3f -1 -1'),
    band(50_000_000, 54_000_000, '0xc3f -1 -1'),
    '0 0 0 0 0 0 0',
    ...(options.transmitRanges ? transmitBands : []),
    '0 0 0 0 0 0 0',
    ...['0xc3f 10', '0xc3f 100', '0 0'],
    ...['0xc0c 2400', '0xc0c 1800', '0x12 500', '0x12 250', '0x1 6000', '0x20 12000', '0 0'],
    ...['9990', '9990', '0', '0', '10 20 ', ''],
    // Functions, levels and parameters: each what can be read, then what can be set.
    ...(options.readable ? ['0x4002000a', '0x4002000a', '0x50025039'] : ['0x0', '0x4002000a', '0x0']),
    ...['0x25039', '0x0', '0x0'],
    ...(withTail && options.protocol === 1 ? tail : []),
  ];
}
