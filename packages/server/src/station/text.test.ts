import { MAX_PENDING_BYTES } from '@rigport/core';
import { microfsk } from '@rigport/microfsk';
import { skanti } from '@rigport/skanti';
import { describe, expect, test } from 'vitest';
import { OK, simulatedStation } from './modem.fixture.js';
import { MAX_UNREAD_BYTES, ReceivedLog } from './received.js';

const keyer = (config?) => simulatedStation({ modem: microfsk, ...config });
const keyerWithRadio = (config?) => keyer({ radio: skanti, ...config });

describe('\\send_text', () => {
  test('keys, sends what an operator would expect, and unkeys after the last character', async () => {
    const rig = await keyer();
    expect(
      await rig.peer.script('\\send_text cq  dé ', '\\send_text n0call', '\\send_text \\r\\n\\x4b', 't'),
    ).toBe(`${OK.repeat(3)}1\n`);
    expect((await rig.peer.status()).txPending).toBe(16);
    expect(await rig.peer.script('\\wait_tx', 't')).toBe(`${OK}0\n`);
    expect([rig.world.heard, rig.keyUps, rig.keyed()]).toEqual(['CQ  DE N0CALL\r\nK', 1, false]);
  });

  test.each(['A@B', 'A\\x01\\xff\\x01\\xffB'])('%s is refused whole, naming the character', async (text) => {
    const { peer, clock, world, log } = await keyer();
    expect(await peer.script(`\\send_text ${text}`, '\\get_error')).toMatch(
      /^RPRT -1\nBaudot has no .* \(U\+00(40|01)\)\n$/,
    );
    await clock.advance(2000);
    expect(world.heard).toBe('');
    expect(log).toContainEqual(expect.stringMatching(/^warn .*Baudot has no/));
  });

  test('is written in the mode that was set just before it', async () => {
    const { peer, world } = await keyer();
    expect(
      await peer.script('\\set_data_mode ascii', '\\send_text a@b', '\\wait_tx', '\\get_data_mode'),
    ).toBe(`${OK.repeat(3)}ascii\n`);
    expect(world.heard).toBe('a@b');
  });

  test.each(['\\abort_tx', 'T 0'])(
    '%s from another client discards it, and the sender is told',
    async (command) => {
      const { peer, connect, clock, world, keyed } = await keyer();
      await peer.ask(`\\send_text ${'RY'.repeat(100)}`);
      peer.send('\\wait_tx\n');
      await clock.advance(1000);
      await connect().script(command, '\\sync');
      expect([keyed(), world.heard.length < 10, peer.take()]).toEqual([false, true, 'RPRT -9\n']);
      expect(await peer.script('\\sync', '\\wait_tx')).toBe(OK + OK);
    },
  );

  test("a client's own abort is no failure to it", async () => {
    const { peer, world } = await keyer();
    expect(
      await peer.script('\\send_text RYRYRYRY', '\\abort_tx', '\\send_text K', '\\wait_tx', '\\sync'),
    ).toBe(OK.repeat(5));
    expect(world.heard).toMatch(/^R?Y?K$/);
  });

  test('moving text extends maxKeySeconds, and a held key does not outlast it', async () => {
    const { peer, clock, world, keyed } = await keyer({ transmit: { maxKeySeconds: 2 } });
    expect(await peer.script('T 1', `\\send_text ${'RY'.repeat(30)}`, '\\wait_tx', 't')).toBe(
      `${OK.repeat(3)}1\n`,
    );
    expect(world.heard).toHaveLength(60);
    await clock.advance(2500);
    expect(keyed()).toBe(false);
  });

  test('unsent text is reported when the keyer goes, and is not sent when it returns', async () => {
    const { peer, clock, world, benches, keyed } = await keyer();
    await peer.script('\\set_conf baud 75', `\\send_text ${'RY'.repeat(100)}`);
    await clock.advance(1000);
    benches.modem.line.unplug();
    expect(await peer.ask('\\wait_tx')).toMatch(/RPRT -[69]/);
    await clock.advance(1000);
    const { heard } = world;
    benches.modem.simulator.powerCycle();
    benches.modem.line.plugIn();
    await clock.advance(10_000);
    expect([world.heard, keyed()]).toEqual([heard, false]);
    expect(JSON.parse(await peer.ask('\\get_conf status'))).toMatchObject({ baud: 75 });
  });

  test('the queue is bounded, with a clear refusal', async () => {
    const { peer } = await keyer();
    const lines = Array(Math.floor(MAX_PENDING_BYTES / 60_000) + 1).fill(`\\send_text ${'A'.repeat(60_000)}`);
    expect(await peer.script(...lines, '\\get_error')).toMatch(
      /^(RPRT 0\n)+RPRT -9\nthe transmit queue is full/,
    );
  });
});

