import { setTimeout as pause } from 'node:timers/promises';
import { connect, systemClock } from '@rigport/core';
import { hamlib } from '@rigport/hamlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { serveStation } from '../../packages/server/src/station/rig.fixture.js';
import { netcat, startRigctld } from '../support/hamlib.js';
import { start } from '../support/processes.js';
import { MEMORY, MODES, rigctldFor, Ts590, VFO_A, VFO_B } from '../support/ts590.js';

// rigctld 4.5.4 closes a departed client's descriptor three times, and so now and then hangs up on one that has just
// arrived. These two therefore give a new connection a second try after a pause, as a station would.
const RETRY_MS = 300;

async function open(port, options = {}) {
  const attempt = () =>
    connect(hamlib, { path: `127.0.0.1:${port}`, settings: { pollIntervalMs: 50 }, ...options });
  const radio = await attempt().catch((error) =>
    error.code === 'port' ? pause(RETRY_MS).then(attempt) : Promise.reject(error),
  );
  onTestFinished(() => radio.close());
  return radio;
}
const tell = async (port, input) =>
  (await netcat(port, input)) || pause(RETRY_MS).then(() => netcat(port, input));

const lost = (radio) => new Promise((resolve) => radio.status.once('close', resolve));

describe.each([
  ['plain', []],
  ['VFO', ['-o']],
])('in %s mode', (_mode, flags) => {
  /** `other` is a second client of rigctld, in whose lines `@` stands where VFO mode wants a name. */
  async function serve(...more) {
    const { port } = await startRigctld(...flags, ...more);
    const other = (...lines) =>
      tell(port, `${lines.join('\n').replaceAll('@', flags.length > 0 ? 'currVFO' : '')}\n`);
    return { port, other };
  }

  test('describes the dummy radio, and unkeys it on opening and closing', async () => {
    const { port, other } = await serve();
    expect(await other('T @ 1', 't @')).toBe('RPRT 0\n1\n');
    const radio = await open(port);
    expect(await other('t @')).toBe('0\n');
    expect(radio.status.state).toEqual({
      transmitting: false,
      identity: expect.stringMatching(/^Hamlib model 1, Hamlib \d/),
      tuning: { receiveHz: 145_000_000 },
      mode: { name: 'FM', passbandHz: 15_000 },
    });
    const ranges = [[150_000, 1_500_000_000]];
    expect(radio.description).toMatchObject({
      frequency: {
        receiveRanges: ranges,
        transmitRanges: ranges,
        stepHz: 1,
        split: true,
        powerWatts: [5, 100],
      },
      modes: { USB: { passbandsHz: [2400, 1800, 3000] } },
      settings: { attenuatorDb: { enum: [0, 10, 20, 30] } },
    });

    await radio.ptt.set(true);
    expect(await other('t @')).toBe('1\n');
    await radio.close();
    expect(await other('t @')).toBe('0\n');
  });

  test('sets frequency, every mode, and split', async () => {
    const { port, other } = await serve();
    const radio = await open(port);
    for (const name of Object.keys(radio.description.modes)) {
      await radio.mode.set(name);
      expect(await other('m @')).toBe(`${name}\n${radio.status.state.mode.passbandHz}\n`);
    }
    await radio.mode.set('USB', 1800);
    const tuning = { receiveHz: 14_074_000, transmitHz: 14_076_000 };
    await radio.frequency.set(tuning);
    expect(await other('f @', 'm @', 's @', 'i @', 'x @')).toBe(
      '14074000\nUSB\n1800\n1\nVFOB\n14076000\nUSB\n1800\n',
    );
    expect(await radio.frequency.read()).toEqual(tuning);
    await radio.frequency.set({ receiveHz: 7_074_000 });
    expect(await other('f @', 's @')).toBe('7074000\n0\nVFOA\n');
  });

  test('follows what another client does', async () => {
    const { port, other } = await serve();
    const radio = await open(port);
    await other('F @ 3573000', 'M @ CW 500', 'S @ 1 VFOB', 'I @ 3574000', 'L @ AF 0.5', ';f @');
    await radio.settings.refresh('afGain');
    expect(radio.settings.get('afGain')).toBe(0.5);
    await expect
      .poll(() => radio.status.state)
      .toMatchObject({
        tuning: { receiveHz: 3_573_000, transmitHz: 3_574_000 },
        mode: { name: 'CW', passbandHz: 500 },
      });
    await other('T @ 1');
    await expect.poll(() => radio.status.state.transmitting).toBe(true);
  });

  test('passes on every level and function', async () => {
    const { port, other } = await serve();
    const { settings, description } = await open(port);
    for (const [getter, bindings] of [
      ['l', description.hamlib.levels],
      ['u', description.hamlib.functions],
    ]) {
      for (const [name, { source, values }] of Object.entries(bindings)) {
        const spec = description.settings[source];
        if (!spec) {
          expect(Number(await settings.read(source)), name).not.toBeNaN();
          continue;
        }
        const value = spec.enum?.[1] ?? { boolean: true, number: 0.5, integer: 30 }[spec.type];
        await settings.set(source, value);
        expect(Number(await other(`${getter} @ ${name}`)), name).toBe(values?.[value] ?? value);
      }
    }
    const names = ({ settings, readings }) => Object.keys({ ...settings, ...readings });
    expect(names(description)).toEqual(names(hamlib.description));
  });

  test('runs VFO operations, and stays open after a refusal', async () => {
    const { port, other } = await serve();
    const radio = await open(port);
    await expect(radio.actions.run('band-up')).rejects.toMatchObject({ code: 'unsupported' });
    await other('\\set_lock_mode 1');
    await expect(radio.mode.set('LSB')).rejects.toMatchObject({ code: 'rejected' });
    await radio.actions.run('exchange-vfos');
    expect(radio.status.state.tuning).toEqual({ receiveHz: 146_000_000 });
    await radio.actions.run('tune');
    expect(radio.status.state.transmitting).toBe(true);
    await expect.poll(() => radio.status.state.transmitting).toBe(false);
  });

  test('opens a rigctld without PTT', async () => {
    const { port, other } = await serve('-P', 'NONE');
    const radio = await open(port);
    expect([radio.ptt, radio.description.capabilities]).toEqual([undefined, []]);
    await radio.stopTransmitting();
    await radio.frequency.set({ receiveHz: 7_050_000 });
    expect(await other('f @')).toBe('7050000\n');
  });
});

