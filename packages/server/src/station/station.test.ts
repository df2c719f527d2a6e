import { describe, expect, test } from 'vitest';
import { skantiRig } from './rig.fixture.js';

const OK = 'RPRT 0\n';

async function timed(clock, work) {
  const startMs = clock.nowMs();
  return [await work, clock.nowMs() - startMs];
}

describe('a slow device', () => {
  test('a setter is answered after 150 ms, the next at once, and reads follow at once', async () => {
    const { peer, clock, radio } = await skantiRig();
    expect(await timed(clock, peer.ask('F 14074049'))).toEqual([OK, expect.closeTo(150)]);
    expect(await timed(clock, peer.script('M USB 0', 'f', 'm'))).toEqual([`${OK}14074000\nUSB\n2400\n`, 0]);
    expect(radio.receiveHz).toBe(2_182_000);
    expect((await peer.status()).pending).toEqual(['frequency', 'mode']);
    expect(await peer.ask('\\sync')).toBe(OK);
    expect(radio).toMatchObject({ receiveHz: 14_074_000, mode: 'USB' });
  });

  test('a verdict that comes in time is the answer', async () => {
    const { peer } = await skantiRig();
    expect(await peer.script('M CW 0', '\\sync', 'T 1', 't', '\\sync')).toBe(`${OK}${OK}RPRT -9\n0\n${OK}`);
  });

  test('of the values that wait, only the newest is sent', async () => {
    const { peer, clock, bench } = await skantiRig();
    for (let step = 0; step < 12; step++) {
      await peer.ask(`F ${7_000_000 + step * 100}`);
      await clock.advance(20);
    }
    await peer.ask('\\sync');
    expect(bench.take()).toBe(':;70000\r:;70011\r');
  });

  test('a key-up waits for the frequency and mode before it', async () => {
    const { peer, bench } = await skantiRig();
    expect(await peer.script('F 14074000', 'M PKTUSB -1', 'T 3', 't', '\\sync')).toBe(
      `${OK.repeat(3)}1\n${OK}`,
    );
    expect(bench.take()).toBe(':;140740\rXCu"');
  });

  test('an unkey overtakes the retune, and the key-up behind that never happens', async () => {
    const { peer, bench, clock } = await skantiRig();
    expect(await peer.script('F 14074000', 'T 1', 'T 0', 't', '\\sync')).toBe(`${OK.repeat(3)}0\n${OK}`);
    await clock.advance(3000);
    expect(bench.take()).toBe(':;1#40740\r\x04');
  });

  test('a key-up straight after an unkey holds', async () => {
    const { peer, radio } = await skantiRig();
    expect(await peer.script('F 14074000', 'T 1', 'T 0', 'T 1', '\\sync', 't')).toBe(`${OK.repeat(5)}1\n`);
    expect(radio.transmitting).toBe(true);
  });

  test('a late failure restores the state, is told to all, and cancels the key-up', async () => {
    const { peer, bench, clock, connect, log } = await skantiRig();
    const watcher = connect();
    await peer.script('F 7050000', '\\sync');
    await watcher.ask('\\subscribe');
    bench.line.silent = true;
    expect(await peer.script('F 14074000', 'T 1', 'f')).toBe(`${OK}${OK}14074000\n`);
    expect(await peer.script('\\sync', '\\sync', 'f', 't')).toBe(`RPRT -5\n${OK}7050000\n0\n`);
    expect(log).toContainEqual(
      expect.stringMatching(/^warn test: frequency failed: the radio does not answer/),
    );
    const events = watcher
      .take()
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(events).toContainEqual(expect.objectContaining({ event: 'error', code: 'timeout' }));
    expect(events.at(-1)).toMatchObject({
      event: 'status',
      online: false,
      frequencyHz: 7_050_000,
      ptt: false,
    });
    bench.line.silent = false;
    await clock.advance(10_000);
    expect(bench.take()).not.toContain('"');
  });
});

