import { Mischief } from '@rigport/core/testing';
import { describe, expect, test } from 'vitest';
import { encodeFrame } from '../protocol/ax25.js';
import { bytes, linkedPair, newBench, pair, station, text, VARIANTS } from './station.fixture.js';

const LINES = 'CQ CQ\r\nDE N0AAA\r\n100 K';
const send = ({ device, run }, data) =>
  run(Promise.all([device.txData.send(bytes(data)), device.txData.drain()]));
const quirky = (quirks) => ({ mischief: Object.assign(new Mischief(0, []), quirks) });
const lacking = (command, fate) => quirky({ fateOf: (name) => (name === command ? fate : 'obeyed') });
const surprises = ({ device }) => device.status.state.surprises?.join('\n');
const hear = ({ air }, data) => air.send({ sender: {}, mode: 'packet1200', bytes: data, durationMs: 1 });
const frame = (source, path, control, rest) =>
  encodeFrame({
    destination: { call: 'APRS', marked: true },
    source: { call: source, marked: false },
    path: path.map((call) => ({ call, marked: false })),
    control,
    ...rest,
  });

describe('opening', () => {
  test.each(['V2.1\r\n(c) 1998', 'V2.1\r(c) 1998', 'V2.1 f\xfcr PACTOR', 'V2.1 f\x81r PACTOR'])(
    'takes the version %j',
    async (version) => {
      const { device } = await station({}, { variant: { version } });
      expect(device.status.state.identity).toBe(version.replace(/\s+/g, ' '));
    },
  );

  describe.each(['refused', 'unanswered'])('with one command %s', (fate) => {
    test.each([
      ['pt', /transceiver is unknown/],
      ['eef13', /autoLineFeed may be on/],
      ['ver', /version is unknown/],
      ['fd', /tones are unknown/],
      ['gf', /no count of the echo/],
      ['gb', /echo is missing/],
    ])('%s costs one warning', async (command, warning) => {
      const unit = await station({}, lacking(command, fate));
      await send(unit, LINES);
      expect([unit.sent.join(''), surprises(unit)]).toEqual([LINES, expect.stringMatching(warning)]);
    });
  });

  test('a flag that reads 0 outside CW still decodes Morse', async () => {
    const unit = await station({}, { variant: { cwFlagOnlyInCw: true } });
    await unit.run(unit.device.settings.set('dataMode', 'cw'));
    expect([unit.sim.memory.flag('cwListen'), surprises(unit)]).toEqual([true, undefined]);
  });

  test('a two-line connect text is read whole', async () => {
    const { bench, sim } = newBench();
    sim.memory.ram.connectText = 'Hello\r\nfrom @';
    expect((await bench.open()).settings.get('connectText')).toBe('Hello\\from @');
  });

  test('a unit that talks nonsense is quoted, and its power not blamed', async () => {
    const { bench, sim } = newBench();
    sim.receive = (byte) => byte === 0x0d && sim.say('Eh?');
    await expect(bench.open()).rejects.toThrow(/the last that it sent was "[Eh?]+"$/);
  });
});

describe('a slow unit', () => {
  test.each([900, 3000])('whose mm takes %i ms sends and stops', async (modeChangeMs) => {
    const unit = await station({}, { variant: { modeChangeMs } });
    await send(unit, LINES);
    await unit.run(unit.device.ptt.set(true));
    const stopped = unit.device.stopTransmitting();
    await unit.clock.until(() => !unit.onAir(), 200);
    await unit.run(stopped);
    expect([unit.sent.join(''), surprises(unit)]).toEqual([LINES, undefined]);
  });

  test('needs extraWaitMs only past that', async () => {
    const unit = await station({ extraWaitMs: 4000 }, { variant: { modeChangeMs: 6000 } });
    expect([unit.sim.modem.mode, surprises(unit)]).toEqual(['baudot', undefined]);
  });

  test.each(['baudot', 'pactor'])('is unkeyed in %s while its answers are missing', async (dataMode) => {
    const { device, sim, run, clock, onAir } = await station({ dataMode, mycall: 'N0AAA' });
    (dataMode === 'pactor' ? device.link.connect('N0BBB') : device.ptt.set(true)).catch(() => undefined);
    await clock.advance(1000);
    sim.say = () => undefined;
    await clock.advance(1000);
    const stopped = device.stopTransmitting();
    await clock.until(() => !onAir(), 600);
    await expect(run(stopped)).rejects.toMatchObject({ code: 'timeout' });
  });
});

