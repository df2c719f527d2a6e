import { dspcom } from '@rigport/dspcom';
import { hal } from '@rigport/hal';
import { skanti } from '@rigport/skanti';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ALL_BYTES, OK, stationPair } from '../../station/modem.fixture.js';
import { arqFrames, WriteDecoder } from './data-port.js';

function write(text) {
  const bytes = Buffer.from(`..${text}`, 'latin1');
  bytes.writeUInt16BE(text.length);
  return bytes;
}

/** A mail program's two connections. */
async function attach(rig) {
  const ardop = await rig.frontEnd('ardop');
  const [control, data] = [ardop.connect(), ardop.connect('next')];
  const waitFor = async (text) => {
    await rig.clock.until(() => control.received.includes(text));
    return control.take().split('\r').slice(0, -1);
  };
  const ask = (line) => (control.send(`${line}\r`), waitFor('\r'));
  const received = () =>
    new WriteDecoder()
      .push(Buffer.from(data.received, 'latin1'))
      .map((frame) => frame.toString('latin1', 3))
      .join('');
  return { ardop, control, data, ask, waitFor, received };
}

async function mailPair(config?) {
  const pair = await stationPair(hal, dspcom, 'pactor', config);
  const [caller, called] = [await attach(pair.a), await attach(pair.b)];
  await called.ask('MYCALL N0CCC');
  await called.ask('LISTEN true');
  return { ...pair, caller, called };
}

async function linked(config?) {
  const pair = await mailPair(config);
  pair.caller.control.send('ARQCALL N0CCC 10\r');
  const lines = [await pair.caller.waitFor('CONNECTED'), await pair.called.waitFor('CONNECTED')];
  await pair.clock.advance(300);
  return { ...pair, lines };
}

test('the beacon that Pat may fire amid its start-up fails no other command, and does not key', async () => {
  const { a, clock } = await stationPair(hal, hal, 'clover');
  const { control, waitFor } = await attach(a);
  control.send('SENDID\rCWID false\r');
  expect(await waitFor('CWID')).toEqual(['SENDID', 'CWID now false']);
  await clock.advance(5000);
  expect([a.keyUps, a.log]).toEqual([0, expect.arrayContaining([expect.stringContaining('ignored SENDID')])]);
});

test("Pat's start-up is answered, and an unknown command gets a FAULT", async () => {
  const { ask } = await attach((await stationPair(hal, hal, 'clover')).a);
  const answers = [];
  for (const line of [
    'INITIALIZE',
    'STATE',
    'PROTOCOLMODE ARQ',
    'LISTEN false',
    'MYCALL n0xyz',
    'MYCALL',
    'ARQBW 500MAX',
    'FECSEND true',
    'MYCALL \x01',
  ]) {
    answers.push(...(await ask(line)));
  }
  expect(answers).toEqual([
    ...[
      'INITIALIZE',
      'STATE DISC',
      'PROTOCOLMODE now ARQ',
      'LISTEN now false',
      'MYCALL now N0XYZ',
      'MYCALL N0XYZ',
      'ARQBW now 500MAX',
    ],
    'FAULT there is no command "FECSEND"',
    expect.stringMatching(/^FAULT mycall must be/),
  ]);
});

test('a call, data both ways with buffer reports, and an orderly end', async () => {
  const { caller, called, lines, clock } = await linked();
  expect(lines).toEqual([
    ['ARQCALL N0CCC 10', 'NEWSTATE ISS', 'CONNECTED N0CCC 500'],
    ['TARGET N0CCC', 'NEWSTATE IRS', 'CONNECTED N0AAA 500'],
  ]);
  called.data.send(write(ALL_BYTES));
  const reports = await called.waitFor('BUFFER 0\r');
  expect(reports[0]).toBe('BUFFER 256');
  await clock.until(() => caller.received() === ALL_BYTES);

  caller.data.send(write('last words'));
  await caller.waitFor('BUFFER');
  caller.control.send('DISCONNECT\r');
  expect((await called.waitFor('NEWSTATE DISC')).slice(-2)).toEqual(['DISCONNECTED', 'NEWSTATE DISC']);
  expect(called.received()).toBe('last words');
  expect(await caller.waitFor('NEWSTATE DISC')).toContain('DISCONNECTED');
});

test('tuning that has no effect is a warning, and nonsense a FAULT', async () => {
  const { a } = await stationPair(hal, hal, 'clover');
  const { ask } = await attach(a);
  expect([await ask('ARQTIMEOUT 90'), await ask('CWID true'), await ask('AUTOBREAK true')].flat()).toEqual([
    'ARQTIMEOUT now 90',
    'CWID now true',
    'AUTOBREAK now true',
  ]);
  expect(a.log.join('\n').match(/\w+ \w+(?= has no effect)/g)).toEqual(['ARQTIMEOUT 90', 'CWID true']);
  expect(await ask('ARQBW junk')).toEqual([expect.stringMatching(/^FAULT ARQBW must be/)]);
});

