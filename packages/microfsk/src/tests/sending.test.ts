import { encodeText } from '@rigport/core';
import { describe, expect, test } from 'vitest';
import { openKeyer, READINGS, RX, STATUS, TX, wire } from './keyer.fixture.js';

const CONTEST = 'CQ TEST DE N0CALL/P 599 001 001 A1B2 K\r\n';

test('a transmission is TX, the text and RX, each command confirmed', async () => {
  const { bench, transmit } = await openKeyer();
  await transmit('CQ 73');
  expect(bench.take()).toBe(wire(STATUS, TX, STATUS) + 'CQ 73' + wire(STATUS) + wire(STATUS, RX, STATUS));
});

describe.each(READINGS)('$name', ({ options, echo }) => {
  test.each([
    { baud: 45 },
    { baud: 10, stopBits: 2 },
    { baud: 75, stopBits: 1, usos: false },
    { baud: 300 },
    { baud: 110, dataMode: 'ascii', asciiBits: 8 },
  ])('%j: all leaves before the unkey, and the air stays busy', async (settings) => {
    const { bench, transmit, air, keyed } = await openKeyer({ ...settings, echo }, options);
    await transmit(CONTEST.repeat(2) + '5');
    expect([air.text, air.keyUps, keyed(), bench.violations]).toEqual([
      CONTEST.repeat(2) + '5',
      1,
      false,
      [],
    ]);
    expect(air.busyMs / (air.lastEndMs - air.firstStartMs)).toBeGreaterThan(0.98);
  });

  test.each([
    [45, 650],
    [300, 250],
  ])('at %i baud an abort takes under %i ms, and leaves nothing for later', async (baud, limitMs) => {
    const { keyer, send, transmit, clock, run, air, keyed } = await openKeyer({ baud, echo }, options);
    for (let delayMs = 0; delayMs < 1200; delayMs += 53) {
      const sent = send('A1'.repeat(100)).catch(({ code }) => code);
      await clock.advance(delayMs);
      await run(keyer.stopTransmitting(), limitMs);
      expect([await sent, keyed()]).toEqual(['cancelled', false]);
      air.text = '';
      await transmit('K');
      expect(air.text).toBe('K');
    }
  });

  test('slow typing under a held key is one transmission', async () => {
    const { keyer, send, clock, run, air, keyed } = await openKeyer({ echo }, options);
    await run(keyer.ptt.set(true));
    for (const [index, character] of [...'DE N0CALL'].entries()) {
      void send(character);
      await clock.advance(index * 211);
    }
    await run(keyer.txData.finish());
    expect([air.text, air.keyUps, keyed()]).toEqual(['DE N0CALL', 1, false]);
  });

  test('status blocks among the echoes, asked for or not, disturb nothing', async () => {
    const { keyer, sim, send, clock, run, air } = await openKeyer({ echo }, options);
    const sent = send(CONTEST);
    for (let round = 0; round < 8; round++) {
      await clock.advance(277);
      sim.turnControls({ reversed: round % 2 === 0 });
      expect(await run(keyer.settings.read('status'))).toMatchObject({ transmitting: true });
    }
    await run(Promise.all([sent, keyer.txData.drain()]));
    expect([air.text, air.keyUps]).toEqual([CONTEST, 1]);
  });
});

test.each(['start', 'end'])(
  'the echo at the %s keeps text from piling up in a slow keyer',
  async (echoAt) => {
    const { keyer, sim, line, send, transmit, clock, run, air } = await openKeyer(
      {},
      { echoAt, slowness: 1.2, unkeyedText: 'kept' },
    );
    let mostBuffered = 0;
    line.on('byte', () => (mostBuffered = Math.max(mostBuffered, sim.bufferedBytes)));
    await transmit(CONTEST.repeat(4) + 'A1');
    expect(air.text).toBe(CONTEST.repeat(4) + 'A1');
    expect(mostBuffered).toBeLessThanOrEqual(3);

    void send('A1'.repeat(100)).catch(() => undefined);
    await clock.advance(20_000);
    await run(keyer.stopTransmitting(), 1500);
    expect(sim.bufferedBytes).toBe(0);
  },
);

test('without an echo, a keyer 1% slow still ends a long text before the unkey', async () => {
  const { transmit, air } = await openKeyer({ echo: false }, { slowness: 1.01 });
  await transmit(CONTEST.repeat(20));
  expect(air.text).toBe(CONTEST.repeat(20));
});

test('text is reported sent when it has left, even if the echo comes on receipt', async () => {
  const { keyer, transmit, air } = await openKeyer({}, { echoAt: 'receipt' });
  const lags = [];
  let sentBytes = 0;
  keyer.txData.on('sent', ({ length }) => lags.push(air.text.length - (sentBytes += length)));
  await transmit('CQ 599');
  expect([new Set(lags), sentBytes]).toEqual([new Set([0]), 6]);
});

test('filler that the keyer kept as ASCII text does not cost the last character', async () => {
  const settings = { dataMode: 'ascii', echo: false };
  const { keyer, line, clock, run, transmit, air } = await openKeyer(settings, { unkeyedText: 'kept' });
  line.silent = true;
  clock.after(100, () => (line.silent = false));
  await run(keyer.settings.read('status'));
  await transmit('Hi');
  expect(air.text).toBe('\0\0\0Hi');
});

describe('text stays text', () => {
  test.each([
    [{}, '“José”', '"JOSE"'],
    [{ usFigures: false }, 'Grüße, “José” – 5×9\n', "GRUSSE, 'JOSE' - 5X9\r\n"],
    [{ dataMode: 'ascii' }, 'Grüße, “José” @\r', 'Grusse, "Jose" @\r\n'],
    [{ dataMode: 'ascii', asciiBits: 8 }, 'Grüße, ðÿ\r\n', 'Grüße, ðÿ\r\n'],
  ])('with %j, %j goes out as %j', async (settings, text, expected) => {
    const { keyer, transmit, air } = await openKeyer(settings);
    await transmit(encodeText(text, keyer.txData.alphabet));
    expect(air.text).toBe(expected);
  });

  test.each([{}, { dataMode: 'ascii' }, { dataMode: 'ascii', asciiBits: 8 }])(
    'with %j the whole alphabet goes out, and a command in the text is refused whole',
    async (settings) => {
      const { bench, keyer, send, transmit, air } = await openKeyer({ ...settings, baud: 300 });
      await expect(send('A' + wire(TX))).rejects.toThrow('U+0001');
      expect(bench.take()).toBe('');
      await transmit(keyer.txData.alphabet.characters);
      expect([air.text, bench.violations]).toEqual([keyer.txData.alphabet.characters, []]);
    },
  );

  test('a change of code at the keyer ends the text that was written for the old one', async () => {
    const { sim, send, clock, run, keyed } = await openKeyer({ dataMode: 'ascii' });
    const sent = send('a@b'.repeat(20));
    await clock.advance(1000);
    sim.turnControls({ bits: 5 });
    await expect(run(sent)).rejects.toThrow('the code was changed at the keyer');
    await clock.until(() => !keyed(), 1000);
  });
});
