import { describe, expect, test } from 'vitest';
import { ACK, EOT, heldRadio, idleRadio, START_UP } from './radio.fixture.js';

const stateOf = (sim) => ({ ...sim.keyboard, ...sim.keyboard.registers, ...sim.radio });

describe('settings', () => {
  test.each([
    ['power', 'low', 'S', { power: 'low' }],
    ['power', 'medium-low', 'T', { power: 'medium-low' }],
    ['power', 'medium', 'U', { power: 'medium' }],
    ['power', 'medium-full', 'V', { power: 'medium-full' }],
    ['power', 'full', 'W', { power: 'full' }],
    ['agc', 'on', 'J', { agcOn: true }],
    ['agc', 'fast', 'JK', { agcOn: true, agcFast: true }],
    ['agc', 'slow', 'JL', { agcOn: true, agcFast: false }],
    ['agc', 'off', 'M', { agcOn: false }],
    ['speaker', true, '\x6b', { speaker: true }],
    ['speaker', false, '\x6c', { speaker: false }],
    ['preamp', true, 'm', { rfAmplifier: true }],
    ['preamp', false, 'n', { rfAmplifier: false }],
    ['attenuator', true, 'o', { attenuator: true }],
    ['attenuator', false, 'p', { attenuator: false }],
    ['squelch', true, 'q', { squelch: true }],
    ['squelch', false, 'r', { squelch: false }],
    ['duplex', true, 's', { duplex: true }],
    ['duplex', false, 't', { duplex: false }],
    ['transmitter', true, 'u', { transmitterOn: true, keyed: false }],
    ['transmitter', false, 'v', { transmitterOn: false }],
    ['tuningStep', '10', 'w0\r', { tuneRate: 0 }],
    ['tuningStep', 'programmable', 'w3\r', { tuneRate: 3 }],
    ['volume', 80, 'y19\r', { volume: 80 }],
    ['dimmer', 2, 'z2\r', { dimmer: 2 }],
  ])('%s %s', async (name, value, wire, state) => {
    const { bench, radio, run, sim } = await idleRadio({ powerWatts: 750 });
    sim.pressOnPanel('X');
    await run(radio.settings.set(name, value));
    expect(bench.take()).toBe(wire.padEnd(3, '\r'));
    expect(stateOf(sim)).toMatchObject(state);
    expect([radio.settings.get(name), bench.violations]).toEqual([value, []]);
  });

  test("volumeReversed suits a radio that follows the manual's table", async () => {
    const { sim } = await idleRadio({
      volumeParameter: 'volume',
      settings: { volume: 80, volumeReversed: true },
    });
    expect(sim.keyboard.volume).toBe(80);
  });

  test('a repeat is dropped under priority, but not after a relative key or the operator', async () => {
    const { bench, radio, run, act, clock } = await idleRadio();
    const set = () => run(radio.settings.set('squelch', true));
    await set();
    await set();
    await act('press', 'squelch');
    expect(radio.settings.get('squelch')).toBeUndefined();
    await set();
    await clock.advance(1200);
    await set();
    expect(bench.take()).toBe(`q\r\rIq${EOT}q\r\r`);
  });

  test('a mode brings its own AGC, and refuses one that the matrix forbids', async () => {
    const { radio, run, sim } = await idleRadio();
    await run(radio.mode.set('USB'));
    expect([radio.settings.get('agc'), sim.radio.agcFast]).toEqual(['slow', false]);
    await run(radio.mode.set('RTTY'));
    await expect(run(radio.settings.set('agc', 'off'))).rejects.toThrow('in RTTY the AGC can only be fast');
  });

  test.each([1100, 800, 0, -200])('the BFO is stepped to %i Hz', async (bfoHz) => {
    const { bench, radio, run, sim } = await idleRadio();
    await run(radio.settings.set('bfoHz', bfoHz));
    expect([sim.radio.bfoHz, bench.violations]).toEqual([bfoHz, []]);
  });

  test('the BFO arrives whatever is lost on the way, and says where it stops', async () => {
    for (const direction of ['toHost', 'toDevice'])
      for (let skip = 0; skip < 10; skip++) {
        const { bench, radio, run, sim } = await idleRadio();
        bench.line.inject({ direction, kind: 'drop', skip });
        await run(radio.settings.set('bfoHz', 1100));
        expect(sim.radio.bfoHz).toBe(1100);
      }
    const { radio, run } = await idleRadio();
    await expect(run(radio.settings.set('bfoHz', 5000))).rejects.toThrow('no further than 3000 Hz');
    expect(radio.settings.get('bfoHz')).toBe(3000);
  });
});