describe.each([
  ['LF alone for a line end', (byte) => (byte === 0x0d ? [] : [byte])],
  ["the unit's own +?", (byte) => (byte === 0x0a ? [byte, 0x2b, 0x3f] : [byte])],
  ['no blanks', (byte) => (byte === 0x20 ? [] : [byte])],
  ['small letters', (byte) => [...bytes(text([byte]).toLowerCase())]],
  ['nothing', () => []],
])('an echo with %s', (_, echo) => {
  test.each(['baudot', 'amtor-fec'])('does not cut %s', async (dataMode) => {
    const unit = await station({ dataMode }, quirky({ echo }));
    await send(unit, LINES);
    expect(unit.sent.join('')).toBe(LINES);
  });

  test('does not break an AMTOR link', async () => {
    const { a, b, run } = await linkedPair('amtor', quirky({ echo }));
    await run(Promise.all([a.device.txData.send(bytes(LINES)), a.device.link.disconnect()]));
    expect([b.seen.data, a.device.link.state.failure]).toEqual([LINES, undefined]);
  });
});

describe('a link', () => {
  test('lasts through rephasing', async () => {
    const { a, b, clock } = await linkedPair('amtor');
    a.sim.modem.rephasing = true;
    await clock.advance(8000);
    a.sim.modem.rephasing = false;
    await send(a, 'BACK');
    await clock.advance(1000);
    expect([a.device.link.state.phase, b.seen.data]).toEqual(['connected', 'BACK']);
  });

  test('is not made by a byte that comes while calling', async () => {
    const { a, b, clock, run } = await pair({ dataMode: 'pactor' });
    const linked = a.device.link.connect('N0BBB');
    await clock.advance(500);
    a.sim.modem.received = 'x';
    await clock.advance(5000);
    expect(a.seen.events).toEqual(['calling']);
    await run(Promise.all([b.device.link.listen(true), linked]));
    expect(a.seen.data).toBe('');
  });

  test.each(['', 'N0XYZ'])(
    'is not made by a byte that comes while listening, with %j called',
    async (heardCall) => {
      const { device, sim, clock, run, seen } = await station({ dataMode: 'pactor', mycall: 'N0AAA' });
      await run(device.link.listen(true));
      Object.assign(sim.modem, { received: 'x', heardCall });
      await clock.advance(2000);
      expect(seen.events).not.toContain('connected');
      expect(await run(device.settings.read('heardCall'))).toBe(heardCall);
    },
  );
});

describe('packet radio', () => {
  test.each(['V', 'VI', 'VIA-2', 'VK2ABC'])('sends by way of %s', async (first) => {
    const { device, run, clock, sent, sim } = await station({ dataMode: 'packet1200' });
    const beacon = frame('N0AAA', [first, 'WIDE2-1'], 0x03, { pid: 0xf0, info: 'hi' });
    await run(device.packet.send(beacon));
    await clock.advance(2000);
    expect([sent, sim.observe().resets]).toEqual([[text(beacon)], 0]);
  });

  test('hears SREJ, and an alias', async () => {
    const unit = await station({ dataMode: 'packet1200' });
    const frames = [
      frame('N0BBB', [], 0x6d, { info: '' }),
      frame('#LINK', [], 0x03, { pid: 0xf0, info: 'x' }),
    ];
    for (const one of frames) hear(unit, one);
    await unit.clock.advance(1000);
    expect(unit.seen.frames).toEqual(frames.map(text));
  });

  test('takes a link status in other words from the state of the channel', async () => {
    const { a, b, run } = await pair({ dataMode: 'packet1200' });
    const [channel] = a.sim.node.channels;
    channel.report = () => channel.statuses.push('(1) VERBUNDEN');
    await run(b.device.link.listen(true));
    await run(a.device.link.connect('N0BBB'));
    await run(a.device.link.disconnect());
    expect([surprises(a), a.sim.observe().resets]).toEqual([expect.stringMatching(/VERBUNDEN/), 0]);
  });
});

test.each(Array.from({ length: 12 }, (_, index) => index + 1))(
  'mischievous unit %i sends PSK31 and frames, and lists its mail',
  async (seed) => {
    const unit = await station({ dataMode: 'psk31' }, { mischief: new Mischief(seed) });
    const { device, run, clock, sim, sent, seen } = unit;
    await send(unit, 'cq 599');
    await run(device.settings.set('dataMode', 'packet1200'));
    const beacon = frame('N0AAA', ['WIDE2-1'], 0x03, { pid: 0xf0, info: 'hi' });
    await run(device.packet.send(beacon));
    await clock.until(() => !device.status.state.transmitting);
    const listed = await run(
      device.actions.run('mail-list').then(
        ({ freeBytes }) => freeBytes,
        ({ code }) => code,
      ),
    );
    expect(listed).toBe(sim.mischief.fateOf('MAIL') === 'obeyed' ? 19_300 : 'rejected');
    expect([sent.join(''), sim.observe().resets, seen.closedBy]).toEqual([
      `cq 599${text(beacon)}`,
      0,
      undefined,
    ]);
  },
  60_000,
);