test('data before a call is refused, and never reported as gone', async () => {
  const { caller } = await mailPair();
  caller.data.send(write('early'));
  expect(await caller.waitFor('\r')).toEqual(['FAULT 5 bytes were not sent: there is no link']);
});

test.each([
  ['ARQCALL N0BBB 10', ({ control }) => control.socket.destroy()],
  ['ARQCALL N0BBB 10', ({ data }) => data.socket.destroy()],
  ['ARQCALL N0BBB 10', (_program, { connect }) => connect().send('T 0\n')],
  ['LISTEN true', ({ control }) => control.socket.destroy()],
])('%#: %s that waits for the modem does not outlast its program or a stop', async (line, interrupt) => {
  const { a, clock } = await stationPair(dspcom, hal, 'baudot');
  const program = await attach(a);
  a.peer.send('\\set_data_mode pactor\n');
  await clock.advance(1);
  program.control.send(`${line}\r`);
  await clock.advance(0);
  interrupt(program, a);
  await clock.advance(10_000);
  expect(a.station.status).toMatchObject({ dataMode: 'pactor', link: 'idle', listening: false, ptt: false });
});

test('no answer ends in DISC without DISCONNECTED', async () => {
  const { caller } = await mailPair();
  caller.control.send('ARQCALL N0ZZZ 10\r');
  expect(await caller.waitFor('NEWSTATE DISC')).toEqual([
    'ARQCALL N0ZZZ 10',
    'NEWSTATE ISS',
    expect.stringMatching(/^STATUS /),
    'NEWSTATE DISC',
  ]);
});

test('a link that fails half way is reported at both ends, and late data goes nowhere', async () => {
  const { caller, called, world, clock } = await linked();
  caller.data.send(write('x'.repeat(2000)));
  await clock.advance(10_000);
  world.air.pathDown = true;
  for (const end of [caller, called]) expect(await end.waitFor('NEWSTATE DISC')).toContain('DISCONNECTED');
  world.air.pathDown = false;
  world.heard = '';
  caller.data.send(write('late'));
  await clock.advance(10_000);
  expect([caller.control.take(), world.heard]).toEqual([
    'FAULT 4 bytes were not sent: there is no link\r',
    '',
  ]);
});

test('the link is its owner’s: others can only abort it', async () => {
  const { a, caller, called, clock } = await linked({ radio: skanti });
  expect(a.benches.radio.simulator.priority).toBe('local');
  (await a.frontEnd('text')).connect().send('slipped in');
  const refused = [
    '\\send_text slipped in',
    'F 7050000',
    '\\disconnect',
    '\\set_conf listen on',
    '\\action cw-id',
  ];
  expect(await a.peer.script(...refused, '\\get_error')).toMatch(/^(RPRT -9\n){5}the link belongs to ardop/);
  const second = caller.ardop.connect();
  await clock.advance(10_000);
  expect([called.received(), second.take()]).toEqual([
    '',
    expect.stringMatching(/^FAULT this modem is in use/),
  ]);
  expect(await a.peer.ask('\\abort_tx')).toBe(OK);
  expect(await caller.waitFor('NEWSTATE DISC')).toContain('DISCONNECTED');
});

test.each(['control', 'data'])(
  'when the owner’s %s connection goes, the link ends and listening stops',
  async (socket) => {
    const { b, called, clock } = await linked();
    called[socket].socket.destroy();
    await clock.advance(5000);
    expect([b.keyed(), b.station.status.link, b.station.status.listening]).toEqual([false, 'idle', false]);
  },
);

test.each(['amtor', 'baudot'])('%s is refused with the reason', async (mode) => {
  const { ask } = await attach((await stationPair(hal, hal, mode)).a);
  for (const line of ['ARQCALL N0BBB 10', 'LISTEN true'])
    expect(await ask(line)).toEqual([expect.stringMatching(`^FAULT .*8 bits.*${mode}`)]);
});

test('data frames survive any fragmentation, and stay under the size that crashes Pat', () => {
  const property = fc.property(
    fc.uint8Array({ maxLength: 9000, size: 'max' }),
    fc.integer({ min: 1, max: 2000 }),
    (bytes, size) => {
      const [stream, decoder, frames] = [arqFrames(bytes), new WriteDecoder(), []];
      for (let start = 0; start < stream.length; start += size)
        frames.push(...decoder.push(stream.subarray(start, start + size)));
      expect(frames.every((frame) => frame.length < 4096 && frame.toString('latin1', 0, 3) === 'ARQ')).toBe(
        true,
      );
      expect(Buffer.concat(frames.map((frame) => frame.subarray(3))).equals(bytes)).toBe(true);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 50 });
});
