import { describe, expect, test } from 'vitest';
import { CAN, EOT, idleRadio } from './radio.fixture.js';

async function polledRadio(meterPolling, options = {}) {
  const rig = await idleRadio({ ...options, settings: { meterPolling } });
  const poll = () => rig.run(rig.radio.settings.read('meter', 'polled'));
  const commands = () => rig.bench.take().replaceAll('\x06', '');
  return { ...rig, poll, commands };
}

describe('a poll', () => {
  test('leaves the radio alone by default, where a question by name reads it', async () => {
    const { bench, radio, run } = await idleRadio();
    expect(await radio.settings.read('meter', 'polled')).toBeNull();
    expect(await radio.settings.read('signalStrength', 'polled')).toBeNull();
    expect(bench.take()).toBe('');
    expect(await run(radio.settings.read('signalStrength'))).toBe(9);
  });

  test('with keyed, reads only while the panel is locked anyway', async () => {
    const { radio, run, poll, clock, sim } = await polledRadio('keyed');
    expect(await poll()).toBeNull();
    await run(radio.ptt.set(true));
    expect(await poll()).toMatchObject({ receiveStrength: 9, transmitStrength: 20 });
    await clock.advance(10_000);
    expect(sim).toMatchObject({ readingOut: false, priority: 'remote' });
  });
});

describe.each([300, 2400])('a continuous readout at %i baud', (baudRate) => {
  test('follows the radio, holds priority, and ends when nobody asks', async () => {
    const { bench, poll, commands, sim, clock } = await polledRadio('always', { baudRate });
    for (let step = 0; step < 30; step++) {
      const world = { swrHigh: step % 2 === 0, tunerFailed: step % 3 === 0, powerReduced: step % 5 === 0 };
      Object.assign(sim.radio, { ...world, signalStrength: step % 21 });
      await clock.advance(400);
      expect(await poll()).toEqual({ ...world, receiveStrength: step % 21, transmitStrength: 0 });
      expect(sim.priority).toBe('remote');
    }
    await clock.advance(1300);
    expect(commands().replaceAll('\r', '')).toBe(`*${CAN}${EOT}`);
    expect(sim).toMatchObject({ readingOut: false, priority: 'local' });
    expect([bench.violations, clock.pendingTimers]).toEqual([[], 0]);
  });

  test('has commands and their responses mixed into it', async () => {
    const { bench, radio, run, act, poll, commands, sim } = await polledRadio('always', { baudRate });
    await poll();
    await run(radio.frequency.set({ receiveHz: 14_074_000 }));
    expect(await act('bfo-up')).toBe(900);
    expect(commands()).toBe('*:;140740\rA');
    await act('tune');
    expect(await run(radio.settings.read('meter'))).toMatchObject({
      receiveStrength: 9,
      transmitStrength: 0,
    });
    expect([sim.readingOut, sim.radio.receiveHz, bench.violations]).toEqual([true, 14_074_000, []]);
  });
});

test('release ends the readout, and polls then leave the panel alone for 2 s', async () => {
  const { radio, run, poll, commands, sim, clock } = await polledRadio('always');
  await poll();
  const released = radio.release();
  expect(await poll()).toBeNull();
  await run(released);
  expect([commands(), sim.priority]).toEqual([`*${CAN}${EOT}`, 'local']);
  await clock.advance(1900);
  expect(await poll()).toBeNull();
  await clock.advance(200);
  expect(await poll()).toMatchObject({ receiveStrength: 9 });
});

test('no fault swaps the two strengths', async () => {
  for (const direction of ['toHost', 'toDevice'])
    for (const kind of ['drop', 'double', 'garble'])
      for (let skip = 0; skip < 8; skip++) {
        const { bench, poll, clock } = await polledRadio('always');
        bench.line.inject({ direction, kind, skip });
        for (let polls = 0; polls < 4; polls++) {
          expect(await poll(), `${kind} ${direction} ${skip}`).toMatchObject({
            receiveStrength: 9,
            transmitStrength: 0,
          });
          await clock.advance(150);
        }
      }
});

test('a readout that nobody asked for is ended', async () => {
  const { sim, clock } = await idleRadio();
  sim.receive(0x2a);
  await clock.advance(2000);
  expect(sim).toMatchObject({ readingOut: false, priority: 'local' });
});

test('closing ends the readout', async () => {
  const { radio, run, poll, commands } = await polledRadio('always');
  await poll();
  await run(radio.close());
  expect(commands()).toBe(`*${CAN}${EOT}\x10`);
});