describe('VFOs', () => {
  test('nothing is claimed that was never set', async () => {
    const { peer } = await skantiRig();
    expect(await peer.script('f', 'i', 'm', 's')).toBe('0\n0\nNone\n0\n0\nVFOA\n');
  });

  test('B moves the transmitter only while split is on', async () => {
    const { peer, radio } = await skantiRig();
    await peer.script('F 14074000', 'I 14075000', '\\sync');
    expect(radio.transmitHz).toBe(14_074_000);
    await peer.script('S 1 VFOB', 'F 14073000', '\\sync');
    expect(radio).toMatchObject({ receiveHz: 14_073_000, transmitHz: 14_075_000 });
    expect(await peer.script('S 0 VFOA', '\\sync', 'i')).toBe(`${OK}${OK}14075000\n`);
    expect(radio.transmitHz).toBe(14_073_000);
  });

  test('split can be switched on before any frequency is known', async () => {
    const { peer, radio } = await skantiRig();
    expect(await peer.script('S 1 VFOB', 's', 'I 7060000', 'F 7050000', '\\sync')).toBe(
      `${OK}1\nVFOB\n${OK.repeat(3)}`,
    );
    expect(radio).toMatchObject({ receiveHz: 7_050_000, transmitHz: 7_060_000 });
  });

  test("V is the connection's own and does not retune", async () => {
    const { peer, connect, bench } = await skantiRig();
    await peer.script('F 14074000', '\\sync');
    bench.take();
    expect(await peer.script('V VFOB', 'F 14080000', 'f', 'v')).toBe(`${OK}${OK}14080000\nVFOB\n`);
    expect(await connect().script('f', 'v', 'i')).toBe('14074000\nVFOA\n14080000\n');
    expect(bench.take()).toBe('');
  });

  test('XCHG swaps the VFOs and CPY copies A to B', async () => {
    const { peer, radio } = await skantiRig();
    await peer.script('F 7050000', 'S 1 VFOB', 'I 7060000', 'G XCHG', '\\sync');
    expect(radio).toMatchObject({ receiveHz: 7_060_000, transmitHz: 7_050_000 });
    await peer.script('G CPY', '\\sync');
    expect(radio.transmitHz).toBe(7_060_000);
  });

  test('passband -1 keeps the filter where the mode allows it', async () => {
    const { peer } = await skantiRig();
    expect(await peer.script('M CW 500', 'M CW -1', 'm', 'M AM -1', 'm')).toBe(
      `${OK}${OK}CW\n500\n${OK}AM\n6000\n`,
    );
  });
});

describe('a device that is away', () => {
  test('is found later; meanwhile setters fail, and after 5 s reads do', async () => {
    const { peer, bench, clock, station, log, radio } = await skantiRig({ start: false });
    bench.line.unplug();
    await clock.run(station.start());
    expect(await peer.script('F 7050000', 'T 1', 'T 0', 'f')).toBe(`RPRT -6\nRPRT -6\n${OK}0\n`);
    await clock.advance(5000);
    expect(await peer.script('f', 'm', 't')).toBe('RPRT -6\n'.repeat(3));
    expect((await peer.status()).devices).toMatchObject([
      { online: false, lastError: expect.stringContaining('unplugged') },
    ]);
    expect(log.filter((line) => line.startsWith('warn'))).toHaveLength(1);

    bench.line.plugIn();
    await clock.advance(4000);
    expect(await peer.script('F 7050000', '\\sync')).toBe(OK + OK);
    expect(radio.receiveHz).toBe(7_050_000);
  });

  test('a silent one is -5', async () => {
    const { peer, bench, clock, station } = await skantiRig({ start: false });
    bench.line.silent = true;
    await clock.run(station.start());
    expect(await peer.ask('F 7050000')).toBe('RPRT -5\n');
  });

  test('commands wait for the first opening', async () => {
    const { peer, station, radio } = await skantiRig({ start: false });
    void station.start();
    expect(await peer.script('F 7050000', '\\sync')).toBe(OK + OK);
    expect(radio.receiveHz).toBe(7_050_000);
  });

  test('on its return it is unkeyed first, gets its dial back, and is not keyed again', async () => {
    const { peer, bench, clock, radio, log } = await skantiRig();
    await peer.script('F 14074000', 'M LSB 0', 'T 1', '\\sync');
    bench.line.unplug();
    await clock.advance(100);
    expect(await peer.script('T 0', 't')).toBe('RPRT -6\n1\n');
    expect(log).toContainEqual(expect.stringContaining('the radio may still be transmitting'));
    await clock.advance(6000);
    bench.simulator.pressOnPanel(':;82910\rZ');
    bench.take();
    bench.line.plugIn();
    await clock.advance(5000);
    expect(bench.take().slice(0, 3)).toBe('\x01\x02#');
    expect(radio).toMatchObject({ transmitting: false, receiveHz: 14_074_000, mode: 'LSB' });
    expect(await peer.ask('t')).toBe('0\n');
  });
});

