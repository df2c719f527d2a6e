import fc from 'fast-check';
import { expect, test } from 'vitest';
import { newBench } from '../tests/bench.fixture.js';

async function exchange(text, options?) {
  const bench = newBench(options);
  await bench.line.open().write(Buffer.from(text, 'latin1'));
  await bench.clock.advance(1000);
  return { reply: bench.take('toHost'), violations: bench.violations };
}

test.each([
  ['F 7050000\nf m\n', {}, 'RPRT 0\n7050000\nUSB\n2400\n'],
  ['F\n7051000\n+f\n', {}, 'RPRT 0\nget_freq:\nFrequency: 7051000\nRPRT 0\n'],
  ['+F abc\n', {}, 'set_freq: abc\nRPRT -1\n'],
  ['M USB\nf\n', {}, 'RPRT -1\n'],
  ['+l RFPOWER\n', {}, 'get_level: RFPOWER\n0.500000\nRPRT 0\n'],
  ['\\chk_vfo\n+\\chk_vfo\n', { vfoMode: true }, '1\nChkVFO: 1\n'],
  ['+F currVFO 7050000\n', { vfoMode: true }, 'set_freq: currVFO 7050000\nRPRT 0\n'],
  ['+F currVFO 7050000\n', { vfoMode: true, hamlibVersion: 5 }, 'set_freq: currVFO:7050000\nRPRT 0\n'],
  ['T 0\nt\n', { ptt: false }, 'RPRT -1\nRPRT -11\n'],
])('%j with %j is answered %j', async (text, options, reply) => {
  expect(await exchange(text, options)).toEqual({ reply, violations: [] });
});

test('an unknown command gets no reply', async () => {
  expect(await exchange('+\\stream_caps\n')).toEqual({
    reply: '',
    violations: [expect.stringContaining('stream_caps')],
  });
});

test('dump_state has its tail only after chk_vfo', async () => {
  expect((await exchange('\\dump_state\n')).reply).toMatch(/\n0x0\n$/);
  expect((await exchange('\\chk_vfo\n\\dump_state\n')).reply).toMatch(/\ndone\n$/);
});

test('answers again after arbitrary input', async () => {
  const word = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.constantFrom(...'F M S L U G E l u 1 -1 UP'.split(' ')),
  );
  const property = fc.asyncProperty(fc.array(word), async (words) => {
    expect((await exchange(`${words.join(' ')} ? ? +\\chk_vfo\n`)).reply).toMatch(/ChkVFO: 0\n$/);
  });
  await fc.assert(property, { seed: 4532, numRuns: 200 });
});
