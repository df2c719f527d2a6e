import { dspcom } from '@rigport/dspcom';
import { microfsk } from '@rigport/microfsk';
import { describe, expect, test } from 'vitest';
import { OK, simulatedStation } from '../../station/modem.fixture.js';
import { caller } from '../flrig/flrig.fixture.js';

async function cwdaemonRig(config = { modem: dspcom, settings: { dataMode: 'cw' } }) {
  const rig = await simulatedStation(config);
  const { datagram, replies } = await rig.frontEnd('cwdaemon');
  const send = (...datagrams) => datagrams.forEach((text) => datagram(text));
  return Object.assign(rig, { send, replies });
}

describe('cwdaemon', () => {
  test("takes a logger's start-up, and keys its message with the speed steps in their places", async () => {
    const { send, clock, world, peer } = await cwdaemonRig();
    const durationsMs = [];
    world.air.on('sent', ({ bytes, durationMs }) => bytes[0] === 0x35 && durationsMs.push(durationMs));
    send('\x1b0', '\x1b3800', '\x1bg70', '\x1b230', '\x1b71', '\x1bd2', '\x1b5', '5 +++++5-----5*\n\0');
    await clock.advance(15_000);
    expect(world.heard.trim()).toBe('5 55+');
    expect(durationsMs.map((durationMs) => Math.round((30 * durationsMs[0]) / durationMs))).toEqual([
      30, 40, 30,
    ]);
    expect(await peer.script('l KEYSPD', 't')).toBe('30\n0\n');
  });

  test('replies once a message is keyed, and with break when it was aborted', async () => {
    const { send, clock, world, replies, keyed } = await cwdaemonRig();
    send('\x1bh7', 'TEST', 'K^');
    await clock.until(() => replies.length > 0);
    expect(world.heard).toMatch(/^TEST/);
    await clock.advance(5000);
    send('\x1bh8', 'CQ CQ CQ CQ ++CQ CQ', 'NEVER');
    await clock.advance(1000);
    send('\x1b4');
    await clock.advance(20_000);
    expect([replies, keyed()]).toEqual([['h7\r\n', 'K\r\n', 'break\r\n'], false]);
    expect(world.heard).toMatch(/^TESTKC?Q?$/);
  });

  test('replies break to a message that is refused, or lost with its modem', async () => {
    const config = { modem: microfsk, transmit: { ranges: [[7e6, 7.2e6]] } };
    const { send, clock, replies, peer, benches } = await cwdaemonRig(config);
    send('\x1bh1', 'REFUSED');
    await clock.advance(1000);
    await peer.ask('F 7040000');
    send('RYRYRYRYRYRYRYRY^');
    await clock.advance(1000);
    benches.modem.line.unplug();
    await clock.advance(10_000);
    expect(replies).toEqual(['break\r\n', 'break\r\n']);
  });

  test('a speed belongs to the text after it, and an unkey to the text before it', async () => {
    const { send, clock, world, keyed } = await cwdaemonRig();
    const durationsMs = [];
    world.air.on('sent', ({ bytes, durationMs }) => bytes[0] === 0x35 && durationsMs.push(durationMs));
    send('\x1b220', '\x1ba1', '55', '\x1b240', '5', '\x1ba0', '\x1ba1', '\x1b220', '5', '\x1ba0');
    await clock.advance(15_000);
    expect(durationsMs.map((ms) => Math.round((20 * durationsMs[0]) / ms))).toEqual([20, 20, 40, 20]);
    expect(keyed()).toBe(false);
  });

  test('warns once of each thing that has no effect', async () => {
    const { send, clock, log } = await cwdaemonRig();
    send('\x1b3800', '\x1b3700', '\x1b2500', '\x1bc1');
    await clock.advance(3000);
    expect(log.filter((line) => line.startsWith('warn')).sort()).toEqual(
      [/ignored ESC 3/, /can't send 500 WPM/, /only the PTT/].map((words) => expect.stringMatching(words)),
    );
  });

  test('a key that no datagram ends drops at the time limit', async () => {
    const { send, clock, keyed } = await cwdaemonRig({ modem: microfsk, transmit: { maxKeySeconds: 10 } });
    send('\x1ba1');
    await clock.advance(9000);
    expect(keyed()).toBe(true);
    await clock.advance(2000);
    expect(keyed()).toBe(false);
  });

  test("an idle abort does not touch another client's transmission", async () => {
    const { send, clock, world, peer } = await cwdaemonRig();
    await peer.ask('b CQ TEST');
    await clock.advance(500);
    send('\x1b4');
    expect(await peer.ask('\\wait_morse')).toBe(OK);
    expect(world.heard).toBe('CQ TEST');
  });

  test('sends RTTY on an RTTY modem, where + and - are text, and tunes for the time asked', async () => {
    const { send, clock, world, keyed } = await cwdaemonRig({ modem: microfsk });
    send('\x1b230', '\r599-001+ ');
    await clock.advance(5000);
    expect([world.heard, keyed()]).toEqual(['\r\n599-001+ ', false]);
    send('\x1bc6');
    await clock.advance(5900);
    expect(keyed()).toBe(true);
    await clock.advance(500);
    expect(keyed()).toBe(false);
  });
});

test("rigctld's Morse puts the modem into CW, and t is 1 while it sends", async () => {
  const { peer, world, clock, keyed } = await simulatedStation({ modem: dspcom });
  expect(await peer.script('b 73 ☺', '\\get_data_mode')).toBe('RPRT -1\nbaudot\n');
  expect(await peer.script('L KEYSPD 25', '\\send_morse cq de n0call', 't', '\\wait_morse', 't')).toBe(
    `${OK}${OK}1\n${OK}0\n`,
  );
  expect(world.heard).toBe('CQ DE N0CALL');
  await peer.ask('b CQ CQ CQ CQ');
  await clock.advance(1000);
  expect(await peer.script('\\stop_morse', '\\sync', 't')).toBe(`${OK}${OK}0\n`);
  expect(keyed()).toBe(false);
});

test("flrig's CW takes a letter before [, and never keys a bracket", async () => {
  const { frontEnd, world, clock, keyed } = await simulatedStation({ modem: dspcom });
  const call = caller(await frontEnd('flrig'));
  await call('rig.cwio_set_wpm', '<i4>28</i4>');
  for (const character of ']c[') await call('rig.cwio_text', character);
  await call('rig.set_ptt', '<i4>1</i4>');
  for (const character of 'q 5nn]') await call('rig.cwio_text', character);
  await call('rig.set_ptt', '<i4>0</i4>');
  await clock.advance(10_000);
  expect([world.heard, keyed(), await call('rig.cwio_get_wpm')]).toEqual(['CQ 5NN', false, '28']);
});
