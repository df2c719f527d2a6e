import { consequences, simulatorVariants, verify } from '@rigport/core';
import { describe, expect, test } from 'vitest';
import { questions } from '../description/questions.js';
import { newBench, openKeyer, RX, STATUS, wire } from './keyer.fixture.js';

const OVER = 'CQ CQ DE N0CALL N0CALL K';

/** Has the keyer's nth echo replaced by other bytes. */
function changeEcho({ line }, nth, change) {
  const port = line.devicePort;
  const send = port.send.bind(port);
  let echoes = 0;
  port.send = (bytes) => send(bytes.length === 1 && ++echoes === nth ? change(bytes[0]) : bytes);
}

/** Holds back all that the keyer says, and then delivers it. */
function stall({ line, clock }, durationMs) {
  const port = line.devicePort;
  const { send } = port;
  const held = [];
  port.send = (bytes) => held.push(...bytes);
  clock.after(durationMs, () => (port.send = send).call(port, held));
}

async function sendOver({ keyer, send, run }, text = OVER) {
  const verdict = send(text).then(
    () => 'sent',
    ({ message }) => message,
  );
  return (await run(Promise.all([verdict, keyer.txData.drain()])))[0];
}

describe.each(['start', 'end', 'receipt'])('with the echo at the %s, the over goes out whole', (echoAt) => {
  test.each([
    ['is lost', () => [], 'may be damaged'],
    ['is changed', () => [0x3f], 'may be damaged'],
    ['is followed by a banner', (byte) => [byte, ...Buffer.from('Interface Open\r\n')], 'may be damaged'],
    ['follows a stray letter', (byte) => [0x55, byte], /^sent$/],
    ['follows a stray FF', (byte) => [0xff, byte], /^sent$/],
    ['follows a stray announcer', (byte) => [0x01, byte], /^sent$/],
  ])('when an echo %s', async (_, change, verdict) => {
    for (const nth of [1, 6, OVER.length]) {
      const rig = await openKeyer({}, { echoAt });
      changeEcho(rig, nth, change);
      expect(await sendOver(rig)).toMatch(verdict);
      expect([rig.air.text, rig.air.keyUps, rig.keyed(), rig.closings]).toEqual([OVER, 1, false, []]);
      expect(await sendOver(rig)).toBe('sent');
    }
  });

  test('when the answers stall for 4 s, wherever that begins', async () => {
    for (const delayMs of [0, 9, 12, 1000, 4400]) {
      const rig = await openKeyer({}, { echoAt });
      rig.clock.after(delayMs, () => stall(rig, 4000));
      expect([await sendOver(rig), rig.air.text, rig.air.keyUps, rig.closings]).toEqual([
        'sent',
        OVER,
        1,
        [],
      ]);
    }
  });
});

test('a lost echo casts doubt on its own piece of the text alone, and shows as a surprise', async () => {
  const rig = await openKeyer();
  changeEcho(rig, 12, () => []);
  const outcomes = await rig.run(Promise.allSettled(OVER.match(/.{8}/g).map(rig.send)));
  expect(outcomes.map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'fulfilled']);
  expect(rig.keyer.status.state.surprises).toEqual([expect.stringContaining('missing or wrong')]);
});

test('without an echo, text that a break in the line may have swallowed is not called sent', async () => {
  const rig = await openKeyer({ echo: false });
  rig.clock.after(500, () => (rig.line.silent = true));
  rig.clock.after(2000, () => (rig.line.silent = false));
  expect(await sendOver(rig)).toContain('may be damaged');
});

describe('firmware without an echo', () => {
  const UNITS = [{ openWithEcho: 'withoutEcho' }, { openWithEcho: 'ignored' }, { echoAt: 'never' }];

  test.each(UNITS)('%j is no surprise with echo off', async (unit) => {
    const rig = await openKeyer({ echo: false }, unit);
    expect([await sendOver(rig), rig.air.text, rig.keyer.status.state.surprises]).toEqual([
      'sent',
      OVER,
      undefined,
    ]);
  });

  test.each(UNITS)('%j costs one warning otherwise', async (unit) => {
    const rig = await openKeyer({}, unit);
    await sendOver(rig);
    expect([await sendOver(rig), rig.air.text]).toEqual(['sent', OVER + OVER]);
    expect(rig.keyer.status.state.surprises).toEqual([expect.stringContaining('echo')]);
  });

  test.each(UNITS)('%j is found out, and the questions that need an echo say so', async (unit) => {
    const { keyer, run } = await openKeyer({}, unit);
    const transmit = (work) => work(new AbortController().signal).finally(() => keyer.stopTransmitting());
    // The manual clock does not wait for an import.
    await keyer.loadProbes();
    const findings = verify(keyer, { transmit });
    expect((await run(findings.next())).value).toEqual({ id: 'echo', answer: 'never' });
    expect((await run(findings.next())).value).toMatchObject({
      answer: null,
      reason: expect.stringContaining('takes an echo'),
    });
  });
});

