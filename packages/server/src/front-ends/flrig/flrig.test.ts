import { microfsk } from '@rigport/microfsk';
import { skanti } from '@rigport/skanti';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { simulatedStation } from '../../station/modem.fixture.js';
import { caller, request } from './flrig.fixture.js';
import { parseCall } from '../common/xml-rpc.js';

async function flrigRig(config = { modem: microfsk }) {
  const rig = await simulatedStation(config);
  const flrig = await rig.frontEnd('flrig');
  const call = caller(flrig);
  const type = async (...characters) => {
    for (const character of characters) await call('rig.fskio_text', character);
  };
  return Object.assign(rig, { flrig, call, type });
}

test('the dial and PTT, each answered within 200 ms', async () => {
  const { call, clock, benches } = await flrigRig({ radio: skanti });
  await call('rig.set_vfo', '<double>14070040.000000</double>');
  await call('rig.set_mode', '<string>LSB</string>');
  await call('rig.set_ptt', '<i4>1</i4>');
  const polls = ['get_vfo', 'get_mode', 'get_sideband', 'get_bw', 'get_bws', 'get_ptt'];
  const answers = [];
  for (const poll of polls) answers.push(await call(`rig.${poll}`));
  expect(answers).toEqual(['14070000', 'LSB', 'L', '2400', 'Bandwidth|2400', '1']);
  await clock.advance(2000);
  expect(benches.radio.simulator.radio).toMatchObject({
    transmitHz: 14_070_000,
    mode: 'LSB',
    transmitting: true,
  });
  expect(await call('rig.set_vfo', 'nowhere')).toMatch(/^-1\|.*not a frequency/);
  expect(await call('constructor')).toBe('-11|constructor: unknown method name');
});

describe("fldigi's RTTY", () => {
  test('is drained after ], with blanks, entities, line ends and split UTF-8 intact', async () => {
    const rig = await flrigRig();
    await rig.type('[');
    await rig.call('rig.set_ptt', '<i4>1</i4>');
    await rig.type(...'c 5', '\r', '\n', '\xc3', '\xa9', '&apos;', '&lt;');
    await rig.clock.advance(5000);
    await rig.type(...'K K K', ']');
    await rig.call('rig.set_ptt', '<i4>0</i4>');
    await rig.clock.until(() => !rig.keyed());
    expect([rig.world.heard, rig.keyUps]).toEqual(["C 5\r\nE'K K K", 1]);
  });

  test('is discarded when PTT drops without ]', async () => {
    const { call, type, clock, world, keyed } = await flrigRig();
    await type('[', ...'RYRYRYRYRYRY');
    await call('rig.set_ptt', '<i4>0</i4>');
    await clock.advance(500);
    expect([keyed(), world.heard.length < 4]).toEqual([false, true]);
  });

  test('keys a radio that was keyed first until the text is out', async () => {
    const { call, type, clock, world, benches } = await flrigRig({ radio: skanti, modem: microfsk });
    const { radio } = benches.radio.simulator;
    await call('rig.set_ptt', '<i4>1</i4>');
    await type('[', ...'RYRYRY', ']');
    await call('rig.set_ptt', '<i4>0</i4>');
    await clock.until(() => radio.transmitting);
    await clock.until(() => !radio.transmitting, 5000);
    expect(world.heard).toBe('RYRYRY');
  });

  test('does not key again after a stop from elsewhere, until its next over', async () => {
    const rig = await flrigRig();
    await rig.type('[', 'R');
    await rig.clock.advance(1000);
    await rig.peer.script('T 0', '\\sync');
    expect(await rig.call('rig.fskio_text', 'Y')).toMatch(/^-9\|the transmitter was released/);
    await rig.clock.advance(3000);
    await rig.type(']', '[', 'K', ']');
    await rig.clock.advance(3000);
    expect([rig.world.heard, rig.keyUps, rig.keyed()]).toEqual(['RK', 2, false]);
  });

  test('survives a reconnection, and stops when fldigi is gone', async () => {
    const { flrig, call, type, clock, keyed } = await flrigRig();
    await type('[');
    await clock.advance(3000);
    call.peer.socket.destroy();
    await clock.advance(300);
    const again = caller(flrig);
    await again('rig.get_vfo');
    await clock.advance(3000);
    expect(keyed()).toBe(true);
    again.peer.socket.destroy();
    await clock.advance(1200);
    expect(keyed()).toBe(false);
  });
});

