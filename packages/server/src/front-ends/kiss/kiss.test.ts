import { KissDecoder, kissFrame } from '@rigport/core';
import { dspcom } from '@rigport/dspcom';
import { hal } from '@rigport/hal';
import { skanti } from '@rigport/skanti';
import { expect, test } from 'vitest';
import { ALL_BYTES, linkedPair, simulatedStation, stationPair } from '../../station/modem.fixture.js';

/** N0AAA-7 to APRS, UI, no layer 3. */
const HEADER = Buffer.from('82a0a4a64040e09c60828282406f03f0', 'hex').toString('latin1');

const frame = (text, type = 0) => kissFrame(type, Buffer.from(text, 'latin1'));
const payloads = (peer) =>
  new KissDecoder()
    .push(Buffer.from(peer.received, 'latin1'))
    .map(({ payload }) => Buffer.from(payload).toString('latin1'));
const clientOf = async (rig) => (await rig.frontEnd('kiss')).connect();

test('frames pass between two TNCs whole, to every client there, whatever the fragmentation', async () => {
  const { a, b, clock } = await stationPair(dspcom, dspcom, 'packet1200');
  const [sender, kiss] = [await clientOf(a), await b.frontEnd('kiss')];
  const listeners = [kiss.connect(), kiss.connect()];
  const frames = [HEADER + ALL_BYTES, `${HEADER}second`];
  for (const byte of [...frame(frames[0]), ...frame(frames[1]).subarray(1)]) sender.send([byte]);
  await clock.advance(15_000);
  expect([...listeners, sender].map(payloads)).toEqual([frames, frames, []]);
  expect([a.station.status.ptt, a.benches.modem.violations]).toEqual([false, []]);
});

test('channel parameters reach the TNC, and no client can take it out of its mode', async () => {
  const { a, b, clock } = await stationPair(dspcom, dspcom, 'packet1200');
  const [sender, listener] = [await clientOf(a), await clientOf(b)];
  const commands = [frame('\x28', 1), frame('\xc0', 2), frame('\x05', 3), frame('', 0xff), frame('x', 6)];
  sender.send(Buffer.concat([...commands, frame(`${HEADER}port 1`, 0x10), frame(`${HEADER}still here`)]));
  await clock.advance(10_000);
  expect(
    await a.peer.script(
      '\\get_conf packetTxDelayMs',
      '\\get_conf packetPersistence',
      '\\get_conf packetSlotTimeMs',
    ),
  ).toBe('400\n192\n50\n');
  expect(payloads(listener)).toEqual([`${HEADER}still here`]);
  expect(a.log).toContainEqual(expect.stringContaining('dropped a frame: it is for port 1'));
});

test('an ACKMODE frame and a command without effect are warnings', async () => {
  const { a, clock, world } = await stationPair(dspcom, dspcom, 'packet1200');
  (await clientOf(a)).send(Buffer.concat([frame(`id${HEADER}x`, 0x0c), frame('\x05', 4), frame('\x06', 4)]));
  await clock.advance(5000);
  expect([world.heard, a.log.filter((line) => line.startsWith('warn'))]).toEqual([
    '',
    [expect.stringContaining('no ACKMODE'), expect.stringContaining('ignored KISS command 04')],
  ]);
});

test('a frame that host mode can not send as it is, is dropped with the reason', async () => {
  const { a, clock, world } = await stationPair(dspcom, dspcom, 'packet1200');
  (await clientOf(a)).send(frame(`${HEADER.slice(0, -2)}\x3f`));
  await clock.advance(10_000);
  expect(world.heard).toBe('');
  expect(a.log).toContainEqual(expect.stringMatching(/^warn .*packet failed: .*UI/));
});

test.each(['packet1200', 'baudot'])(
  'in %s, a stop takes the rest of a burst of frames with it',
  async (dataMode) => {
    const rig = await simulatedStation({
      radio: skanti,
      modem: dspcom,
      settings: { dataMode, mycall: 'N0AAA' },
    });
    const sender = await clientOf(rig);
    const framed = (text) => frame(dataMode === 'baudot' ? text : HEADER + text);
    await rig.peer.ask('F 14105000');
    sender.send(Buffer.concat([framed('ONE'), framed('TWO'), framed('THREE').subarray(0, 3)]));
    await rig.clock.advance(10);
    await rig.peer.script('T 0', '\\sync');
    await rig.clock.advance(10_000);
    expect(rig.world.heard).toBe('');
    sender.send(framed('THREE').subarray(3));
    await rig.clock.advance(10_000);
    expect(rig.world.heard).toContain('THREE');
  },
);

test('on an RTTY modem a payload is text, and received text comes back as frames', async () => {
  const { a, b, clock } = await stationPair(hal, hal, 'baudot');
  const listener = await clientOf(b);
  (await clientOf(a)).send(frame('cq test'));
  await clock.advance(10_000);
  expect(payloads(listener).join('')).toBe('CQ TEST');
});

test('on an 8-bit link, frames keep their boundaries', async () => {
  const { a, b, clock } = await linkedPair(hal, dspcom, 'pactor');
  const listener = await clientOf(b);
  (await clientOf(a)).send(Buffer.concat([frame(ALL_BYTES), frame('a'), frame('b')]));
  await clock.advance(60_000);
  expect(payloads(listener)).toEqual([ALL_BYTES, 'a', 'b']);
});
