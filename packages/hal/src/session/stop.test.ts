import { RigportError } from '@rigport/core';
import { expect, test } from 'vitest';
import { linkedPair, newBench, openModem, succeeds } from '../tests/bench.fixture.js';

/** It has neither control lines nor a way to take bytes back. */
function serialServer({ line }) {
  const lacking = () => Promise.reject(new RigportError('unsupported', 'not on this port'));
  return Object.assign(line.open(), { setControlLines: lacking, discardOutput: lacking });
}

async function withoutDtr(settings, variant = {}) {
  const bench = newBench(variant);
  const host = serialServer(bench);
  const logs = [];
  const modem = await bench.open({
    settings,
    path: async () => host,
    log: (_level, line) => logs.push(line),
  });
  return { bench, modem, logs, clock: bench.clock };
}

test.each([
  ['baudot', 1000],
  ['amtor-fec', 1000],
  ['pactor-fec', 6000],
  ['clover-fec', 18_000],
  ['clover', 21_000],
])(
  'without DTR, a stop in %s takes under %i ms and no reset, and opening warns',
  async (dataMode, limitMs) => {
    for (const assemblesAhead of [true, false]) {
      const { bench, modem, logs, clock } = await withoutDtr(
        { dataMode, mycall: 'K9CW' },
        { assemblesAhead },
      );
      if (dataMode === 'clover') {
        const far = await openModem({ dataMode, mycall: 'K9GWT' }, {}, { clock, air: bench.air });
        await clock.run(far.modem.link.listen(true));
        await clock.run(modem.link.connect('K9GWT'));
      }
      const sent = succeeds(modem.txData.send(Buffer.alloc(5000, 'R')));
      await clock.advance(7000);
      await clock.run(modem.stopTransmitting(), limitMs);
      expect([await sent, bench.simulator.observe().transmitting, logs]).toEqual([
        false,
        false,
        [expect.stringMatching(/no DTR.*600 bytes/)],
      ]);
    }
  },
);

test.each([true, false])(
  'without DTR, a stop behind a reading ends CLOVER text (assembly: %s)',
  async (assemblesAhead) => {
    const { bench, modem, clock } = await withoutDtr({ dataMode: 'clover-fec' }, { assemblesAhead });
    const work = [modem.txData.send(Buffer.alloc(5000, 'R'))].map(succeeds);
    await clock.advance(7000);
    work.push(succeeds(modem.settings.read('leds')));
    await clock.advance(100);
    work.push(succeeds(modem.stopTransmitting()));
    await clock.until(() => !bench.simulator.observe().transmitting, 18_000);
    await clock.run(Promise.all(work), 60_000);
    expect([bench.simulator.observe().transmitting, modem.status.closed]).toEqual([false, false]);
  },
);

test.each([true, false])(
  'a modem found linked, with text waiting, is brought to standby (DTR: %s)',
  async (dtr) => {
    const { a, b, run, clock } = await linkedPair('clover', { assemblesAhead: false });
    const lost = succeeds(a.modem.txData.send(Buffer.alloc(5000, 'R')));
    await clock.advance(7000);
    a.bench.line.unplug();
    a.bench.line.plugIn();
    const host = dtr ? a.bench.line.open() : serialServer(a.bench);
    const modem = await a.bench.open({ path: async () => host });
    expect([await run(lost), a.keyed(), modem.link.state.phase]).toEqual([false, false, 'idle']);
    expect(b.seen.received).toMatch(/^R+$/);
  },
);