describe('the transmit guard', () => {
  test('releases at maxKeySeconds, however often T 1 is repeated', async () => {
    const { peer, clock, radio } = await skantiRig({ transmit: { maxKeySeconds: 10 } });
    for (let second = 0; second < 9; second += 3) {
      await peer.ask('T 1');
      await clock.advance(3000);
    }
    expect(radio.transmitting).toBe(true);
    await clock.advance(900);
    expect(radio.transmitting).toBe(false);
    expect(await peer.ask('t')).toBe('0\n');
  });

  test('a shorter maxKeySeconds holds for the key that is down', async () => {
    const { peer, clock, radio } = await skantiRig();
    expect(await peer.script('T 1', '\\set_conf maxKeySeconds 2', '\\get_conf maxKeySeconds')).toBe(
      `${OK}${OK}2\n`,
    );
    await clock.advance(2100);
    expect(radio.transmitting).toBe(false);
  });

  test('releases on T 0 from anyone', async () => {
    const { peer, connect, radio } = await skantiRig();
    await peer.script('T 1', '\\sync');
    await connect().ask('T 0');
    expect(radio.transmitting).toBe(false);
  });

  const endings = {
    quit: (peer) => peer.send('q\n'),
    fin: (peer) => peer.socket.push(null),
    reset: (peer) => peer.socket.destroy(),
  };
  test.each([
    ['auto', 5000, 'reset', false],
    ['auto', 5000, 'fin', false],
    ['auto', 5000, 'quit', true],
    ['auto', 500, 'fin', true],
    ['always', 500, 'quit', false],
    ['never', 5000, 'reset', true],
  ])('with %s, after %i ms and a %s, keyed is %s', async (releaseOnDisconnect, livedMs, ending, keyed) => {
    const { peer, clock, radio, station } = await skantiRig({ transmit: { releaseOnDisconnect } });
    await peer.ask('T 1');
    await clock.advance(livedMs);
    endings[ending](peer);
    await clock.advance(200);
    expect(radio.transmitting).toBe(keyed);
    expect(station.clients.size).toBe(0);
  });

  test('a bystander that leaves releases nothing', async () => {
    const { peer, connect, clock, radio } = await skantiRig();
    const bystander = connect();
    await peer.ask('T 1');
    await clock.advance(5000);
    bystander.socket.destroy();
    await clock.advance(1000);
    expect(radio.transmitting).toBe(true);
  });

  test('releases on shutdown, and nothing keys after that has begun', async () => {
    const { peer, clock, radio, station, bench } = await skantiRig();
    await peer.ask('T 1');
    const closed = station.close();
    expect(await peer.ask('T 1')).toBe('RPRT -9\n');
    await clock.run(closed);
    expect(radio.transmitting).toBe(false);
    bench.stop();
    expect(clock.pendingTimers).toBe(0);
  });

  test('a reset of the radio ends the transmission', async () => {
    const { peer, clock, simulator } = await skantiRig();
    await peer.ask('T 1');
    simulator.announceReset();
    await clock.advance(500);
    expect(await peer.ask('t')).toBe('0\n');
  });

  describe('with ranges', () => {
    const transmit = { ranges: [[14_000_000, 14_350_000]] };

    test('nothing keys on an unknown or outside frequency, or is moved there while keyed', async () => {
      const { peer, radio } = await skantiRig({ transmit });
      expect(await peer.script('T 1', 'F 7050000', 'T 1')).toBe(`RPRT -9\n${OK}RPRT -9\n`);
      expect(await peer.script('S 1 VFOB', 'I 14074000', 'T 1', '\\sync')).toBe(OK.repeat(4));
      expect(await peer.script('I 14400000', 'S 0 VFOA', '\\sync')).toBe(`RPRT -9\nRPRT -9\n${OK}`);
      expect(radio).toMatchObject({ transmitting: true, transmitHz: 14_074_000 });
    });

    test('the frequency is entered again if the operator has had the panel', async () => {
      const { peer, clock, radio, simulator } = await skantiRig({ transmit });
      await peer.script('F 14074000', '\\sync');
      await clock.advance(2000);
      simulator.pressOnPanel(':;21820\r');
      await peer.script('T 1', '\\sync');
      expect(radio).toMatchObject({ transmitting: true, transmitHz: 14_074_000 });
    });
  });

  test('without ranges it keys wherever the radio is', async () => {
    const { peer, radio } = await skantiRig();
    expect(await peer.ask('T 1')).toBe(OK);
    expect(radio).toMatchObject({ transmitting: true, transmitHz: 2_182_000 });
  });
});
