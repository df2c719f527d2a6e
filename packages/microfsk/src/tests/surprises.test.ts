import { describe, expect, test } from 'vitest';
import { newBench, openKeyer, READINGS, TX, wire } from './keyer.fixture.js';

const SETTINGS = { baud: 75, reverse: true };
const STATUS_BYTES = 12;

describe.each(['silent', 'status'])('after a power cut, a keyer that is %s when closed', (whenClosed) => {
  test.each([
    ['nothing', ({ clock }) => clock.advance(4500)],
    ['a key-up', ({ keyer, run }) => run(keyer.ptt.set(true), 1200)],
    ['a stop', ({ keyer, run }) => run(keyer.stopTransmitting(), 1200)],
    ['a reading', ({ keyer, run }) => run(keyer.settings.read('status'), 1200)],
    ['a setting', ({ keyer, run }) => run(keyer.settings.set('usos', false), 1200)],
  ])('gets its settings back, with %s next', async (_, next) => {
    const rig = await openKeyer(SETTINGS, { whenClosed });
    rig.sim.powerCycle();
    await next(rig);
    expect([rig.sim.module, rig.closings]).toEqual(['echoing', []]);
    expect(rig.sim.observe().settings).toMatchObject(SETTINGS);
  });
});

test.each(READINGS)(
  'a power cut in mid-text loses nothing that was called sent ($name)',
  async ({ options, echo }) => {
    for (let delayMs = 20; delayMs < 700; delayMs += 61) {
      const { keyer, sim, send, transmit, clock, run, air } = await openKeyer({ ...SETTINGS, echo }, options);
      const pieces = ['AB', 'CD', 'EF'].map((piece) =>
        send(piece).then(
          () => piece,
          () => '',
        ),
      );
      await clock.advance(delayMs);
      sim.powerCycle();
      expect(air.text).toContain((await run(Promise.all(pieces))).join(''));
      await run(keyer.txData.drain().catch(() => undefined));
      air.text = '';
      await transmit('K');
      expect([air.text, sim.parameters.baud]).toEqual(['K', 75]);
    }
  },
);

describe('controls that turn without a report', () => {
  test('are shown before the key goes down', async () => {
    const { keyer, sim, run, keyed } = await openKeyer({}, { controls: 'silent' });
    const changes = [];
    keyer.settings.on('change', (...change) => changes.push([...change, keyed()]));
    sim.turnControls({ reversed: true });
    await run(keyer.ptt.set(true));
    expect(changes).toEqual([['reverse', true, false]]);
  });

  test.each([0, 1])('are shown before the key goes down, although status block %i is lost', async (lost) => {
    const { keyer, sim, line, run, keyed } = await openKeyer({}, { controls: 'silent' });
    const changes = [];
    keyer.settings.on('change', (...change) => changes.push([...change, keyed()]));
    sim.turnControls({ reversed: true });
    line.inject({ direction: 'toHost', kind: 'drop', skip: lost * STATUS_BYTES + 10 });
    await run(keyer.ptt.set(true));
    expect(changes).toEqual([['reverse', true, false]]);
  });

  test('to another code keep waiting text off the air', async () => {
    const { sim, send, run, air } = await openKeyer({ dataMode: 'ascii' }, { controls: 'silent' });
    sim.turnControls({ bits: 5 });
    await expect(run(send('a@b'))).rejects.toThrow('the code was changed');
    expect(air.keyUps).toBe(0);
  });

  test('to a lower speed fail the text under way', async () => {
    const { sim, send, run, clock } = await openKeyer(
      { baud: 300 },
      { controls: 'silent', echoAt: 'receipt' },
    );
    const sent = send('RY'.repeat(10));
    await clock.advance(100);
    sim.turnControls({ baud: 45 });
    await expect(run(sent)).rejects.toThrow('the timing was changed');
  });
});

describe.each(['start', 'end'])('text that an earlier program left, echoed at its %s', (echoAt) => {
  async function sendBehindLeftover() {
    const rig = newBench({ unkeyedText: 'kept', echoAt });
    for (const byte of Buffer.from(wire('01 F0 01 01', TX) + 'OLD '.repeat(8), 'latin1'))
      rig.sim.receive(byte);
    const keyer = await rig.bench.open();
    await expect(rig.run(keyer.txData.send(Buffer.from('CQ')))).rejects.toThrow('text from before');
    return { ...rig, keyer };
  }

  test('fails one transmission, and not the next', async () => {
    const { keyer, run, air, clock, keyed } = await sendBehindLeftover();
    await clock.until(() => !keyed(), 8000);
    air.text = '';
    await run(Promise.all([keyer.txData.send(Buffer.from('CQ')), keyer.txData.drain()]));
    expect(air.text).toBe('CQ');
  });

  test('does not hold up a stop', async () => {
    const { keyer, run, keyed } = await sendBehindLeftover();
    await run(keyer.stopTransmitting(), 650);
    expect(keyed()).toBe(false);
  });
});
