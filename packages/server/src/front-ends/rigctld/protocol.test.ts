import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { skantiRig } from '../../station/rig.fixture.js';
import { parseFrequencyHz } from '../../frequency-text.js';
import { COMMANDS } from './commands/index.js';
import { MAX_UNSENT_OUTPUT_BYTES } from '../common/peer.js';
import { MAX_LINE_BYTES } from '../common/lines.js';

const OK = 'RPRT 0\n';

async function tunedRig() {
  const rig = await skantiRig();
  await rig.peer.script('F 7050000', 'M USB 0', '\\sync');
  await rig.clock.advance(2000);
  rig.bench.take();
  const exchange = async (input, peer = rig.peer) => {
    peer.send(input);
    await rig.clock.advance(3000);
    return peer.take();
  };
  return { ...rig, exchange };
}

describe('replies', () => {
  test.each([
    ['f\n', '7050000\n'],
    ['\\get_freq\r\n', '7050000\n'],
    ['f\r\0t\r', '7050000\n0\n'],
    ['\ufeff\n\n  f\t# comment T 1\n', '7050000\n'],
    ['f', '7050000\n'],
    ['f m t\n', '7050000\nUSB\n2400\n0\n'],
    ['fm\n', '7050000\nUSB\n2400\n'],
    ['+f\n', 'get_freq:\nFrequency: 7050000\nRPRT 0\n'],
    ['+f t\n', 'get_freq:\nFrequency: 7050000\nRPRT 0\n0\n'],
    [';m\n', 'get_mode:;Mode: USB;Passband: 2400;RPRT 0\n'],
    ['|\\set_freq 7051000\n', 'set_freq: 7051000|RPRT 0\n'],
    ['+F abc\n', 'set_freq: abc\nRPRT -1\n'],
    [
      'F 7060000\n+f\nM LSB 2400\n+m\n',
      `${OK}get_freq:\nFrequency: 7060000\n${OK}${OK}get_mode:\nMode: LSB\nPassband: 2400\n${OK}`,
    ],
    ['\\chk_vfo\n+\\chk_vfo\n', '0\nChkVFO: 0\n'],
    ['\\get_lock_mode\n', '0\nRPRT 0\n'],
    ['\\get_powerstat\n', '1\n'],
    ['+\\stream_caps\nv\n', 'RPRT -11\nVFOA\n'],
    ['V ?\n', 'VFOA VFOB currVFO \nRPRT 0\n'],
    ['\\get_vfo_info VFOA\n', '7050000\nUSB\n2400\n0\n0\n'],
    ['K 7060000 LSB 0\nk\n', `${OK}7060000\nLSB\n2400\n`],
    ['2 0.5 7050000 USB 4 25000 7050000 USB\n', '125000\n0.100000\n'],
    ['J 100 j f\n', 'RPRT -11\nRPRT -11\n7050000\n'],
    ['F 5\n\\get_error\n', 'RPRT -1\n5 Hz is outside the receive range (10000 to 30000000 Hz)\n'],
  ])('%j', async (input, replies) => {
    expect(await (await tunedRig()).exchange(input)).toBe(replies);
  });

  test('\\dump_state has the shape that libhamlib reads', async () => {
    const lines = (await (await tunedRig()).exchange('\\dump_state\n')).split('\n');
    expect(lines.slice(0, 7)).toEqual([
      '1',
      '14004',
      '0',
      '10000.000000 30000000.000000 0xc1f -1 -1 0x3 0x1',
      '0 0 0 0 0 0 0',
      '1600000.000000 30000000.000000 0xc1f 10000 250000 0x3 0x1',
      '0 0 0 0 0 0 0',
    ]);
    const afterFilters = lines.slice(lines.lastIndexOf('0 0') + 1);
    expect(afterFilters.slice(6, 12)).toEqual(Array(6).fill(expect.stringMatching(/^0x[0-9a-f]+$/)));
    expect(afterFilters.slice(12)).toContain('ptt_type=0x1');
    expect(lines.slice(-2)).toEqual(['done', '']);
  });

  test('\\help lists what works here and nothing else', async () => {
    const help = await (await tunedRig()).exchange('\\help\n');
    expect(help).toMatch(/^F \\set_freq HZ .*\\sync .*RPRT 0\n$/s);
    expect(help).not.toContain('set_rit');
  });

  test('no two commands share a name', () => {
    const words = COMMANDS.flatMap(({ name, short = '' }) => [name, ...short]);
    expect(new Set(words).size).toBe(words.length);
  });
});

describe('a bad command gets one error, changes nothing and leaves the connection in step', () => {
  test.each([
    ['F', -1],
    ['F abc', -1],
    ['F 0x6b9310', -1],
    ['F Infinity', -1],
    ['F 1e999', -1],
    ['F -7050000', -1],
    ['F 99000000 T 1', -1],
    ['F 7060000 junk', -1],
    ['F 14 074 000', -1],
    ['F7052000', -11],
    ['M USB', -1],
    ['M FOO 0', -1],
    ['M constructor 0', -1],
    ['M LSB T 1', -1],
    ['K 7060000 FOO 0', -1],
    ['T 4', -1],
    ['T', -1],
    ['V FOO', -1],
    ['S 1 VFOA', -1],
    ['l FOO', -1],
    ['l MICGAIN', -11],
    ['U FOO 1', -11],
    ['G FOO', -1],
    ['set_freq 7060000', -11],
    ['test', -11],
    ['\\bogus T 1', -11],
    ['w T 1', -11],
    ['\\set_conf nothing T 1', -1],
    ['\\set_conf maxKeySeconds 0', -1],
    ['\\action nothing T 1', -1],
    ['\xff\xfe\x01', -11],
    [`${'x'.repeat(3 * MAX_LINE_BYTES)} T 1`, -1],
  ])('%#: %.30s', async (line, code) => {
    const { exchange, bench } = await tunedRig();
    expect(await exchange(`${line}\nf i t\n`)).toBe(`RPRT ${code}\n7050000\n7050000\n0\n`);
    expect(bench.take()).toBe('');
  });
});

