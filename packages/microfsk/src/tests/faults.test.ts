import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { newBench, openKeyer, READINGS, STATUS, TX, wire } from './keyer.fixture.js';

const TEXT = 'DE N0C 5K';
const KINDS = ['drop', 'double', 'garble', 'corrupt'];
const outcome = (work) =>
  work.then(
    () => 'done',
    ({ code }) => code,
  );

/** Plays a scene once to count its bytes, then again for each fault at each of them. */
async function strikeEveryByte(prepare, play) {
  const rehearsal = await prepare();
  await play(rehearsal, undefined);
  for (const direction of ['toDevice', 'toHost']) {
    const { length } = rehearsal.bench.take(direction);
    expect(length).toBeGreaterThan(0);
    for (const fault of KINDS.flatMap((kind) =>
      Array.from({ length }, (_, skip) => ({ direction, kind, skip })),
    )) {
      const rig = await prepare();
      rig.line.inject(fault);
      await play(rig, fault).catch((cause) => {
        throw new Error(`with the fault ${JSON.stringify(fault)}: ${cause.message}`, { cause });
      });
    }
  }
}

describe('one fault at any byte', () => {
  test('of a change of settings leaves the keyer unkeyed, and the settings arrive', async () => {
    const wanted = { reverse: true, stopBits: 1, usos: true, baud: 257, echo: false };
    await strikeEveryByte(
      () => openKeyer({ usos: false }),
      async ({ keyer, sim, air, run, closings, keyed }) => {
        for (const [name, value] of Object.entries(wanted)) {
          await run(keyer.settings.set(name, value), 1500);
          expect(keyed()).toBe(false);
        }
        expect(air.keyUps).toBe(0);
        expect([air.text, closings, sim.module]).toEqual(['', [], 'open']);
        expect(sim.parameters).toEqual({
          bits: 5,
          reversed: true,
          stopBits: 1,
          unshiftOnSpace: true,
          baud: 257,
        });
      },
    );
  }, 60_000);

  test('of the opening leaves the keyer open and unkeyed', async () => {
    await strikeEveryByte(
      () => newBench({ openText: 'Open' }),
      async ({ bench, sim, air, keyed }, fault) => {
        const keyer = await bench.open();
        expect([keyed(), keyer.status.state.transmitting, sim.module, air.text]).toEqual([
          false,
          false,
          'echoing',
          '',
        ]);
        // One flipped bit makes RX into TX.
        if (fault?.kind !== 'corrupt') expect(air.keyUps).toBe(0);
      },
    );
  }, 60_000);

  test('of an idle poll changes nothing', async () => {
    await strikeEveryByte(openKeyer, async ({ keyer, clock, air, closings }) => {
      const changes = [];
      keyer.settings.on('change', (...change) => changes.push(change));
      keyer.status.on('change', (change) => change.surprises || changes.push(change));
      await clock.advance(5900);
      expect([changes, air.keyUps, closings]).toEqual([[], 0, []]);
    });
  }, 60_000);

  test.each(READINGS.filter(({ options }) => options.unkeyedText === 'kept' && options.queued !== 'rx'))(
    'of a transmission ends unkeyed, with the text whole or reported ($name)',
    async ({ options, echo }) => {
      await strikeEveryByte(
        () => openKeyer({ echo }, options),
        async ({ keyer, send, run, clock, line, air, keyed, closings }, fault) => {
          const [verdict] = await run(Promise.all([send(TEXT), keyer.txData.drain()].map(outcome)), 8000);
          await clock.until(() => !keyed() && !keyer.status.state.transmitting, 3000);
          line.clearFaults();
          expect(closings).toEqual([]);
          const textWasStruck = fault?.direction === 'toDevice' && fault.skip >= 12;
          if (!textWasStruck) expect(TEXT.startsWith(air.text)).toBe(true);
          // Only the echo can reveal damage to the text itself.
          if (verdict === 'done' && (echo || !textWasStruck))
            expect(air.text.slice(0, TEXT.length)).toBe(TEXT);
        },
      );
    },
    60_000,
  );
});