test('a radio that is switched off is away until it is on again', async () => {
  const { port } = await startRigctld();
  const loss = lost(await open(port));
  await tell(port, '\\set_powerstat 0\n');
  const off = { code: 'timeout', message: expect.stringContaining('switched off') };
  expect(await loss).toMatchObject(off);
  await expect(open(port)).rejects.toMatchObject(off);
  await tell(port, '\\set_powerstat 1\n');
  expect((await open(port)).status.state.tuning).toEqual({ receiveHz: 145_000_000 });
});

test('reports the end of rigctld, and opens its successor, which is in the other mode', async () => {
  const first = await startRigctld();
  const radio = await open(first.port);
  await radio.ptt.set(true);
  const loss = lost(radio);
  first.child.kill('SIGKILL');
  await first.exited;
  expect(await loss).toMatchObject({ code: 'port' });
  expect(radio.status.state.transmitting).toBe(true);
  await expect(radio.mode.set('USB')).rejects.toMatchObject({ code: 'port' });
  await expect(open(first.port)).rejects.toThrow('nothing listens there');

  start('rigctld', ['-m', 1, '-P', 'RIG', '-o', '-T', '127.0.0.1', '-t', first.port]);
  await expect.poll(() => tell(first.port, '\\chk_vfo\n')).toBe('1\n');
  const again = await open(first.port, { interrupted: true });
  await again.frequency.set({ receiveHz: 7_050_000 });
  expect(await tell(first.port, 'f currVFO\nt currVFO\n')).toBe('7050000\n0\n');
});

