import { EventEmitter } from 'node:events';
import { hal } from '@rigport/hal';
import { microfsk } from '@rigport/microfsk';
import { HEARTBEAT_ANSWER } from '@rigport/panel';
import { skanti } from '@rigport/skanti';
import { describe, expect, test } from 'vitest';
import { simulatedStation } from '../../station/modem.fixture.js';
import { macroProblems } from './macros.js';
import { servePage } from './page-session.js';

/** A browser answers pings, and the script in its page answers heartbeats. */
async function openPage(config) {
  const rig = await simulatedStation(config);
  const page = { browserAnswers: true, scriptRuns: true };
  const replies = [];
  const socket = Object.assign(new EventEmitter(), {
    ping: () => queueMicrotask(() => page.browserAnswers && socket.emit('pong')),
    terminate: () => socket.emit('close'),
    send(text) {
      const message = JSON.parse(text);
      if (message.type === 'reply') replies.push(message);
      if (message.type === 'heartbeat' && page.scriptRuns) socket.emit('message', HEARTBEAT_ANSWER);
    },
  });
  servePage(socket, [rig.station], 'panel');
  const ask = async (verb, ...words) => {
    socket.emit('message', JSON.stringify({ id: 0, station: 'test', verb, words }));
    await rig.clock.until(() => replies.length > 0);
    return replies.pop();
  };
  return Object.assign(rig, { page, socket, ask });
}

test.each([
  ['is closed', ({ socket }) => socket.terminate()],
  ['freezes', ({ page }) => (page.scriptRuns = false)],
  ['vanishes', ({ page }) => (page.scriptRuns = page.browserAnswers = false)],
])('a page holds its key until it %s', async (_fate, end) => {
  const rig = await openPage({ modem: microfsk, transmit: { releaseOnDisconnect: 'never' } });
  await rig.ask('key');
  await rig.clock.advance(10_000);
  expect(rig.keyed()).toBe(true);
  end(rig);
  await rig.clock.advance(4500);
  expect(rig.keyed()).toBe(false);
});

describe('a macro', () => {
  test.each([hal, microfsk])('%#: is filled with mycall and their call', async (modem) => {
    const macros = { report: '{call} DE {MYCALL} K' };
    const { ask, peer, clock, world } = await openPage({ modem, settings: { mycall: 'n0aaa' }, macros });
    await ask('macro', 'report', ' N0BBB');
    await peer.script('\\wait_tx', '\\set_conf mycall N0CCC', '\\sync');
    await ask('macro', 'report', 'N0BBB');
    await clock.advance(10_000);
    expect(world.heard).toBe('N0BBB DE N0AAA KN0BBB DE N0CCC K');
  });

  test.each([
    [microfsk, 'CQ DE {mycall}', /\{mycall\} is empty; set mycall/, 1],
    [hal, 'CQ DE {mycall}', /\{mycall\} is empty; set mycall/, 1],
    [microfsk, '{call} 599', /\{call\} is empty/, 0],
    [microfsk, 'UR {rst}', /nothing fills \{rst\}/, 1],
    [microfsk, 'UR {}', /nothing fills \{\}/, 1],
  ])('%#: is not sent with a gap', async (modem, text, reason, problems) => {
    const rig = await openPage({ modem, macros: { text } });
    expect((await rig.ask('macro', 'text', ' ')).error).toMatch(reason);
    await rig.clock.advance(3000);
    expect([rig.keyUps, macroProblems(rig.station).length]).toEqual([0, problems]);
  });

  test('needs a modem', async () => {
    const { station } = await simulatedStation({ radio: skanti, macros: { CQ: 'CQ' } });
    expect(macroProblems(station)).toEqual([expect.stringContaining('no modem')]);
  });
});