test('in ASCII, a fault in a command under the key puts no more than its remains and filler on the air', async () => {
  await strikeEveryByte(
    () => openKeyer({ dataMode: 'ascii', asciiBits: 8 }, { queued: 'all' }),
    async ({ keyer, run, clock, air, keyed }) => {
      await run(outcome(keyer.ptt.set(true)));
      await clock.advance(1100);
      await run(keyer.stopTransmitting(), 5000);
      expect(keyed()).toBe(false);
      expect(air.text.replaceAll('\0', '').length).toBeLessThanOrEqual(4);
    },
  );
}, 60_000);

test('after any run of work and faults nothing hangs, and a working line ends unkeyed and usable', async () => {
  const STEPS = {
    send: ({ keyer }) => keyer.txData.send(Buffer.from(TEXT)),
    key: ({ keyer }) => keyer.ptt.set(true),
    finish: ({ keyer }) => keyer.txData.finish(),
    stop: ({ keyer }) => keyer.stopTransmitting(),
    read: ({ keyer }) => keyer.settings.read('status'),
    speed: ({ keyer }, { skip }) => keyer.settings.set('baud', 45 + 10 * skip),
    echo: ({ keyer }, { skip }) => keyer.settings.set('echo', skip % 2 === 0),
    fault: async ({ line }, fault) => line.inject(fault),
    silence: async ({ line }) => (line.silent = !line.silent),
    cts: async ({ line }, { skip }) => line.stickCtsLow(skip % 2 === 0),
    powerCut: async ({ sim }) => sim.powerCycle(),
  };
  const steps = fc.record({
    name: fc.constantFrom(...Object.keys(STEPS), 'send', 'fault', 'fault'),
    direction: fc.constantFrom('toDevice', 'toHost'),
    kind: fc.constantFrom(...KINDS),
    skip: fc.nat(20),
    waitMs: fc.oneof(fc.nat(10), fc.nat(1500)),
  });
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...READINGS),
      fc.array(steps, { maxLength: 20, size: 'max' }),
      async ({ options, echo }, script) => {
        const rig = await openKeyer({ echo }, options);
        const { bench, line, clock, run, air, keyed, closings } = rig;
        const outcomes = [];
        for (const step of script) {
          outcomes.push(outcome(STEPS[step.name](rig, step)));
          await clock.advance(step.waitMs);
        }
        line.clearFaults();
        line.silent = false;
        line.stickCtsLow(false);
        outcomes.push(outcome(rig.keyer.stopTransmitting()));
        expect(await run(Promise.all(outcomes), 30_000)).not.toContain('internal');
        await clock.advance(8000);
        const { txData, status } = closings.length > 0 ? await bench.open({ interrupted: true }) : rig.keyer;
        expect([keyed(), status.state.transmitting]).toEqual([false, false]);
        if (options.unkeyedText === 'kept') return;
        air.text = '';
        await run(Promise.all([txData.send(Buffer.from(TEXT)), txData.drain()]));
        expect(air.text).toBe(TEXT);
      },
    ),
    { seed: 45, numRuns: 200 },
  );
}, 60_000);

