import { describe, expect, test } from 'vitest';
import { ACK, CAN, heldRadio, idleRadio, newBench, START_UP } from './radio.fixture.js';

const NAK = '\x15';

/** Records both directions in the order of sending, with the radio's characters in brackets. */
function dialogue(bench) {
  let text = '';
  bench.line.on('byte', (direction, byte) => {
    const character = String.fromCharCode(byte);
    text += direction === 'toHost' ? `[${character}]` : character;
  });
  return () => text;
}

describe('the worked examples of §5.2', () => {
  test('5.2.1, a single command', async () => {
    const { bench, radio, run, act } = await idleRadio();
    await run(radio.settings.set('tuningStep', '100'));
    const heard = dialogue(bench);
    await act('tune-down');
    expect(heard()).toBe(`=[${ACK}]`);
  });

  test('5.2.2, the guard register set to 00100101', async () => {
    const { bench, act, sim } = await idleRadio();
    const heard = dialogue(bench);
    await act('set-guard-register', 0b00100101);
    expect(heard()).toBe(`\x7d[${ACK}]3[${ACK}]7[${ACK}]\r[${ACK}]`);
    expect(sim.keyboard.registers.guard).toBe(37);
  });

  test('5.2.3, BFO DOWN and its response after 100 ms', async () => {
    const { bench, act, clock } = await heldRadio();
    const heard = dialogue(bench);
    const startMs = clock.nowMs();
    expect(await act('bfo-down')).toBe(700);
    expect(heard()).toBe(`@[${ACK}][+]${ACK}[0]${ACK}[7]${ACK}`);
    expect(clock.nowMs() - startMs).toBeCloseTo(100 + (7 * 1000) / 30);
  });

  test('5.2.4, a single readout', async () => {
    const { bench, radio, run, sim } = await idleRadio();
    Object.assign(sim.radio, { powerReduced: true, signalStrength: 14 });
    const heard = dialogue(bench);
    expect(await run(radio.settings.read('meter'))).toEqual({
      receiveStrength: 14,
      transmitStrength: 0,
      swrHigh: false,
      tunerFailed: false,
      powerReduced: true,
    });
    expect(heard()).toBe(`*[${ACK}][z]${ACK}[n]${ACK}[\`]${CAN}[${ACK}]`);
  });

  test('5.2.5, KEY inserted in a continuous readout', async () => {
    const { bench, radio, run, sim, clock } = await idleRadio({ settings: { meterPolling: 'always' } });
    await run(radio.settings.set('transmitter', true));
    sim.radio.signalStrength = 1;
    await run(radio.settings.read('meter', 'polled'));
    const heard = dialogue(bench);
    await clock.advance(10);
    await run(radio.ptt.set(true));
    await clock.advance(70);
    expect(heard()).toBe(`${ACK}[a]"[${ACK}]${ACK}[t]${ACK}`);
    expect(bench.violations).toEqual([]);
  });

  test('5.2.6, a NAK in each direction while 12.3 kHz is entered', async () => {
    const { bench, radio, run, sim } = await idleRadio();
    bench.line.inject({ direction: 'toDevice', kind: 'garble', byte: 0x32 });
    bench.line.inject({ direction: 'toHost', kind: 'garble', skip: 4 });
    const heard = dialogue(bench);
    await run(radio.frequency.set({ receiveHz: 12_300 }));
    // The example goes on with ENTER, but that last ACK may be the default one.
    expect(heard().split('\x01')[0]).toBe(`:[${ACK}]1[${ACK}]2[${NAK}]2[${ACK}]3[${ACK}]${NAK}[${ACK}]`);
    expect(sim.radio.receiveHz).toBe(12_300);
  });

  test('5.2.7, starting the link to a radio that is deaf at first and then in a local entry', async () => {
    const bench = newBench();
    bench.simulator.pressOnPanel(':12');
    for (let lost = 0; lost < 3; lost++) bench.line.inject({ direction: 'toDevice', kind: 'drop' });
    const heard = dialogue(bench);
    await bench.open();
    const accepted = (keys) => [...keys].map((key) => `${key}[${ACK}]`).join('');
    expect(heard().split('(')[0]).toBe(
      '\x01\x01\x01' + accepted('\x01\x02\x18\r\r') + `\r[${NAK}]`.repeat(4) + accepted(`!${START_UP}`),
    );
  });
});