test('PTT works after text that had no brackets, and stops the text of others after a stray ]', async () => {
  const { call, type, clock, keyed, peer } = await flrigRig();
  await type('R');
  await clock.advance(3000);
  await call('rig.set_ptt', '<i4>1</i4>');
  await clock.advance(3000);
  expect(keyed()).toBe(true);
  await call('rig.set_ptt', '<i4>0</i4>');
  await type(']');
  await peer.ask(`\\send_text ${'RY'.repeat(50)}`);
  await call('rig.set_ptt', '<i4>0</i4>');
  await clock.advance(1000);
  expect(keyed()).toBe(false);
});

test.each([
  [{ radio: skanti }, 'rig.fskio_text', ['CQ'], /no modem/],
  [{ radio: skanti }, 'rig.fskio_text', ['['], /no modem/],
  [{ modem: microfsk, transmit: { ranges: [[7e6, 7.2e6]] } }, 'rig.fskio_text', ['CQ'], /not transmitting/],
  [{ modem: microfsk, transmit: { ranges: [[7e6, 7.2e6]] } }, 'rig.fskio_text', ['['], /not transmitting/],
  [{ modem: microfsk }, 'rig.fskio_text', [], /text is missing/],
  [{ modem: microfsk }, 'rig.cwio_text', ['CQ'], /morse/],
  [{ modem: microfsk }, 'rig.set_bw', ['500'], /set the mode/],
  [{ modem: microfsk }, 'rig.set_notch', ['1000'], /no notch/],
  [{ modem: microfsk }, 'rig.set_power', ['10'], /unknown method/],
  [{ modem: microfsk }, 'rig.shutdown', [], /goes on running/],
])('%#: what has no effect is a fault, and a warning', async (config, method, values, reason) => {
  const { call, log } = await flrigRig(config);
  expect(await call(method, ...values)).toMatch(new RegExp(`^-\\d+\\|.*${reason.source}`));
  expect(log).toContainEqual(expect.stringContaining(`warn test: flrig: refused ${method}`));
});

test.each(['get_smeter', 'get_pwrmeter', 'cwio_get_wpm'])(
  '%s is empty where nothing measures it',
  async (name) => {
    expect(await (await flrigRig()).call(`rig.${name}`)).toBe('');
  },
);

test.each([
  ['from a web page', (text) => text.replace('Host:', 'Origin: http://example.org\r\nHost:'), 403],
  ['that is too long', (text) => text.replace(/length: \d+/, 'length: 9999999'), 413],
  ['that is no POST', (text) => text.replace('POST', 'GET'), 405],
])('a request %s is refused', async (_kind, alter, status) => {
  const { flrig, clock, keyed } = await flrigRig();
  const peer = flrig.connect();
  peer.send(alter(request('rig.set_ptt', '<i4>1</i4>')));
  await clock.advance(1000);
  expect([peer.take().slice(0, 12), keyed()]).toEqual([`HTTP/1.1 ${status}`, false]);
});

test('any text survives as a parameter, bare or typed', () => {
  const escape = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&#60;');
  const latin1 = fc.string({ unit: fc.nat(255).map((code) => String.fromCharCode(code)) });
  const property = fc.property(latin1, latin1, (bare, typed) => {
    expect(parseCall(request('m', escape(bare), `\n<string>${escape(typed)}</string>\n`)).parameters).toEqual(
      [bare, typed],
    );
  });
  fc.assert(property, { seed: 1 });
});
