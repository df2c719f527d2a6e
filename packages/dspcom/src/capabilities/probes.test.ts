import { consequences } from '@rigport/core';
import { questionChecks } from '@rigport/core/testing';
import { expect, test } from 'vitest';
import { dspcom } from '../index.js';
import { Controller } from '../simulator/controller.js';
import { ALL_BYTES, bytes, pair, station } from '../tests/station.fixture.js';

const loadSimulator = async () => (context, options) => new Controller(context, options);

function owner({ modem, radio }, { id, choices }) {
  const shown = id === 'tuning' ? `exactly ${radio.dialHz / 1000} kHz` : modem.mode.toUpperCase();
  return Object.keys(choices).find((choice) => choices[choice] === shown) ?? 'mark';
}

for (const { name, run } of questionChecks({ ...dspcom, loadSimulator }, owner)) test(name, run, 60_000);

const suiting = (id, answer) => consequences(dspcom.description.questions, [{ id, answer }]);

test('the setting for a unit whose Baudot is 7 selects Baudot', async () => {
  const { simulator, settings } = suiting('baudotCode', 'seven');
  const { sim } = await station(settings, { variant: simulator });
  expect(sim.modem.mode).toBe('baudot');
});

test('the setting for a unit whose automatic coding is for text carries all bytes', async () => {
  const { simulator, settings } = suiting('binaryPactor', 'text');
  const { a, b, run, clock } = await pair(
    { dataMode: 'pactor', ...settings },
    { variant: simulator, speedFactor: 20 },
  );
  await run(b.device.link.listen(true));
  await run(a.device.link.connect('N0BBB'));
  await run(a.device.txData.send(bytes(ALL_BYTES)));
  await clock.advance(1000);
  expect(b.seen.data).toBe(ALL_BYTES);
});

test('a unit that answers a call unbidden is stopped', async () => {
  const { a, b, run, clock } = await pair(
    { dataMode: 'pactor' },
    { variant: suiting('readyAnswers', 'answers').simulator },
  );
  a.device.link.connect('N0BBB').catch(() => undefined);
  await clock.until(b.onAir);
  await clock.until(() => !b.onAir(), 1200);
  await run(a.device.close());
});
