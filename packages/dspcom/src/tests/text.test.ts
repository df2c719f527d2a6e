import { describe, expect, test } from 'vitest';
import { bytes, pair, station, VARIANTS } from './station.fixture.js';

const TEXT = 'CQ DE N0AAA 599 K';

describe.each(VARIANTS)('with %s', (_, variant) => {
  test.each(['baudot', 'ascii', 'psk31', 'qpsk31', 'amtor-fec', 'pactor-fec', 'cw'])(
    '%s carries its whole alphabet to another unit, twice',
    async (dataMode) => {
      const { a, b, run, clock } = await pair({ dataMode }, { variant });
      const { characters, newline } = a.device.txData.alphabet;
      for (const piece of [characters, newline + TEXT]) {
        await run(Promise.all([a.device.txData.send(bytes(piece)), a.device.txData.drain()]));
        expect([a.onAir(), a.device.status.state.transmitting]).toEqual([false, false]);
      }
      await clock.advance(1500);
      expect([a.seen.data, b.seen.data]).toEqual(['', characters + newline + TEXT]);
      expect([...a.bench.violations, ...b.bench.violations]).toEqual([]);
    },
    30_000,
  );

  test.each(['psk31', 'amtor-fec', 'pactor-fec', 'cw'])('a stop ends %s for good', async (dataMode) => {
    const { device, run, clock, sent, onAir } = await station({ dataMode }, { variant });
    for (const delayMs of [0, 30, 200, 3000]) {
      const refused = expect(device.txData.send(bytes('RY'.repeat(200)))).rejects.toThrow(/not sent/);
      await clock.advance(delayMs);
      await run(Promise.all([device.stopTransmitting(), refused]), 2000);
      sent.length = 0;
      await clock.advance(3000);
      expect([onAir(), device.status.state.transmitting, sent]).toEqual([false, false, []]);
    }
  });
});

test("sends RTTY with the manual's commands", async () => {
  const { device, run, bench } = await station();
  await run(Promise.all([device.txData.send(bytes('CQ CQ CQ DE K')), device.txData.drain()]));
  const commands = bench
    .take()
    .split('\x1b')
    .filter((command) => !/^(ss|br|bf|gf|gb|$)/.test(command));
  expect(commands).toEqual(['et:\r', 'bi:\x00\x0dCQ CQ CQ DE K\r', 'er:\r']);
});

test.each([
  ['ascii', { baud: 300 }, 1000],
  ['psk31', {}, 200],
  ['cw', { wpm: 60 }, 300],
])(
  'keeps the air busy in %s',
  async (dataMode, settings, length) => {
    const { device, run, clock, air } = await station({ dataMode, ...settings });
    const signals = [];
    air.on('sent', ({ durationMs }) => signals.push({ durationMs, endMs: clock.nowMs() }));
    await run(device.txData.send(bytes('E'.repeat(length))));
    const busyMs = signals.slice(1).reduce((sum, { durationMs }) => sum + durationMs, 0);
    expect(busyMs / (signals.at(-1).endMs - signals[0].endMs)).toBeGreaterThan(0.98);
  },
  30_000,
);

test.each([
  ['baudot', 10],
  ['packet1200', 20],
  ['psk31', 2],
])('an idle unit in %s gets at most %i bytes a second', async (dataMode, limit) => {
  const { bench, clock } = await station({ dataMode });
  await clock.advance(60_000);
  expect(bench.take().length / 60).toBeLessThanOrEqual(limit);
});

test('copies RTTY at its own speed only, and takes 45.45 for 45', async () => {
  const { device, air, clock, seen, sim } = await station({ baud: 45.45 });
  for (const baud of [45.45, 75, 45]) {
    air.send({ sender: {}, mode: 'baudot', bytes: bytes(`${baud} `), durationMs: 1, baud });
  }
  await clock.advance(1500);
  expect([seen.data, sim.memory.ram.numbers.baud, device.settings.get('baud')]).toEqual([
    '45.45 45 ',
    45,
    45.45,
  ]);
});

test('a stop while idle keeps what was received', async () => {
  const { device, air, clock, seen, run } = await station();
  air.send({ sender: {}, mode: 'baudot', bytes: bytes(TEXT), durationMs: 1, baud: 45 });
  await run(device.stopTransmitting());
  await clock.advance(1500);
  expect(seen.data).toBe(TEXT);
});

test('control characters in PSK31 text are refused, whichever keys the unit uses', async () => {
  const { device, sim, run, bench } = await station();
  sim.memory.eeprom.keys.qrt = '#';
  await run(device.actions.run('reload'));
  await run(device.settings.set('dataMode', 'psk31'));
  bench.take();
  for (const control of '\x1b\x14\x18\x19\x04\x11\x13#') {
    await expect(device.txData.send(bytes(`a${control}`))).rejects.toMatchObject({
      code: 'invalid-argument',
    });
  }
  expect(bench.take()).toBe('');
});

test('refuses text where there is none to send, and a change of mode while sending', async () => {
  const { device, run } = await station();
  await run(device.ptt.set(true));
  await expect(run(device.settings.set('dataMode', 'cw'))).rejects.toMatchObject({ code: 'rejected' });
  await run(device.stopTransmitting());
  for (const [mode, reason] of [
    ['pactor', /needs a link/],
    ['packet1200', /needs a link/],
    ['fax', /sends no text/],
  ]) {
    const changed = device.settings.set('dataMode', mode);
    await expect(device.txData.send(bytes('A'))).rejects.toThrow(/being changed/);
    await run(changed);
    await expect(device.txData.send(bytes('A'))).rejects.toThrow(reason);
    await expect(device.ptt.set(true)).rejects.toThrow(reason);
  }
});

describe('Morse', () => {
  test('steps its speed between two sends, and ends promptly', async () => {
    const { device, run, air, clock, sent } = await station({ dataMode: 'cw', wpm: 20 });
    const durationsMs = [];
    air.on('sent', ({ durationMs }) => durationsMs.push(durationMs));
    await run(device.morse.send('e\n'));
    await run(device.settings.set('wpm', 40));
    await run(device.morse.send('é'));
    expect([sent.join(''), durationsMs]).toEqual(['E E', [240, 240, 120]]);
    await clock.until(() => !device.status.state.transmitting, 50);
  });

  test('is refused in other modes, and for characters without a code', async () => {
    const { device, run } = await station();
    await expect(device.morse.send('CQ')).rejects.toThrow(/needs the data mode cw/);
    await run(device.settings.set('dataMode', 'cw'));
    await expect(device.morse.send('100%')).rejects.toThrow(/Morse has no "%"/);
  });

  test('lets the mode change as soon as it has ended', async () => {
    const { device, run } = await station({ dataMode: 'cw' });
    await run(device.morse.send('E'));
    await run(
      new Promise((resolve) =>
        device.status.once('change', () => resolve(device.settings.set('dataMode', 'baudot'))),
      ),
    );
    expect(device.txData.alphabet.name).toBe('Baudot');
  });

  test('gives the keyer back to the paddle', async () => {
    const { device, run, sim, sent } = await station({ dataMode: 'cw', cwPaddle: true });
    await run(Promise.all([device.morse.send('TU'), device.txData.drain()]));
    expect([sent.join(''), sim.modem.mode]).toEqual(['TU', 'cw-paddle']);
  });
});
