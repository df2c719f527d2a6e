import { dspcom } from '@rigport/dspcom';
import { microfsk } from '@rigport/microfsk';
import { describe, expect, test } from 'vitest';
import { OK, simulatedStation } from '../../station/modem.fixture.js';
import { skantiRig } from '../../station/rig.fixture.js';

const LONG_TEXT = `\\send_text ${'RY'.repeat(100)}\n`;

/** A client that has been connected too long to be a one-shot, and another. */
async function twoClients(config = { modem: microfsk }) {
  const rig = await simulatedStation(config);
  const other = rig.connect();
  await rig.clock.advance(3000);
  return Object.assign(rig, { other });
}

describe('what was sent before a stop', () => {
  test.each(['T 1', '\\send_text MORE', 'b MORE', '\\connect N0BBB'])(
    '%s does not key after it',
    async (line) => {
      const rig = await twoClients({ modem: dspcom });
      rig.peer.send(`${LONG_TEXT}\\wait_tx\n${line}\nt\n`);
      await rig.clock.advance(2000);
      await rig.other.ask('T 0');
      await rig.clock.advance(5000);
      expect([rig.peer.take(), rig.keyUps]).toEqual([`${OK}RPRT -9\nRPRT -9\n0\n`, 1]);
      expect(await rig.peer.script('\\get_error', 'T 1')).toMatch(/waited for its turn\nRPRT 0\n$/);
    },
  );

  test.each(['G TUNE', '\\action tune'])('nor does %s', async (line) => {
    const { peer, connect, clock } = await skantiRig();
    peer.send(`F 14074000\n\\sync\n${line}\nt\n`);
    await clock.advance(200);
    await connect().ask('T 0');
    await clock.advance(10_000);
    expect(peer.take()).toBe(`${OK}${OK}RPRT -9\n0\n`);
  });

  test('nor does the unread backlog of a client that is held back', async () => {
    const rig = await twoClients();
    rig.peer.send(`${LONG_TEXT}\\wait_tx\n${`#${'-'.repeat(999)}\n`.repeat(300)}`);
    rig.peer.send('T 1\n');
    await rig.clock.advance(2000);
    await rig.other.ask('T 0');
    await rig.clock.advance(5000);
    expect([rig.peer.take(), rig.keyUps]).toEqual([`${OK}RPRT -9\nRPRT -9\n`, 1]);
  });

  test("still keys if the stop was the client's own", async () => {
    const { peer, clock, keyed } = await twoClients();
    peer.send('T 1\nT 0\nT 1\n');
    await clock.advance(2000);
    expect([peer.take(), keyed()]).toEqual([OK.repeat(3), true]);
  });
});

describe.each([
  ['is reset', (socket) => socket.destroy()],
  ['is half closed', (socket) => socket.push(null)],
])('when a connection %s', (_how, end) => {
  test('in \\wait_tx, its text stops, and what waited behind does not key', async () => {
    const rig = await twoClients();
    rig.peer.send(`${LONG_TEXT}\\wait_tx\n${LONG_TEXT}\\wait_tx\n`);
    await rig.clock.advance(1000);
    end(rig.peer.socket);
    await rig.clock.advance(1000);
    expect([rig.keyed(), rig.keyUps]).toEqual([false, 1]);
  });

  test('before its own text has begun, that stops too', async () => {
    const rig = await twoClients();
    await rig.other.ask('\\send_text RYRYRYRYRY');
    rig.peer.send(`\\wait_tx\n${LONG_TEXT}\\wait_tx\n`);
    await rig.clock.advance(10);
    end(rig.peer.socket);
    await rig.clock.advance(5000);
    expect([rig.keyed(), rig.world.heard.slice(0, 10)]).toEqual([false, 'RYRYRYRYRY']);
  });

  test("after its text has left, another client's goes on", async () => {
    const rig = await twoClients();
    await rig.peer.ask('\\send_text DE');
    await rig.other.ask(LONG_TEXT.trim());
    await rig.clock.advance(2000);
    end(rig.peer.socket);
    expect([await rig.other.ask('\\wait_tx'), rig.world.heard.length]).toEqual([OK, 202]);
  });

  test('while it holds the PTT, that drops even if another client holds it too', async () => {
    const rig = await twoClients();
    for (const peer of [rig.peer, rig.other]) await peer.ask('T 1');
    end(rig.peer.socket);
    await rig.clock.advance(1000);
    expect(rig.keyed()).toBe(false);
  });
});
