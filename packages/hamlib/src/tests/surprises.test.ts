import { describe, expect, test } from 'vitest';
import { lines, newBench, openRadio, orders } from './bench.fixture.js';

const surprises = (radio) => radio.status.state.surprises?.join('\n') ?? '';

async function openLacking(command, number) {
  const bench = newBench();
  bench.simulator.failures.set(command, number);
  const radio = await bench.open();
  bench.take();
  return { bench, radio, panel: bench.simulator.radio, run: (work) => bench.clock.run(work) };
}

describe.each([-1, -5, -8, -9])('a radio that always answers %i', (number) => {
  test.each(['get_vfo', 'get_split_vfo', 'get_mode', 'get_ptt', 'get_cache', 'set_cache'])(
    'to %s opens, says so and keys',
    async (command) => {
      const { radio, panel, run } = await openLacking(command, number);
      await run(radio.frequency.set({ receiveHz: 7_050_000 }));
      await run(radio.ptt.set(true));
      expect([panel.keyed, panel.transmitter.frequencyHz]).toEqual([true, 7_050_000]);
      expect(surprises(radio)).toContain(command);
    },
  );

  test.each([
    ['get_mode', (panel) => panel.selectMode(panel.receiver, 'AM', 0)],
    ['get_split_vfo', (panel) => (panel.split = true)],
  ])('to %s is told again before a key-up', async (command, hand) => {
    const { radio, panel, run } = await openLacking(command, number);
    await run(radio.mode.set('LSB'));
    hand(panel);
    await run(radio.ptt.set(true));
    expect(panel.transmitter).toMatchObject({ frequencyHz: 14_074_000, mode: 'LSB' });
  });
});

test('a reading that has worked and then fails refuses the key-up, and keeps the radio', async () => {
  const { radio, sim, panel, run, closings } = await openRadio();
  sim.failures.set('get_split_vfo', -5);
  await expect(run(radio.ptt.set(true))).rejects.toThrow('get_split_vfo');
  expect([panel.keyed, closings]).toEqual([false, []]);
});

test('a command that the radio never answers is not polled for', async () => {
  const { bench } = await openLacking('get_vfo', -5);
  await bench.clock.advance(3000);
  expect(bench.take()).not.toContain('get_vfo');
});

test("one timeout of the radio's is repeated, but not for a step or a key-up", async () => {
  const { radio, bench, sim, clock, run, closings } = await openRadio({ latencyMs: 20 });
  const failOnce = async (command, work) => {
    sim.failures.set(command, -5);
    let sent = '';
    const outcome = work.then(
      () => 'done',
      ({ code }) => code,
    );
    await clock.until(() => (sent += bench.take()).includes(command) && sent.endsWith('\n'));
    await clock.advance(10);
    sim.failures.clear();
    return [await run(outcome), orders(sent + bench.take())];
  };
  expect(await failOnce('set_freq', radio.frequency.set({ receiveHz: 7_050_000 }))).toEqual([
    'done',
    lines('set_freq 7050000', 'set_freq 7050000'),
  ]);
  expect(await failOnce('vfo_op', radio.actions.run('step-up'))).toEqual(['timeout', lines('vfo_op UP')]);
  expect(closings).toEqual([]);
  const [outcome, sent] = await failOnce('set_ptt', radio.ptt.set(true));
  expect([outcome, sent.match(/set_ptt \d/g)]).toEqual(['timeout', ['set_ptt 1', 'set_ptt 0']]);
});

test('one late reply is waited for, and is not taken for the next', async () => {
  const { radio, sim, clock, run, closings } = await openRadio();
  sim.latencyMs = 7000;
  const strength = radio.settings.read('strengthDb');
  await clock.advance(100);
  sim.latencyMs = 0;
  expect([await run(strength), await run(radio.settings.read('swr')), closings]).toEqual([-12, 1.2, []]);
  expect(surprises(radio)).toContain('longer than replyTimeoutMs');
});

test('while keyed, the first late reply brings the last unkey', async () => {
  const { radio, sim, clock, bench, run } = await openRadio();
  await run(radio.ptt.set(true));
  sim.latencyMs = 7000;
  await clock.until(() => radio.status.closed, 6100);
  await clock.advance(100);
  expect(bench.take().endsWith(lines('set_ptt 0'))).toBe(true);
});

test('extraWaitMs lengthens the wait, from the first command on', async () => {
  const { radio } = await openRadio(
    { latencyMs: 600 },
    { settings: { replyTimeoutMs: 100, extraWaitMs: 600 } },
  );
  expect(surprises(radio)).toBe('');
});

test.each(['set_ptt: 0\nRPRT 0\n', 'Welcome\n'])('%j, unasked, is noted and passed over', async (text) => {
  const { radio, bench, clock, run } = await openRadio();
  bench.line.devicePort.send(Buffer.from(text));
  await clock.advance(100);
  expect(await run(radio.frequency.read())).toEqual({ receiveHz: 14_074_000 });
  expect(surprises(radio)).toContain('rigctld sent');
});

test('another kind of server is quoted', async () => {
  const bench = newBench();
  bench.simulator.receive = (byte) =>
    byte === 10 && bench.line.devicePort.send(Buffer.from('400 Bad Request\r\n'));
  await expect(bench.open()).rejects.toThrow(/it last sent .*Bad Request/);
});
