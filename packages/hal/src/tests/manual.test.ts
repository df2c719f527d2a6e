import { Air, ManualClock } from '@rigport/core/testing';
import { describe, expect, test } from 'vitest';
import { newBench, openModem, wire } from './bench.fixture.js';

const K9CW = '804b 8039 8043 8057 8000';
const K9GWT = '804b 8039 8047 8057 8054 8000';

/** The driver, with the test in the modem's place. */
async function scripted(settings, { listening = false } = {}) {
  const opened = await openModem({ mycall: 'K9CW', ...settings });
  const { bench, clock, modem } = opened;
  if (listening) await clock.run(modem.link.listen(true));
  bench.take();
  bench.line.simulator = { receive() {} };
  /** The driver must have sent this, and is then told that. */
  async function step(sent, answer = '') {
    await clock.advance(30);
    expect(bench.take()).toBe(wire(sent));
    bench.line.devicePort.send(Buffer.from(wire(answer), 'latin1'));
    await clock.advance(50);
  }
  return { ...opened, step, link: modem.link };
}

describe('the driver follows', () => {
  test('§4.1, parameters', async () => {
    const { modem, step } = await scripted({ mycall: 'N0CALL' });
    const done = Promise.all([
      modem.settings.set('mycall', 'k9cw'),
      modem.settings.set('scanOutput', 'pulsed-delayed'),
    ]);
    await step(`8013 ${K9CW}`, '8013');
    await step('8067 8001', '8067');
    await done;
  });

  test('§4.2, a CLOVER call', async () => {
    const { modem, link, step, seen } = await scripted({ dataMode: 'clover' });
    const linked = link.connect('K9GWT');
    await step(`8011 ${K9GWT}`, `8011 8020 ${K9GWT} 48 49`);
    await linked;
    const done = Promise.all([modem.txData.send(Buffer.from('BYE')), link.disconnect()]);
    await step('42 59 45', '8031 42 59 45');
    await step('', '8073 808e');
    await step('8007', '8007 8023 8000');
    await done;
    expect([seen.received, seen.states.map(({ phase }) => phase)]).toEqual([
      'HI',
      ['calling', 'connected', 'disconnecting', 'idle'],
    ]);
  });

  test.each(['8027 8000', '8027 8030 8000'])('§4.2, being called with %s', async (request) => {
    const { modem, link, step, seen } = await scripted({ dataMode: 'clover' }, { listening: true });
    await step('', `${request} 8020 ${K9CW}`);
    expect(link.state).toEqual({ phase: 'connected', listening: true, remoteCall: 'K9CW', incoming: true });
    const sent = modem.txData.send(Buffer.from('HI'));
    await step('48 49', '8031 48 49 8073 808e 8030 42 59 45 8023 8000');
    await sent;
    expect([seen.received, link.state]).toEqual(['BYE', { phase: 'idle', listening: true }]);
  });

  test('§4.3, a link that fails', async () => {
    const { modem, link, step } = await scripted({ dataMode: 'clover' }, { listening: true });
    await step('', `8020 ${K9CW}`);
    const lost = expect(modem.txData.send(Buffer.from('E'))).rejects.toThrow('1 bytes were not sent');
    await step('45', '8025 8000 8025 8000');
    expect(link.state.phase).toBe('connected');
    await step('', '8024 8000');
    await lost;
    expect(link.state).toMatchObject({ phase: 'idle', failure: 'the link failed: the signal was lost' });
  });

  test('§4.4, CLOVER FEC', async () => {
    const { modem, step } = await scripted({
      dataMode: 'clover-fec',
      codeBlockBytes: 17,
      modulation: '16PSM',
    });
    const chosen = modem.settings.set('efficiencyPercent', 90);
    await step('8064 802a', '8064');
    await chosen;
    const done = Promise.all([modem.txData.send(Buffer.from('BYE')), modem.txData.drain()]);
    await step('8012 8000', '8012');
    await step('42 59 45', '8031 42 59 45');
    await step('8007', '8007');
    await step('807d', '807d 8020');
    await done;
  });

  test('§4.5, a CQ whose link request comes before the echo', async () => {
    const { modem, link, step } = await scripted({ dataMode: 'clover' });
    const calling = modem.actions.run('call-cq');
    await step('8052', '8052');
    await step('8014 8000', `8027 8000 8014 8020 ${K9GWT}`);
    await calling;
    expect(link.state).toMatchObject({ phase: 'connected', remoteCall: 'K9GWT' });
    await step('', '8023 8000');
    await step('8042');
  });

  test('§4.6, answering a CQ', async () => {
    const { modem, link, step } = await scripted({ dataMode: 'clover' });
    await step('', `8026 ${K9GWT}`);
    expect(await modem.settings.read('heard')).toEqual([
      { what: 'CLOVER CQ from', call: 'K9GWT', secondsAgo: 0 },
    ]);
    const calling = modem.actions.run('answer-cq');
    await step('8015 8000', `8015 8020 ${K9GWT}`);
    await calling;
    expect(link.state).toMatchObject({ phase: 'connected', remoteCall: 'K9GWT' });
  });

  test('§4.7, a P-MODE call, with $800C in place of +?', async () => {
    const { modem, link, step, seen } = await scripted({ dataMode: 'pactor' });
    const linked = link.connect('K9GWT');
    await step(`8019 ${K9GWT}`, `807a 800d 8019 802b ${K9GWT} 807a 800e`);
    await linked;
    const sent = modem.txData.send(Buffer.from('HI'));
    await step('48 49', '8031 48 49 807a 8000');
    await step('800c', '800c 807a 800f 8030 42 59 45 8023 8000');
    await sent;
    expect([seen.received, link.state]).toEqual(['BYE', { phase: 'idle', listening: false }]);
  });

  test('§4.7, being called in P-MODE', async () => {
    const { modem, link, step, seen } = await scripted({ dataMode: 'pactor' }, { listening: true });
    await step('', `802d 8002 8000 802b ${K9CW} 807a 800f 48 49`);
    const done = Promise.all([modem.txData.send(Buffer.from('BYE')), link.disconnect()]);
    await step('', '807a 800e');
    await step('42 59 45', '8031 42 59 45');
    await step('', '807a 8000');
    await step('8007', '8007 8023 8000');
    await done;
    expect(seen.received).toBe('HI');
  });

  test('§4.8, P-MODE FEC', async () => {
    const { modem, step } = await scripted({ dataMode: 'pactor-fec' });
    const done = Promise.all([modem.txData.send(Buffer.from('ABC')), modem.txData.drain()]);
    await step('801c 8000', '801c 807a 8012');
    await step('41 42 43', '8031 41 42 43');
    await step('8007', '8007');
    await step('807d', '807d 8020');
    await done;
    expect(modem.status.state.transmitting).toBe(false);
  });

  test('a P-MODE link through a fade that the modem reports only once', async () => {
    const { modem, link, step, clock } = await scripted({ dataMode: 'pactor' }, { listening: true });
    await step('', `802b ${K9CW} 807a 800e`);
    const sent = modem.txData.send(Buffer.from('HI'));
    await step('48 49', '807a 8003');
    // The factory's 80 errors, of 1.25 s each.
    await clock.advance(99_000);
    await step('', '807a 8001 8031 48 49 807a 8000');
    await sent;
    expect(link.state.phase).toBe('connected');
  });

  test.each(['8025 8000', '8073 8078', '8073 808c'])(
    'a CLOVER block through a fade reported as %s',
    async (report) => {
      const { modem, step, clock } = await scripted({ dataMode: 'clover' }, { listening: true });
      await step('', `8020 ${K9CW}`);
      const sent = modem.txData.send(Buffer.from('HI'));
      await step('48 49', report);
      await clock.advance(100_000);
      await step('', '8073 808a 8031 48 49');
      expect(modem.txData.pendingBytes).toBe(2);
      await step('', '8073 808e');
      await sent;
    },
  );

  test('a fade no longer than three minutes, if the modem says no more', async () => {
    const { modem, step, run } = await scripted({ dataMode: 'pactor' }, { listening: true });
    await step('', `802b ${K9CW} 807a 800e`);
    const lost = expect(modem.txData.send(Buffer.from('HI'))).rejects.toThrow('sent nothing for 180000 ms');
    await step('48 49', '807a 8003');
    await run(lost, 181_000);
    expect(await run(new Promise((resolve) => modem.status.on('close', resolve)), 30_000)).toMatchObject({
      code: 'timeout',
    });
  });

  test('the speed of a P-MODE link with the size of what it writes', async () => {
    const { modem, step } = await scripted({ dataMode: 'pactor' }, { listening: true });
    await step('', `802b ${K9CW} 807a 8008 807a 800e`);
    modem.txData.send(Buffer.alloc(40, 'A')).catch(() => {});
    await step('41'.repeat(8), '807a 8009');
    await step('41'.repeat(12));
  });

  test.each([
    [
      'spectrum',
      '8070 8000 8010 8020 8030 8040 8050 80fe 80ff',
      {
        levelsDb: [0, 8, 16, 24, 32, 40, 127, 127.5],
        frequenciesHz: [2000, 2062.5, 2125, 2187.5, 2250, 2312.5, 2375, 2437.5],
        overload: true,
      },
    ],
    [
      'channelStatistics',
      '8072 8080 8029 8006 80fb 8023 8014 800c 8081 8000 8000 801e 8000 8050 8065',
      {
        local: {
          powerDb: 64,
          snrDb: 20.5,
          excessPowerDb: 3,
          offsetHz: -5,
          throughputBytesPerSecond: 35,
          phaseDispersion: 20,
          errorCorrectionPercent: 12,
          decodeFailed: false,
        },
        remote: { powerDb: 64.5, offsetHz: 30, errorCorrectionPercent: 100, decodeFailed: true },
      },
    ],
    [
      'waveform',
      '8075 80dd 8064 802a 8032',
      {
        local: { codeBlockBytes: 255, modulation: 'QPSM', efficiencyPercent: 75, powerPercent: 100 },
        remote: { codeBlockBytes: 17, modulation: '16PSM', efficiencyPercent: 90, powerPercent: 50 },
      },
    ],
    ['cloverState', '8073 8042', 'monitoring a link'],
    ['passband', '8074 8004', { lowHz: 2000, highHz: 2500 }],
    ['selcalOutput', '8071 8001', true],
    ['dspVersion', '8076 8003 8001', '3.1'],
    ['firmwareVersion', '8077 8005 8001', '5.1'],
    ['bootVersion', '8078 8002 8001', '2.1'],
    ['bootChecksum', '8079 8000 8000', 0],
    ['productId', '807b 8041 8000', '4100'],
    ['inputBuffer', '807c 8001 8002', 258],
    ['leds', '807d 8025', { standby: true, call: false, link: false, error: true, tx: false, rx: true }],
    ['tuningOffset', '807e 80f4', -12],
    ['selfTest', '8002 800a', { faults: [] }],
    ['selfTest', '8002 8006', { faults: ['LOD file damaged', 'S28 file damaged'] }],
    ['hardware', '80a0 8080 8003', { clover2000Board: true, revision: 3 }],
    ['firmwareBuild', '80a1 8048 8000', { waveform: 'CLOVER-2000', build: 0 }],
    ['dspBuild', '80a2 8020 8000 8000', { waveform: 'CLOVER-II', build: 0 }],
    ['secondaryInputs', '80a3 8088', { break: true, rts: false, control: true }],
    ['serialNumber', '80a4 8031 8032 8000', '12'],
  ])('§3.5, %s from %s', async (name, reply, value) => {
    const { modem, step } = await scripted({ dataMode: name === 'tuningOffset' ? 'baudot' : 'clover' });
    const reading = modem.settings.read(name);
    await step(reply.slice(0, 4), `80b7 807a 8001 ${reply}`);
    expect({ value: await reading }).toMatchObject({ value });
  });
});