describe('a TS-590S behind its own back end', () => {
  /** A station that may transmit on 20 m only. `ask` sends lines as a client, and returns the last one's reply. */
  async function stationWith(found = {}) {
    const radio = Object.assign(new Ts590(), found);
    const port = await rigctldFor(radio);
    await pause(RETRY_MS);
    const { station, connect } = serveStation(systemClock, {
      radio: { plugin: hamlib, path: `127.0.0.1:${port}` },
      transmit: { ranges: [[14_000_000, 14_350_000]] },
    });
    onTestFinished(() => station.close());
    await station.start();
    await expect.poll(() => station.status.online).toBe(true);
    const peer = connect();
    async function ask(...lines) {
      for (const line of lines) {
        peer.take();
        peer.send(`${line}\n`);
        await expect.poll(() => peer.received, { interval: 2 }).not.toBe('');
      }
      return peer.take().trim();
    }
    const done = (...lines) => ask(...lines, '\\sync');
    return { radio, port, station, ask, done };
  }

  test.each([0, 200, 1700])('is not keyed outside the ranges %i ms after A/B', async (delayMs) => {
    const { radio, port, ask, done } = await stationWith();
    expect(await done('F 14074000')).toBe('RPRT 0');
    radio.pressAB();
    await pause(delayMs);
    await done('T 1');
    expect([radio.keyUps, await ask('f')]).toEqual([[], '7030000']);
    expect(await done('F 14080000', 'M USB 0', 'T 1')).toBe('RPRT 0');
    expect(radio.keyUps).toMatchObject([{ hz: 14_080_000, mode: MODES.USB }]);
    expect([await done('T 0'), radio.transmitting]).toEqual(['RPRT 0', false]);
    expect(await tell(port, '\\get_cache\n')).toBe('500\n');
  });

  test('gets no order from an idle station, and tells its power when asked', async () => {
    const { radio, station, ask, done } = await stationWith();
    await station.controls.get('strengthDb');
    await pause(10_000);
    await done('T 1', 'T 0');
    expect(radio.orders.filter((order) => /^(PC|MG|F)/.test(order))).toEqual([]);
    expect(await ask('l RFPOWER')).toBe('0.500000');
    radio.watts = 20;
    expect([await ask('l RFPOWER'), await ask('\\get_conf micGain')]).toEqual(['0.200000', '0.4']);
    await done('T 1');
    radio.orders.length = 0;
    expect([await ask('l RFPOWER'), radio.orders]).toEqual(['0.200000', []]);
  });

  describe.each([
    ['VFO A', VFO_A, VFO_A],
    ['VFO B', VFO_B, VFO_B],
    ['VFO A in split', VFO_A, VFO_B],
    ['VFO B in split', VFO_B, VFO_A],
  ])('found on %s', (_where, receiveOn, transmitOn) => {
    test('transmits in and out of split where it was told to', async () => {
      const { radio, done } = await stationWith({ receiveOn, transmitOn });
      for (const line of ['F 14074000', 'M USB 0', 'S 1 VFOB', 'I 14075500', 'T 1', 'T 0', 'S 0 VFOA', 'T 1'])
        expect(await done(line), line).toBe('RPRT 0');
      expect(radio.keyUps).toMatchObject([
        { hz: 14_075_500, mode: MODES.USB },
        { hz: 14_074_000, mode: MODES.USB },
      ]);
    });
  });

  test.each([
    ['a memory', MEMORY, MEMORY],
    ['a memory in split', MEMORY, VFO_A],
    ['VFO B in split', VFO_B, VFO_A],
  ])('found on %s, it is not keyed on a guess', async (_where, receiveOn, transmitOn) => {
    const dials = [7_030_000, 14_200_000, 3_600_000].map((hz) => ({ hz, mode: MODES.USB }));
    const { radio, ask, done } = await stationWith({ receiveOn, transmitOn, dials });
    await done('T 1');
    expect([radio.keyUps, await ask('f')]).toEqual([[], String(dials[receiveOn].hz)]);
  });

  test.each([
    ['FA', 'F 14074000', 'f', '14200000'],
    ['MD', 'M CW 0', 'm', 'USB\n2200'],
    ['TX', 'T 1', 't', '0'],
  ])('an ignored %s is no success', async (command, setter, getter, value) => {
    const { radio, ask, done } = await stationWith();
    radio.ignored.add(command);
    expect([await done(setter), await ask(getter)]).toEqual(['RPRT -9', value]);
  });
});