test.each(['restart', 'restart-dsp'])('%s outlasts a slow reset', async (action) => {
  const { device, run, sim } = await station({}, quirky({ resetMs: () => 10_000 }));
  await run(device.actions.run(action));
  expect([sim.modem.mode, sim.observe().resets]).toEqual(['baudot', 1]);
});

describe.each(VARIANTS)('with %s', (_, readings) => {
  test('the frequency shows before any is set, and so does the knob, with nothing written to the radio', async () => {
    const { device, sim, clock, run, bench } = await station(
      {},
      { variant: { ...readings, transceiver: 1 } },
    );
    expect(device.status.state.tuning).toEqual({ receiveHz: 14_071_275 });
    sim.radio.tunedHz = 7_000_000;
    await clock.advance(3500);
    expect(device.status.state.tuning).toEqual({ receiveHz: 7_001_275 });
    await run(device.ptt.set(true));
    expect([sim.radio.dialHz, bench.take().includes('ft:')]).toEqual([7_000_000, false]);
  });
});

test('markHz is the centre of PSK31', async () => {
  const { device, run, sim } = await station({ dataMode: 'psk31', markHz: 1500 });
  expect(sim.observe().settings).toMatchObject({ dataMode: 'psk31', markHz: 1500 });
  await expect(run(device.settings.set('markHz', 2400))).rejects.toThrow(/at most 2300/);
  await run(device.txData.send(bytes('e')));
  expect([device.settings.get('markHz'), sim.observe().settings.markHz]).toEqual([1500, 1500]);
});

test('the demodulator is reached, with the power-up mode as it was', async () => {
  const { device, run, sim, clock } = await station({ dataMode: 'demodulator', baud: 50 });
  await clock.advance(20_000);
  const { ram } = sim.memory;
  expect([sim.modem.mode, ram.powerUpMode, ram.numbers.baud]).toEqual(['demodulator', 1, 50]);
  await run(device.settings.set('dataMode', 'baudot'));
  expect(sim.modem.mode).toBe('baudot');
});

describe('what rigport changes for its own sake', () => {
  const [SCAN, CONNECT_TEXT, STATUS, CW, MAILBOX, LINE_FEED] = [2, 3, 9, 10, 12, 13];
  const borrowed = ({ flags }) =>
    [SCAN, CONNECT_TEXT, STATUS, CW, MAILBOX, LINE_FEED].map((number) => flags[number]);
  const FOUND = [true, true, true, false, true, true];

  async function opened() {
    const unit = newBench();
    for (const number of [SCAN, STATUS, MAILBOX, LINE_FEED]) unit.sim.memory.ram.flags[number] = true;
    return { ...unit, device: await unit.bench.open({ settings: { dataMode: 'cw' }, unlock: ['save'] }) };
  }

  test('is never saved, and is put back on closing', async () => {
    const { device, run, sim } = await opened();
    await run(device.actions.run('save'));
    expect([borrowed(sim.memory.eeprom), borrowed(sim.memory.ram)]).toEqual([FOUND, FOUND.map((on) => !on)]);
    await run(device.close());
    expect(borrowed(sim.memory.ram)).toEqual(FOUND);
  });

  test('stays where the user has set it', async () => {
    const { device, run, sim } = await opened();
    await run(device.settings.set('mailbox', false));
    await run(device.actions.run('save'));
    await run(device.close());
    expect([sim.memory.eeprom.flags[MAILBOX], sim.memory.ram.flags[MAILBOX]]).toEqual([false, false]);
  });

  test('is put back in the packet firmware', async () => {
    const { device, run, sim } = await station(
      { dataMode: 'packet1200' },
      { variant: { firmwareKeepsSettings: true } },
    );
    const held = () => [...['X', 'Y', 'R'].map((name) => sim.node.number(name)), sim.node.monitorFilter];
    expect(held()).toEqual([0, 0, 0, 'IUSC']);
    await run(device.close());
    expect(held()).toEqual([1, 10, 1, 'N']);
  });
});