test.each([20, 300, 800])(
  'firmware that is deaf for %i ms after Open opens, and changes its echo',
  async (deafMs) => {
    const rig = await openKeyer({ baud: 75 }, { deafMs });
    await rig.run(rig.keyer.settings.set('echo', false));
    expect([rig.sim.module, await sendOver(rig), rig.air.text]).toEqual(['open', 'sent', OVER]);
  },
);

test.each([0, 1])('stop bits are set where the command numbers them from %i', async (firstStopBitsCode) => {
  for (const first of [1, 2]) {
    const { keyer, sim, run } = await openKeyer({ stopBits: first }, { firstStopBitsCode });
    expect(sim.parameters.stopBits).toBe(first);
    for (const stopBits of [1.5, 1, 2]) {
      await run(keyer.settings.set('stopBits', stopBits), 50);
      expect(sim.parameters.stopBits).toBe(stopBits);
    }
  }
});

test('the American figures go out, unless the owner says that the keyer lacks them', async () => {
  const rig = await openKeyer();
  expect([await sendOver(rig, 'TNX! "#$&;'), rig.air.text]).toEqual(['sent', 'TNX! "#$&;']);
  await rig.run(rig.keyer.settings.set('usFigures', false));
  await expect(rig.send('TNX!')).rejects.toThrow('!');
});

test('a keyer that will not take a default opens all the same, and shows what it holds', async () => {
  const { bench, sim } = newBench();
  Object.defineProperty(sim.parameters, 'baud', { get: () => 50, set: () => undefined });
  const { settings, status } = await bench.open();
  expect([settings.get('baud'), status.state.surprises]).toEqual([
    50,
    [expect.stringContaining('does not take baud 45')],
  ]);
});

test('what answers, but not as a keyer, is quoted, and power and cable are not blamed', async () => {
  const { bench, line } = newBench();
  line.simulator = { receive: (byte) => byte === 0xf0 && line.devicePort.send(Buffer.from('ERROR\r')) };
  await expect(bench.open()).rejects.toThrow(/^(?!.*(power|cable)).*ERROR/);
});

describe('extraWaitMs', () => {
  test('lets a status come late without a surprise or another word to the keyer', async () => {
    const rig = await openKeyer({ extraWaitMs: 8000 });
    stall(rig, 8000);
    await rig.run(rig.keyer.settings.read('status'));
    expect([rig.bench.take().replaceAll(wire(STATUS), ''), rig.keyer.status.state.surprises]).toEqual([
      '',
      undefined,
    ]);
  });

  test('keeps an unkey neither behind a poll nor from being repeated', async () => {
    const { keyer, bench, line, clock, run, keyed } = await openKeyer({ extraWaitMs: 10_000 });
    await run(keyer.ptt.set(true));
    line.silent = true;
    await clock.advance(1200);
    const stopped = keyer.stopTransmitting();
    await clock.advance(3000);
    line.silent = false;
    bench.take();
    await run(stopped, 600);
    expect([keyed(), bench.take()]).toEqual([false, expect.stringContaining(wire(RX))]);
  });
});

test.each(simulatorVariants(questions))('a unit with %j sends a long text whole', async (unit) => {
  const findings = Object.entries(questions).flatMap(([id, { answers }]) =>
    Object.keys(answers).flatMap((answer) => (answers[answer].simulator === unit ? { id, answer } : [])),
  );
  const rig = await openKeyer(consequences(questions, findings).settings, unit);
  expect([await sendOver(rig, OVER.repeat(8)), rig.air.text]).toEqual(['sent', OVER.repeat(8)]);
});
