import { setTimeout as pause } from 'node:timers/promises';
import { connect } from '@rigport/core';
import { hamlib } from '@rigport/hamlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { netcat, startRigctld } from '../support/hamlib.js';
import { start } from '../support/processes.js';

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
    await expect.poll(() => radio.settings.get('afGain')).toBe(0.5);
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