describe('actions', () => {
  test.each([
    [
      ['channel', 1221],
      ':131370\r;122900\rXC',
      { receiveHz: 13_137_000, transmitHz: 12_290_000, mode: 'USB' },
    ],
    [['select-2182'], '\x5f', { receiveHz: 2_182_000 }],
    [['select-500'], '\x60', { receiveHz: 500_000 }],
    [['bfo-up'], `A${ACK.repeat(3)}`, { bfoHz: 900 }],
    [['enter-bfo', -1600], 'x-16\r', { bfoHz: -1600 }],
    [['sensitivity', 2], 'OO', { sensitivity: 2 }],
    [['sensitivity', -1], 'N', { sensitivity: -1 }],
    [['press', 'tune-rate'], '?', { tuneRate: 2 }],
    [['press', 'speaker'], 'F', { speaker: false }],
    [['press', 'rf-amp'], 'G', { rfAmplifier: true }],
    [['press', 'ant-att'], 'H', { attenuator: true }],
    [['press', 'squelch'], 'I', { squelch: true }],
    [['press', 'volume-down'], 'P', { volume: 49 }],
    [['press', 'volume-up'], 'Q', { volume: 51 }],
    [['press', 'duplex'], 'g', { duplex: true }],
    [['press', 'dimmer-down'], 'h', { dimmer: 4 }],
    [['press', 'dimmer-up'], 'i', { dimmer: 5 }],
    [['press', 'tx-on-off'], 'j', { transmitterOn: true }],
    [['set-time', '09:30'], 'f0930\r', { time: '0930' }],
    [['beep'], '\x07', { beeps: 1 }],
    [['set-option-register', 255], '\x7b255\r', { option: 255 }],
    [['set-preset-register', 1], '\x7c1\r', { preset: 1 }],
  ])('%j', async (words, wire, state) => {
    const { bench, act, sim } = await heldRadio();
    await act(...words);
    expect(bench.take()).toBe(wire);
    expect(stateOf(sim)).toMatchObject(state);
    expect(bench.violations).toEqual([]);
  });

  test.each([
    [['channel', 833], 'not one of the duplex voice channels'],
    [['set-time', '24:00'], 'a time such as'],
    [['fill-scan', '518000'], 'outside the transmit range'],
    [['store', 77], 'to 76'],
    [['keys', 'Xc'], 'use the action send-alarm'],
  ])('%j is refused without a byte', async (words, message) => {
    const { bench, act } = await idleRadio();
    await expect(act(...words)).rejects.toMatchObject({
      code: 'invalid-argument',
      message: expect.stringContaining(message),
    });
    expect(bench.take()).toBe('');
  });

  test('a step moves the known dial, and the transmitter with it unless split', async () => {
    const { bench, radio, run, act, sim } = await idleRadio();
    await run(radio.frequency.set({ receiveHz: 7_050_000 }));
    await act('tune-up');
    expect(radio.status.state.tuning).toEqual({ receiveHz: 7_050_100 });
    await run(radio.frequency.set({ receiveHz: 7_050_100, transmitHz: 7_060_000 }));
    await run(radio.settings.set('tuningStep', '1000'));
    await act('tune-down');
    expect(bench.take()).toBe(':;70500\rw1\r>;70501\r;70600\rw2\r=');
    expect(radio.status.state.tuning).toEqual({ receiveHz: 7_049_100, transmitHz: 7_060_000 });
    expect(sim.radio).toMatchObject(radio.status.state.tuning);
  });

  test('a step after the operator has had the panel enters the frequency that clients will show', async () => {
    const { radio, run, act, sim, clock } = await idleRadio();
    await run(radio.frequency.set({ receiveHz: 7_050_000 }));
    await clock.advance(1200);
    sim.pressOnPanel(':;82910\r');
    await act('tune-up');
    expect(sim.radio).toMatchObject({ receiveHz: 7_050_100, transmitHz: 7_050_100 });
  });

  test.each([
    [80, undefined],
    [92, { receiveHz: 7_050_000 }],
  ])('after a recall, software %i has the dial %j', async (software, tuning) => {
    const { bench, radio, run, act, sim } = await idleRadio({ software });
    await run(radio.frequency.set({ receiveHz: 7_050_000 }));
    await act('store', 7);
    await act('channel', 401);
    await act('recall', 7);
    expect(bench.take()).toMatch(/d07\r.*<07\r/s);
    expect([sim.radio.receiveHz, radio.status.state.tuning]).toEqual([7_050_000, tuning]);
  });

  test('read-back sees what the operator did, on software 92 only', async () => {
    const { radio, act, sim } = await idleRadio({ software: 92 });
    sim.pressOnPanel(':;82910\rY');
    await act('read-back');
    expect(radio.status.state).toMatchObject({ tuning: { receiveHz: 8_291_000 }, mode: { name: 'LSB' } });
    await expect((await idleRadio()).act('read-back')).rejects.toMatchObject({ code: 'unsupported' });
  });

  test('reset unkeys first, and returns when the radio is back', async () => {
    const { bench, radio, run, act, sim } = await idleRadio();
    await run(radio.ptt.set(true));
    await act('reset');
    expect([bench.take(), sim.resets]).toEqual([`u"\r#!${START_UP}u`, 1]);
  });
});