describe('the simulator follows', () => {
  /** Two simulators without drivers. Each step names all that its modem says meanwhile. */
  async function twoModems() {
    const shared = { clock: new ManualClock(), air: new Air() };
    const [master, slave] = [0, 1].map(() => {
      const bench = newBench({ reportsIdle: false }, shared);
      const host = bench.line.open();
      return async (sent, answer, waitMs = 50) => {
        await host.write(Buffer.from(wire(sent), 'latin1'));
        await shared.clock.advance(waitMs);
        expect([bench.take('toHost'), bench.violations]).toEqual([wire(answer), []]);
      };
    });
    await master(`8013 ${K9CW}`, '8013');
    await slave(`8013 ${K9GWT}`, '8013');
    return { master, slave, air: shared.air };
  }

  test('§4.1', async () => {
    const { master } = await twoModems();
    await master('8055 8046 8067 8001', '8055 8046 8067');
  });

  test('§4.2', async () => {
    const { master, slave } = await twoModems();
    await master(`8054 8057 8011 ${K9GWT}`, `8054 8057 8011 8020 ${K9GWT}`, 3000);
    await slave('48 49', `8027 8000 8020 ${K9CW}`, 6000);
    await master('42 59 45 8007', '48 49 8007 8023 8000', 9000);
    await slave('', '42 59 45 8023 8000');
  });

  test('§4.3', async () => {
    const { master, air } = await twoModems();
    await master(`8011 ${K9GWT}`, `8011 8020 ${K9GWT}`, 3000);
    air.pathDown = true;
    await master('45', '8025 8000 8025 8000 8024 8000', 60_000);
  });

  test('§4.4', async () => {
    const { master, slave } = await twoModems();
    await master('8064 802a 8012 8000 42 59 45 8007', '8064 8012 8007', 10_000);
    await slave('', `8021 ${K9CW} 42 59 45`);
  });

  test('§4.5 and §4.6', async () => {
    const { master, slave } = await twoModems();
    await slave('8014 8000', '8014', 3000);
    await master('8015 8000', `8026 ${K9GWT} 8015 8020 ${K9GWT}`, 3000);
    await slave('', `8027 8000 8020 ${K9CW}`);
  });

  test('§4.7', async () => {
    const { master, slave } = await twoModems();
    for (const modem of [master, slave]) await modem('8084 8083', '8084 807a 8011 8083 807a 800d');
    await master(`8019 ${K9GWT}`, `8019 807a 8004 802b ${K9GWT} 807a 800e`, 1500);
    await master('48 49 2b 3f', '807a 800f', 3000);
    await slave(
      '42 59 45 8007',
      `802d 8004 8000 802b ${K9CW} 807a 800f 48 49 807a 800e 8007 8023 8000 807a 800d`,
      5000,
    );
    await master('', '42 59 45 8023 8000 807a 800d');
  });

  test('§4.8', async () => {
    const { master } = await twoModems();
    await master('8084', '8084 807a 8011');
    await master('801c 8000 41 42 43 8007', '801c 807a 8014 8007');
  });

  test('§2.4: in RTTY three characters drop CTS, a command waits behind them, and DTR clears them', async () => {
    const bench = newBench();
    const host = bench.line.open();
    await host.write(Buffer.from(wire('8084 8085 41 42 43 8006'), 'latin1'));
    await bench.clock.advance(500);
    expect([(await host.readStatusLines()).cts, bench.take('toHost').includes(wire('8006 8024'))]).toEqual([
      false,
      false,
    ]);
    await host.setControlLines({ dtr: false });
    await bench.clock.advance(240);
    expect(bench.take('toHost')).toBe('');
    await bench.clock.advance(30);
    expect(bench.take('toHost')).toContain(wire('8006 8024'));
  });
});
