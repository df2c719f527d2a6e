import { connect } from '@rigport/core';
import { Mischief } from '@rigport/core/simulation';
import { describe, expect, test } from 'vitest';
import { skanti } from '../../index.js';
import { idleRadio, newBench } from './radio.fixture.js';

const DIAL = { receiveHz: 14_074_000 };

/** A radio whose every reply is as late as `delayMs(count, lastKey)` says, and still in order. */
function late(delayMs, options = {}) {
  const mischief = new Mischief(0, []);
  const line = { replies: 0, lastKey: '', delayMs };
  mischief.delay = (send, clock) => {
    let dueMs = 0;
    const waiting = [];
    return (bytes) => {
      waiting.push([...bytes]);
      dueMs = Math.max(dueMs, clock.nowMs() + line.delayMs(line.replies++, line.lastKey));
      clock.after(dueMs - clock.nowMs(), () => send(waiting.shift()));
    };
  };
  const bench = newBench({ ...options, mischief });
  bench.line.on(
    'byte',
    (direction, byte) => direction === 'toDevice' && (line.lastKey = String.fromCharCode(byte)),
  );
  return {
    bench,
    line,
    sim: bench.simulator,
    clock: bench.clock,
    run: (work) => bench.clock.run(work, 120_000),
  };
}

function lacking(keys, fate) {
  const mischief = new Mischief(0, []);
  mischief.fateOf = (key) => (keys.includes(key) ? fate.replace('neglected', 'unanswered') : 'obeyed');
  mischief.pick = (trait, choices) => (trait === 'silence' ? fate === 'unanswered' : choices[0]);
  return { mischief };
}

describe.each([300, 2400])('at %i baud', (baudRate) => {
  test('an ENTER that is acknowledged 0.4 s late costs only that time', async () => {
    const { bench, sim, run } = late((_, key) => (key === '\r' ? 400 : 0), { baudRate });
    const radio = await bench.open();
    bench.take();
    await run(radio.frequency.set(DIAL));
    expect([bench.take(), radio.status.state.tuning, sim.resets]).toEqual([':;140740\r', DIAL, 0]);
  });

  test.each([0, 400].flatMap((lagMs) => [80, 92].map((software) => [lagMs, software])))(
    'with a lag of %i ms, software %i is neither reset nor loses priority, wherever a 3 s stall falls',
    async (lagMs, software) => {
      for (let stalled = 0; stalled < (software === 92 ? 130 : 60); stalled++) {
        const { bench, sim, clock, run } = late((count) => lagMs + (count === stalled ? 3000 : 0), {
          baudRate,
          software,
          powerWatts: 750,
          keyDropsWithPriority: true,
        });
        const radio = await run(connect(skanti, bench.port));
        await clock.advance(40_000);
        const where = `reply ${stalled}`;
        expect(radio.status.state.identity, where).toContain('750 W');
        expect(radio.status.state.tuning, where).toEqual(
          software === 92 ? { receiveHz: 2_182_000 } : undefined,
        );
        await run(radio.ptt.set(true));
        await run(radio.frequency.set(DIAL));
        expect(await run(radio.settings.read('meter')), where).toMatchObject({
          receiveStrength: 9,
          transmitStrength: 20,
        });
        await clock.advance(12_000);
        expect(sim.observe(), where).toMatchObject({ ...DIAL, transmitting: true, resets: 0 });
        await run(radio.ptt.set(false));
        expect([sim.radio.transmitting, bench.violations], where).toEqual([false, []]);
      }
    },
    600_000,
  );
});

test.each([
  ['the key', (radio) => radio.ptt.set(true)],
  ['a tuning', (radio) => radio.actions.run('tune')],
  ['the alarm', (radio) => radio.actions.run('send-alarm')],
])('a stop of %s does not wait for a stalled verdict, whatever extraWaitMs says', async (_name, start) => {
  const { bench, line, sim, clock, run } = late((_, key) => ('"Rc'.includes(key) ? 3000 : 0));
  const radio = await bench.open({ unlock: ['send-alarm'], settings: { extraWaitMs: 1000 } });
  const started = start(radio).catch(() => undefined);
  await clock.until(() => sim.radio.transmitting);
  line.delayMs = () => 0;
  const stopped = radio.stopTransmitting();
  await clock.advance(750);
  expect(sim.radio.transmitting).toBe(false);
  await run(Promise.all([started, stopped]));
  expect([radio.status.state.transmitting, radio.status.closed, sim.resets]).toEqual([false, false, 0]);
  await run(radio.ptt.set(true));
  expect(sim.radio.transmitting).toBe(true);
});

test('a lost keep-alive is repeated before priority lapses', async () => {
  const { bench, radio, run, sim, clock } = await idleRadio({ keyDropsWithPriority: true });
  await run(radio.ptt.set(true));
  bench.line.inject({ direction: 'toDevice', kind: 'drop' });
  await clock.advance(20_000);
  expect(sim.radio.transmitting).toBe(true);
});

test('extraWaitMs outlasts a longer stall', async () => {
  const { bench, sim, run } = late((_, key) => (key === '7' ? 4500 : 0));
  const radio = await bench.open({ settings: { extraWaitMs: 1500 } });
  await run(radio.frequency.set(DIAL));
  expect(sim.observe()).toMatchObject({ ...DIAL, resets: 0 });
});

test('a reset that takes 10 s is waited for', async () => {
  const mischief = Object.assign(new Mischief(0, []), { resetMs: () => 10_000 });
  const { radio, act, sim } = await idleRadio({ mischief });
  await act('reset');
  expect([radio.status.closed, sim.link, sim.resets]).toEqual([false, 'commands', 1]);
});

describe.each(['refused', 'unanswered', 'neglected'])('a command that is %s', (fate) => {
  test('at opening or for the meter costs that feature, and polls leave it alone', async () => {
    const { bench, radio, run, sim, clock } = await idleRadio({
      ...lacking('()*', fate),
      settings: { meterPolling: 'always' },
    });
    await expect(run(radio.settings.read('meter'))).rejects.toMatchObject({ code: 'unsupported' });
    await clock.advance(10_000);
    bench.take();
    expect([await radio.settings.read('meter', 'polled'), bench.take()]).toEqual([null, '']);
    await run(radio.frequency.set(DIAL));
    expect(sim.observe()).toMatchObject({ ...DIAL, resets: 0 });
    expect(radio.status.state.surprises.at(-1)).toContain('"*"');
  });
});

test.each(
  ['refused', 'unanswered'].flatMap((fate) => [
    [fate, 'squelch', true],
    [fate, 'volume', 10],
  ]),
)('a setting that is %s (%s) fails alone', async (fate, name, value) => {
  const { bench, radio, run, sim } = await idleRadio(lacking('qy', fate));
  await expect(run(radio.settings.set(name, value))).rejects.toMatchObject({ code: 'unsupported' });
  await run(radio.frequency.set(DIAL));
  expect([sim.radio.receiveHz, sim.resets, bench.violations]).toEqual([DIAL.receiveHz, 0, []]);
});

test.each([
  ['nonsense', (line) => line.devicePort.send([0x3f]), 'the last that it sent was'],
  [
    'garbled characters',
    (line) => (line.inject({ direction: 'toHost', kind: 'garble' }), line.devicePort.send([0x3f])),
    'garbled',
  ],
])('a radio that answers with %s does not have its power blamed', async (_name, answer, message) => {
  const bench = newBench();
  bench.simulator.receive = (byte) => byte === 1 && answer(bench.line);
  await expect(bench.open()).rejects.toThrow(message);
});