describe('what must not be sent twice', () => {
  test.each([
    [['tune-up'], '>', 3],
    [['press', 'volume-up'], 'Q', 0],
    [['sensitivity', 1], 'O', 0],
    [['store', 5], 'd', 1],
    [['step-scan'], '%%', 1],
    [['scan-memories'], 'e', 0],
    [['keys', 'F'], 'F', 0],
  ])('%j fails after a lost ACK, and the radio stays usable', async (words, keys, skip) => {
    const { bench, radio, run, act, sim } = await heldRadio();
    bench.line.inject({ direction: 'toHost', kind: 'drop', skip });
    await expect(act(...words)).rejects.toMatchObject({ code: 'timeout' });
    expect(bench.take().split(keys)).toHaveLength(2);
    await act('end-scan');
    await run(radio.frequency.set({ receiveHz: 7_050_000 }));
    expect([sim.radio.receiveHz, sim.keyboard.memories.size, bench.violations]).toEqual([7_050_000, 0, []]);
  });

  test('a BFO step is confirmed by its response, and fails if that is lost', async () => {
    const { bench, act, sim } = await heldRadio();
    bench.line.inject({ direction: 'toHost', kind: 'drop' });
    expect(await act('bfo-up')).toBe(900);
    bench.line.inject({ direction: 'toHost', kind: 'drop', byte: 0x2b });
    await expect(act('bfo-up')).rejects.toMatchObject({ code: 'timeout' });
    expect([sim.radio.bfoHz, await act('bfo-up')]).toEqual([1000, 1100]);
  });
});

describe('scanning', () => {
  test('the buffer is filled and stepped under priority, and ending that resets the radio', async () => {
    const { bench, radio, run, act, sim, clock } = await heldRadio();
    await act('fill-scan', '4357000/4065000', '8291000');
    await act('step-scan', 2);
    await act('rewind-scan');
    await act('step-scan');
    expect(bench.take()).toBe('$:43570;40650:82910;82910\r%%%\r%\r%%\r');
    await clock.advance(20_000);
    expect([sim.radio.receiveHz, sim.resets, radio.status.state.tuning]).toEqual([4_357_000, 0, undefined]);
    await expect(run(radio.ptt.set(true))).rejects.toThrow('end-scan');
    await act('end-scan');
    await clock.advance(1);
    expect(sim).toMatchObject({ resets: 1, priority: 'local', link: 'commands' });
    await run(radio.ptt.set(true));
    expect(bench.violations).toEqual([]);
  });

  test("the radio's own scan keeps the dial until it is ended", async () => {
    const { radio, run, act, sim, clock } = await idleRadio();
    await act('scan-memories');
    await clock.advance(20_000);
    expect(sim.keyboard.scanning).toBe(true);
    await expect(run(radio.frequency.set({ receiveHz: 7_050_000 }))).rejects.toThrow('end-scan');
    await run(radio.release());
    expect([sim.keyboard.scanning, sim.priority]).toEqual([false, 'local']);
  });
});

describe('raw keys', () => {
  async function secondFunction(number) {
    const rig = await heldRadio();
    const reply = rig.radio.actions.run('keys', 'F', 'ENTER');
    await rig.clock.advance(110);
    rig.sim.runSecondFunction(number);
    return { ...rig, reply };
  }

  test.each([
    [244, { response: '+08', bfoHz: 800 }],
    [246, { response: '*V850709-800>', version: { released: '850709', version: 80, issue: 0 } }],
    [200, { response: '*01*02*0300>', selfTest: [{ test: 1 }, { test: 2 }, { test: 3, result: 0 }] }],
  ])('the response of second function %i is parsed', async (number, expected) => {
    const { bench, radio, run, reply, sim } = await secondFunction(number);
    expect(await run(reply)).toEqual(expected);
    expect(bench.take().slice(0, 2)).toBe('F\r');
    await run(radio.frequency.set({ receiveHz: 7_050_000 }));
    expect([sim.radio.receiveHz, radio.status.state.transmitting]).toEqual([7_050_000, false]);
  });

  test('a stop ends a self-test by a reset', async () => {
    const { radio, run, reply, sim, clock } = await secondFunction(200);
    const outcome = reply.catch((error) => error.code);
    await clock.advance(4000);
    expect(radio.status.state.transmitting).toBe(true);
    await run(radio.stopTransmitting());
    expect([await outcome, sim.resets, radio.status.state.transmitting]).toEqual(['cancelled', 1, false]);
  });

  test('an entry that they leave open is never completed', async () => {
    const { radio, run, act, entered } = await idleRadio();
    await act('keys', ':;280');
    await run(radio.mode.set('USB'));
    expect([...entered]).toEqual([2_182_000]);
  });
});