test('any fragmentation gives the same replies', async () => {
  const input = '+f\r\nF 7,05e6 m\n\\get_split_vfo\n;t\nF abc T 1\n# é\n\\get_conf maxKeySeconds\n';
  const { exchange, connect, clock } = await tunedRig();
  const whole = await exchange(input);
  const cuts = fc.array(fc.tuple(fc.integer({ min: 1, max: 6 }), fc.constantFrom(0, 1, 500)), {
    minLength: 80,
  });
  await fc.assert(
    fc.asyncProperty(cuts, async (pieces) => {
      const peer = connect();
      let rest = Buffer.from(input);
      for (const [length, delayMs] of pieces) {
        if (rest.length > 0) peer.send(rest.subarray(0, length));
        rest = rest.subarray(length);
        await clock.advance(delayMs);
      }
      expect(await exchange('\n', peer)).toBe(whole);
    }),
    { seed: 1, numRuns: 40 },
  );
});

test.each([
  ['7050000.000000', 7_050_000],
  ['7050000,000000', 7_050_000],
  ['7.053e6', 7_053_000],
  ['7,053E+06', 7_053_000],
  ['+7050000', 7_050_000],
  ['7.050.000', 7_050_000],
  ['7,050,000.00', 7_050_000],
  ['7.050.000,00', 7_050_000],
  ['518,000.0', 518_000],
  ["7'050'000", 7_050_000],
  ['7\u202f050\u202f000', 7_050_000],
  ['7050kHz', 7_050_000],
  ['7,05M', 7_050_000],
])('the frequency %s', (word, frequencyHz) => {
  expect(parseFrequencyHz(word)).toBeCloseTo(frequencyHz);
});

test('VFO mode', async () => {
  const { exchange, connect } = await tunedRig();
  const peer = connect({ vfoMode: true });
  expect(await exchange('\\chk_vfo\nF VFOB 7060000\nf VFOB\nf currVFO\n+F VFOA 7040000\n', peer)).toBe(
    `1\n${OK}7060000\n7050000\nset_freq: VFOA 7040000\n${OK}`,
  );
  expect(await exchange('V VFOA VFOB\nv\nV VFOA\nv\nS VFOA 1 VFOB\nT VFOA 0\nf MEM\n', peer)).toBe(
    `${OK}VFOB\n${OK}VFOA\n${OK}${OK}RPRT -1\n`,
  );
  expect(await exchange('\\set_vfo_opt 1 f VFOB\n')).toBe(`${OK}7060000\n`);
});

describe('the end of a connection', () => {
  test('q is answered, and what follows it is not run', async () => {
    const { exchange, peer, bench } = await tunedRig();
    expect(await exchange('q\nT 1\n')).toBe(OK);
    expect([peer.ended, bench.take()]).toEqual([true, '']);
  });

  test('a half-closed socket gets all its replies', async () => {
    const { peer, clock } = await tunedRig();
    peer.send('F 14074000\n\\sync\nf');
    peer.socket.push(null);
    await clock.until(() => peer.ended);
    expect(peer.take()).toBe(`${OK}${OK}14074000\n`);
  });

  test('whole lines still run after a reset, and half a line does not', async () => {
    const { peer, clock, radio } = await tunedRig();
    peer.send('F 14074000\n\\sync\nM LSB 0\nF 2107400');
    await clock.advance(10);
    peer.socket.destroy();
    await clock.advance(3000);
    expect(radio).toMatchObject({ receiveHz: 14_074_000, mode: 'LSB' });
  });

  test('a half-closed subscriber goes on hearing', async () => {
    const { peer, connect, exchange } = await tunedRig();
    peer.send('\\subscribe\n');
    peer.socket.push(null);
    await exchange('F 14074000\n', connect());
    expect(peer.take()).toMatch(/^RPRT 0\n\{"event":"status".*"frequencyHz":14074000/);
  });

  test("a web page's request runs nothing", async () => {
    const { exchange, connect, bench } = await tunedRig();
    const peer = connect();
    expect(await exchange('POST / HTTP/1.1\r\nHost: localhost\r\n\r\nT 1\n', peer)).toBe('');
    expect([peer.socket.destroyed, bench.take()]).toEqual([true, '']);
  });
});

test('a client that does not read is held up, loses nothing, and holds up nobody else', async () => {
  const { peer, connect, clock } = await tunedRig();
  peer.reading = false;
  peer.send('\\dump_state\n'.repeat(5000));
  expect(await connect().ask('f')).toBe('7050000\n');
  expect(peer.socket.writableLength).toBeLessThan(MAX_UNSENT_OUTPUT_BYTES);
  peer.resumeReading();
  for (let turn = 0; turn < 100; turn++) await clock.advance(0);
  expect(peer.take().match(/^done$/gm)).toHaveLength(5000);
});