describe.each([true, false])('with echo %s', (echo) => {
  const STATES = {
    idle: () => undefined,
    'keyed without text': ({ keyer, run }) => run(keyer.ptt.set(true)),
    sending: ({ send }) => void outcome(send('RY'.repeat(200))),
  };
  const MISHAPS = {
    'a cut cable': [({ line }) => (line.silent = true), 'does not answer'],
    'CTS stuck low': [({ line }) => line.stickCtsLow(true), 'CTS is low'],
  };

  describe.each(Object.keys(STATES))('and %s', (state) => {
    test.each(Object.keys(MISHAPS))('%s is noticed, and opening again sends nothing old', async (mishap) => {
      const [strike, message] = MISHAPS[mishap];
      const rig = await openKeyer({ echo });
      const { bench, keyer, line, clock, air, keyed, closings } = rig;
      await STATES[state](rig);
      await clock.advance(1500);
      strike(rig);
      await clock.until(() => closings.length > 0, 12_000);
      expect(closings).toMatchObject([{ code: 'timeout', message: expect.stringContaining(message) }]);
      expect([keyer.status.state.transmitting, keyer.txData.pendingBytes]).toEqual([state !== 'idle', 0]);
      await clock.advance(100);
      expect(clock.pendingTimers).toBe(0);

      const before = { ...air };
      line.silent = false;
      line.stickCtsLow(false);
      await bench.open({ interrupted: true });
      await clock.advance(2000);
      expect([keyed(), air]).toEqual([false, before]);
    });
  });

  test('a short text into a keyer that has just lost power is not called sent', async () => {
    const { keyer, sim, send, run } = await openKeyer({ echo });
    await run(keyer.ptt.set(true));
    sim.powerCycle();
    expect(await run(outcome(send('K')))).toBe('timeout');
  });

  test('a key-up that CTS held back is withdrawn, not delivered late', async () => {
    const { keyer, line, clock, run, air, closings } = await openKeyer({ echo });
    // Once the status has been read, and before TX.
    line.once('byte', () => clock.after(5, () => line.stickCtsLow(true)));
    expect(await run(outcome(keyer.ptt.set(true)))).toBe('timeout');
    await clock.advance(100);
    line.stickCtsLow(false);
    await clock.advance(5000);
    expect([air.keyUps, keyer.status.state.transmitting, closings]).toEqual([0, false, []]);
  });

  test.each(['start', 'end', 'receipt'])('a moment of low CTS only delays the text (%s)', async (echoAt) => {
    const { keyer, line, clock, send, run, air } = await openKeyer({ echo }, { echoAt });
    const sent = Promise.all([send(TEXT), keyer.txData.drain()]);
    await clock.advance(1200);
    line.stickCtsLow(true);
    await clock.advance(800);
    line.stickCtsLow(false);
    await run(sent);
    expect(air.text).toBe(TEXT);
  });
});

test('text that was held up and then echoed on receipt does not stay piled up in the keyer', async () => {
  const { keyer, sim, line, clock, send, run } = await openKeyer(
    {},
    { echoAt: 'receipt', unkeyedText: 'kept' },
  );
  void outcome(send('RY'.repeat(100)));
  await clock.advance(1000);
  line.stickCtsLow(true);
  await clock.advance(900);
  line.stickCtsLow(false);
  await clock.advance(2000);
  await run(keyer.stopTransmitting(), 200);
  expect(sim.bufferedBytes).toBe(0);
});

test('a keyer that keys by itself is reported and unkeyed', async () => {
  const { keyer, sim, clock, keyed } = await openKeyer();
  const reports = [];
  keyer.status.on('change', ({ transmitting }) => transmitting === undefined || reports.push(transmitting));
  for (const byte of Buffer.from(wire(TX), 'latin1')) sim.receive(byte);
  await clock.advance(3100);
  expect([reports, keyed()]).toEqual([[true, false], false]);
});

test('a keyer that ignores RX is never called unkeyed, and is told again', async () => {
  const { keyer, sim, line, clock, run, keyed } = await openKeyer();
  await run(keyer.ptt.set(true));
  const working = line.simulator;
  line.simulator = { receive: (byte) => sim.receive(byte === 0 ? 1 : byte) };
  await expect(run(keyer.stopTransmitting(), 4000)).rejects.toThrow('stays keyed');
  expect(keyer.status.state.transmitting).toBe(true);
  line.simulator = working;
  await clock.advance(3100);
  expect([keyed(), keyer.status.state.transmitting]).toEqual([false, false]);
});

test('an idle keyer costs one status request in three seconds', async () => {
  const { bench, clock } = await openKeyer();
  await clock.advance(30_100);
  expect(bench.take()).toBe(wire(STATUS).repeat(10));
});
