import { describe, expect, test } from 'vitest';
import { linkedPair, succeeds } from '../../tests/bench.fixture.js';

const LINKS = [
  ['amtor', 10, 450],
  ['pactor', 70, 1250],
  ['clover', 300, 2784],
];
const ENDS = {
  'hangs up': ({ b }) => [0x80, 0x07].forEach((byte) => b.simulator.receive(byte)),
  aborts: ({ b }) => void b.modem.stopTransmitting(),
  fades: ({ shared }) => (shared.air.pathDown = true),
};
const VARIANTS = [{}, { echoesOneBlock: false }, { echoesOneBlock: false, reportsIdle: false }];

describe.each(LINKS)('on a link in %s', (dataMode, length, cycleMs) => {
  const data = 'R'.repeat(length);

  test.each(VARIANTS.flatMap((variant) => Object.keys(ENDS).map((end) => [end, variant])))(
    'no success is reported for what a station lacks that %s, with %j',
    async (end, variant) => {
      const outcomes = new Set();
      for (const cycles of [0.5, 1.5, 2.5, 3.5, 4.5, 5.5, 40]) {
        const pair = await linkedPair(dataMode, variant);
        const { a, b, run, clock } = pair;
        const { txData, link } = a.modem;
        let confirmed = 0;
        txData.on('sent', (bytes) => (confirmed += bytes.length));
        const verdicts = Promise.all(
          [txData.send(Buffer.from(data)), txData.drain(), link.disconnect()].map(succeeds),
        );
        await clock.advance(cycles * cycleMs);
        ENDS[end](pair);
        const told = await run(verdicts, 200_000);
        await clock.advance(1000);
        const later = await run(Promise.all([txData.drain(), link.disconnect()].map(succeeds)));
        const arrived = b.seen.received === data;
        if (!arrived)
          expect([cycles, ...told, ...later]).toEqual([cycles, false, false, false, false, false]);
        expect(confirmed).toBeLessThanOrEqual(b.seen.received.length);
        outcomes.add(arrived && told.every(Boolean));
      }
      expect(outcomes).toEqual(new Set([false, true]));
    },
  );

  test('the first block shows as progress, and stays pending', async () => {
    const { a, clock } = await linkedPair(dataMode);
    const { txData } = a.modem;
    let pending;
    txData.once('sent', () => (pending = txData.pendingBytes));
    void succeeds(txData.send(Buffer.from(data)));
    await clock.until(() => pending !== undefined, 2 * cycleMs);
    expect(pending).toBe(length);
  });

  test('a loss is forgotten with the next link', async () => {
    const { a, b, run, clock } = await linkedPair(dataMode);
    const sent = succeeds(a.modem.txData.send(Buffer.from(data)));
    await run(b.modem.stopTransmitting());
    expect(await run(sent)).toBe(false);
    await clock.advance(3000);
    await run(a.modem.link.connect(dataMode === 'amtor' ? 'KGWT' : 'K9GWT'));
    await run(Promise.all([a.modem.txData.drain(), a.modem.link.disconnect()]));
  });
});
