import { verify } from '@rigport/core';
import { Bench, Mischief } from '@rigport/core/testing';
import { expect, test } from 'vitest';
import { skantiTu } from '../../index.js';
import { newBench, openUnit } from './unit.fixture.js';

const surprises = (radio) => radio.status.state.surprises?.join('\n') ?? '';
const standBy = (radio) => radio.standBy({ mayTransmit: true });

async function openLacking(command, fate) {
  const mischief = Object.assign(new Mischief(0, []), {
    fateOf: (name) => (name === command ? fate : 'obeyed'),
  });
  const bench = new Bench(skantiTu, await skantiTu.loadSimulator(), { mischief });
  return { bench, radio: await bench.open(), run: (work) => bench.clock.run(work), sim: bench.simulator };
}

test.each(
  ['C', 'Z?', 'T?', 'B?', 'I', 'FU'].flatMap((command) =>
    ['refused', 'unanswered'].map((fate) => [command, fate]),
  ),
)('with %s %s, it opens, says so, and stands by where it is shown', async (command, fate) => {
  const { radio, run, sim } = await openLacking(command, fate);
  await run(radio.frequency.set({ receiveHz: 8_291_000 }));
  await run(radio.mode.set('USB'));
  sim.powerCycle();
  await run(standBy(radio));
  expect(sim.radio).toMatchObject({ transmitHz: 8_291_000, mode: 'USB', transmitterOn: true });
  expect(surprises(radio)).toContain(` ${command} `);
});

test('a power that is neither taken nor held refuses the key-up', async () => {
  const { radio, run, sim } = await openLacking('FU', 'refused');
  sim.radio.power = 'low';
  await expect(run(standBy(radio))).rejects.toThrow('FU');
});

test('a setting that goes unanswered fails alone', async () => {
  const { radio, run } = await openLacking('DM', 'unanswered');
  await expect(run(radio.settings.set('dummyLoad', true))).rejects.toThrow('passes over DM');
  expect(await run(radio.frequency.read())).toEqual({ receiveHz: 2_182_000 });
});

test("the manual's other spellings are found, once", async () => {
  const { bench, radio, run, sim } = await openUnit({ veryNarrowCommand: 'U', duplexCommand: 'D' });
  await run(radio.mode.set('CW', 250));
  await run(radio.settings.set('duplex', true));
  expect(sim.radio).toMatchObject({ filter: 'very narrow', duplex: true });
  bench.take();
  await run(radio.settings.set('duplex', true));
  expect(bench.take()).toBe('D\r');
});

test("a warning's own prompt does not end a job", async () => {
  const { radio, run, sim, clock } = await openUnit({ promptsAfterWarning: true });
  sim.faults.set(8, 3);
  for (const [action, outcome] of [
    [['tune'], undefined],
    [['self-check', 8], { errors: [3] }],
  ]) {
    const job = radio.actions.run(...action);
    await clock.until(() => radio.status.state.transmitting);
    await clock.advance(300);
    sim.warn('swrHigh', !sim.radio.swrHigh);
    await clock.advance(800);
    expect(radio.status.state.transmitting).toBe(true);
    expect(await run(job)).toEqual(outcome);
  }
});

test('extraWaitMs spares a slow unit its repeats', async () => {
  const { bench, radio, run } = await openUnit({ commandMs: 6000 });
  await radio.settings.set('extraWaitMs', 6000);
  await run(radio.settings.set('preamp', true));
  expect(bench.take()).toBe('RF\r');
});

test('a cut-off does not wait out extraWaitMs', async () => {
  const { radio, run, sim, bench } = await openLacking('DM', 'unanswered');
  await run(standBy(radio));
  await radio.settings.set('extraWaitMs', 10_000);
  sim.radio.keyed = true;
  const work = radio.settings.set('dummyLoad', true).catch(({ code }) => code);
  await bench.clock.advance(3000);
  const cut = radio.cutOff();
  await bench.clock.until(() => !sim.radio.transmitting, 1500);
  expect(await run(Promise.all([work, cut]))).toEqual(['timeout', undefined]);
});

test('a device that talks without a prompt is quoted, and its cable not blamed', async () => {
  const bench = newBench();
  bench.simulator.receive = (byte) => byte === 13 && bench.line.devicePort.send(Buffer.from('cmd:\r'));
  await expect(bench.open()).rejects.toThrow(/the last that it sent was "cmd:/);
});

test('nor is it blamed while only parity errors arrive', async () => {
  const bench = newBench();
  for (let count = 0; count < 50; count++) bench.line.inject({ direction: 'toHost', kind: 'garble' });
  await expect(bench.open()).rejects.toThrow('a character with a parity error');
});

test('with the setting that verify suggests, a unit that reports the carrier works in telex', async () => {
  const { radio, run, sim } = await openUnit({ reportsTelexCarrier: true });
  await run(radio.settings.set('telexFrequency', 'carrier'));
  await run(radio.mode.set('RTTY'));
  await run(standBy(radio));
  expect(sim.observe()).toMatchObject({ transmitHz: 2_182_000, mode: 'RTTY' });
});

test('verify leaves the receiver as it was too', async () => {
  const { radio, run, sim } = await openUnit();
  await run(radio.mode.set('CW', 500));
  await run(radio.settings.set('agc', 'off'));
  const before = { ...sim.radio };
  const answers = [];
  await radio.loadProbes();
  await run(
    (async () => {
      for await (const { answer } of verify(radio)) answers.push(answer);
    })(),
  );
  expect(answers).toEqual(['table', 'taken', 'commands', 'entered', null, null]);
  expect({ ...sim.radio }).toEqual(before);
});