test('a station without a radio keeps a dial of its own, and says so', async () => {
  const { peer } = await keyer();
  expect(await peer.script('F 14080001', 'M RTTY 250', 'f', 'm', '\\read_text', '\\connect N0CALL')).toBe(
    `${OK}${OK}14080001\nRTTY\n250\nRPRT -11\nRPRT -11\n`,
  );
  expect(await peer.status()).toMatchObject({ ownDial: true, dataMode: 'baudot', link: null });
});

test('a profile sets all its settings, the mode first', async () => {
  const { peer } = await keyer({ profiles: { contest: { baud: 75, dataMode: 'ascii', maxKeySeconds: 60 } } });
  expect(
    await peer.script('\\action profile other', '\\action profile contest', '\\get_conf maxKeySeconds'),
  ).toBe(`RPRT -1\n${OK}60\n`);
  expect(JSON.parse(await peer.ask('\\get_conf status'))).toMatchObject({ baud: 75, bits: 7 });
});

describe('with a radio', () => {
  /** What the radio was doing for each character on the air. */
  function watchRadio({ world, benches }) {
    const seen = new Set();
    const { simulator } = benches.radio;
    world.air.on('sent', () =>
      seen.add([simulator.radio.transmitHz, simulator.priority, simulator.radio.transmitting].join(' ')),
    );
    return seen;
  }

  test('text waits until the radio is retuned and has given its PTT line back', async () => {
    const rig = await keyerWithRadio({ transmit: { ranges: [[14_000_000, 14_350_000]] } });
    const seen = watchRadio(rig);
    expect(await rig.peer.script('\\send_text NO', 'F 14080000', '\\send_text RYRYRY')).toBe(
      `RPRT -9\n${OK}${OK}`,
    );
    await rig.clock.until(() => rig.world.heard !== '');
    rig.benches.radio.take();
    expect(await rig.peer.script('F 14080000', '\\send_text  MORE', 'F 7050000', '\\wait_tx')).toBe(
      `${OK}${OK}RPRT -9\n${OK}`,
    );
    expect([rig.world.heard, [...seen], rig.benches.radio.take()]).toEqual([
      'RYRYRY MORE',
      ['14080000 local false'],
      '',
    ]);
  });

  test('the transmitter is switched on first, and with autoTune the antenna is tuned', async () => {
    const { peer, benches, world, clock } = await keyerWithRadio();
    await peer.script('\\set_conf autoTune on', 'F 14080000', '\\sync');
    benches.radio.take();
    await peer.ask('\\send_text RYRY');
    await clock.until(() => world.heard !== '');
    expect(benches.radio.take()).toBe('uR\x06\x04');
  });

  test('keyRadio keys the radio for just as long', async () => {
    const rig = await keyerWithRadio({ transmit: { keyRadio: true } });
    const seen = watchRadio(rig);
    await rig.peer.script('F 14080000', '\\send_text RYRY', '\\send_text RYRY', '\\wait_tx');
    expect([...seen]).toEqual(['14080000 remote true']);
    expect(rig.benches.radio.simulator.radio.transmitting).toBe(false);
  });

  test('a retune that fails cancels the text behind it', async () => {
    const { peer, benches, world } = await keyerWithRadio();
    benches.radio.line.silent = true;
    expect(await peer.script('F 14080000', '\\send_text RYRY', '\\wait_tx')).toBe(`${OK}${OK}RPRT -5\n`);
    expect(world.heard).toBe('');
  });

  test('T keys the radio, not the modem', async () => {
    const { peer, benches, keyed } = await keyerWithRadio();
    await peer.script('T 1', '\\sync');
    expect([benches.radio.simulator.radio.transmitting, keyed()]).toEqual([true, false]);
  });
});

