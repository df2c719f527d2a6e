import { microfsk } from '@rigport/microfsk';
import { describe, expect, test } from 'vitest';
import { simulatedStation } from '../../station/modem.fixture.js';
import { caller } from './flrig.fixture.js';

const KEY = ['rig.set_ptt', '<i4>1</i4>'];
const PYTHON = { userAgent: 'Python-xmlrpc/3.11' };

async function shack(transmit = {}) {
  const rig = await simulatedStation({ modem: microfsk, transmit });
  const flrig = await rig.frontEnd('flrig');
  const kept = (identity) => caller(flrig, identity);
  const perCall =
    (identity) =>
    async (...call) => {
      const once = kept(identity);
      await once(...call);
      once.peer.socket.destroy();
    };
  const poll = async (durationMs, programs, everyMs = 250) => {
    for (let passedMs = 0; passedMs < durationMs; passedMs += everyMs) {
      for (const program of programs) await program('rig.get_vfo');
      await rig.clock.advance(everyMs);
    }
  };
  return Object.assign(rig, { kept, perCall, poll });
}

describe('a key lasts while its program lives, and drops when that dies', () => {
  test.each([
    ['kept', 'kept', PYTHON, PYTHON],
    ['kept', 'perCall', PYTHON, PYTHON],
    ['perCall', 'kept', PYTHON, PYTHON],
    ['perCall', 'perCall', PYTHON, { userAgent: 'node' }],
    ['perCall', 'perCall', { clientId: 'a' }, { clientId: 'b' }],
    ['kept', 'kept', { clientId: 'hamlib(1)' }, { clientId: 'hamlib(2)' }],
  ])('%s beside %s: %j and %j', async (style, otherStyle, identity, otherIdentity) => {
    const rig = await shack();
    const [owner, other] = [rig[style](identity), rig[otherStyle](otherIdentity)];
    await rig.poll(3000, [other, owner]);
    await owner(...KEY);
    await rig.poll(10_000, [other, owner]);
    expect([rig.keyed(), rig.keyUps]).toEqual([true, 1]);
    owner.peer?.socket.destroy();
    await rig.poll(1250, [other]);
    expect(rig.keyed()).toBe(false);
  });

  test.each(['auto', 'always'])('one that polls every 2 s, with %s', async (releaseOnDisconnect) => {
    const { perCall, poll, keyed, clock } = await shack({ releaseOnDisconnect });
    const owner = perCall(PYTHON);
    await poll(6000, [owner], 2000);
    await owner(...KEY);
    await poll(10_000, [owner], 2000);
    expect(keyed()).toBe(true);
    await clock.advance(2500);
    expect(keyed()).toBe(false);
  });

  test('one that begins to poll only after it has keyed', async () => {
    const { perCall, poll, keyed, clock } = await shack();
    const owner = perCall(PYTHON);
    await owner(...KEY);
    await poll(6000, [owner], 1500);
    expect(keyed()).toBe(true);
    await clock.advance(2000);
    expect(keyed()).toBe(false);
  });

  test.each([PYTHON, { clientId: 'a' }])(
    '%j, which keys on one connection and polls on another',
    async (who) => {
      const { kept, perCall, poll, keyed, clock } = await shack();
      const poller = kept(who);
      await poll(3000, [poller]);
      await perCall(who)(...KEY);
      await poll(10_000, [poller]);
      expect(keyed()).toBe(true);
      poller.peer.socket.destroy();
      await clock.advance(1200);
      expect(keyed()).toBe(false);
    },
  );

  test('one without a clientid that reconnects', async () => {
    const { kept, poll, keyed, clock } = await shack();
    const [first, second] = [kept(PYTHON), kept(PYTHON)];
    await first(...KEY);
    await clock.advance(3000);
    first.peer.socket.destroy();
    await clock.advance(500);
    await poll(5000, [second]);
    expect(keyed()).toBe(true);
    second.peer.socket.destroy();
    await clock.advance(1200);
    expect(keyed()).toBe(false);
  });
});

test.each(['kept', 'perCall'])('the end of a %s program that looks alike takes no key', async (style) => {
  const rig = await shack();
  const [owner, other] = [rig.kept(PYTHON), rig[style](PYTHON)];
  await owner(...KEY);
  await rig.poll(3000, [other]);
  other.peer?.socket.destroy();
  await rig.clock.advance(10_000);
  expect(rig.keyed()).toBe(true);
});

test.each([
  ['auto', true],
  ['always', false],
])("with %s, a script's key stays: %s", async (releaseOnDisconnect, stays) => {
  const { perCall, keyed, clock, station } = await shack({ releaseOnDisconnect });
  for (const call of [['rig.set_vfo', '7040000'], ['rig.set_mode', 'LSB'], ['rig.get_vfo'], KEY]) {
    await perCall(PYTHON)(...call);
    await clock.advance(1500);
  }
  expect(keyed()).toBe(stays);
  await clock.advance(20_000);
  expect([keyed(), station.clients.size]).toEqual([stays, 1]);
});