describe('the text port', () => {
  test('sends pieces as one transmission, drops what it can not send, and closes after the last', async () => {
    const rig = await keyer();
    const peer = (await rig.frontEnd('text')).connect();
    for (const piece of ['caf\xc3', '\xa9 @\x01\r', '\nna\xefve 73']) {
      peer.socket.push(Buffer.from(piece, 'latin1'));
      await rig.clock.advance(600);
    }
    peer.socket.push(null);
    await rig.clock.until(() => peer.ended && !rig.keyed());
    expect([rig.world.heard, rig.keyUps]).toEqual(['CAFE \r\nNAIVE 73', 1]);
    expect(rig.log.filter((line) => line.includes('dropped'))).toHaveLength(2);
  });

  test.each([
    ['is reset', (socket) => socket.destroy(), 500],
    ['closes', (socket) => socket.push(null), 2000],
  ])('stops when a client that has stayed %s', async (_how, end, withinMs) => {
    const { frontEnd, clock, keyed, station } = await keyer();
    const peer = (await frontEnd('text')).connect();
    peer.send('RY'.repeat(1000));
    await clock.advance(5000);
    end(peer.socket);
    await clock.advance(withinMs);
    expect([keyed(), station.clients.size]).toEqual([false, 1]);
  });

  test('holds a fast client back, and loses nothing', async () => {
    const { frontEnd, clock, station, log } = await keyer();
    const peer = (await frontEnd('text')).connect();
    for (let piece = 0; piece < 50; piece++) {
      peer.send('A'.repeat(64_000));
      await clock.advance(0);
    }
    expect(station.traffic.pendingBytes).toBeLessThan(MAX_PENDING_BYTES);
    expect(station.traffic.pendingBytes + peer.socket.readableLength).toBe(50 * 64_000);
    expect(log.filter((line) => line.startsWith('warn'))).toEqual([]);
  });

  test('a stop drops a client that is held back, so that its backlog does not key again', async () => {
    const rig = await keyer();
    const peer = (await rig.frontEnd('text')).connect();
    for (let piece = 0; piece < 25; piece++) {
      peer.send('A'.repeat(64_000));
      await rig.clock.advance(20);
    }
    await rig.peer.script('T 0', '\\sync');
    await rig.clock.advance(3000);
    expect([rig.keyed(), rig.keyUps, peer.socket.destroyed]).toEqual([false, 1, true]);
  });

  test('a stop discards what came before it and was still unread, and what comes after it is sent', async () => {
    const rig = await keyerWithRadio();
    const peer = (await rig.frontEnd('text')).connect();
    await rig.peer.ask('F 14080000');
    for (const piece of ['ONE', 'TWO']) {
      peer.send(piece);
      await rig.clock.advance(10);
    }
    await rig.peer.script('T 0', '\\sync');
    peer.send('THREE');
    await rig.clock.advance(10_000);
    expect(rig.world.heard).toBe('THREE');
    expect(rig.log).toContainEqual(expect.stringContaining('dropped 3 bytes: the transmitter was released'));
  });

  test("sends nothing of a web page's request", async () => {
    const { frontEnd, clock, world } = await keyer();
    const peer = (await frontEnd('text')).connect();
    peer.send('POST / HTTP/1.1\r\n\r\nCQ');
    await clock.advance(2000);
    expect([peer.socket.destroyed, world.heard]).toEqual([true, '']);
  });
});

test('a read-only client can watch and do nothing else', async () => {
  const { peer, connect, frontEnd, clock, world, keyed } = await keyer({ profiles: { fast: { baud: 75 } } });
  const watcher = connect({ readOnly: true });
  const commands = [
    'F 7050000',
    'M USB 0',
    'T 1',
    '\\send_text CQ',
    '\\set_conf baud 50',
    '\\set_data_mode ascii',
    '\\action profile fast',
  ];
  expect(await watcher.script(...commands, 'f')).toBe(`${'RPRT -19\n'.repeat(commands.length)}0\n`);
  (await frontEnd('text', { readOnly: true })).connect().send('CQ');
  await peer.ask('T 1');
  expect(await watcher.script('T 0', '\\abort_tx', 't')).toBe('RPRT -19\nRPRT -19\n1\n');
  await clock.advance(1000);
  expect([world.heard, keyed()]).toEqual(['', true]);
});

test('a reader that falls behind gets the newest bytes', () => {
  const log = new ReceivedLog();
  log.append(Buffer.alloc(MAX_UNREAD_BYTES - 1, 'a'));
  log.append(Buffer.from('xyz'));
  expect(String(log.since(log.end - 4))).toBe('axyz');
  expect(String(log.since(0))).toBe(`${'a'.repeat(MAX_UNREAD_BYTES - 3)}xyz`);
});
