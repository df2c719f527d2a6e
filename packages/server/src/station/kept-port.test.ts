import { memoryTransports } from '@rigport/core';
import { Bench } from '@rigport/core/testing';
import { skanti } from '@rigport/skanti';
import { SkantiSimulator } from '@rigport/skanti/simulator';
import { expect, test } from 'vitest';
import { serveStation } from './rig.fixture.js';

function silentSkanti(settings, path?) {
  const bench = new Bench(skanti, (context) => new SkantiSimulator(context));
  const levels = [];
  bench.simulator.controlLinesChanged = ({ dtr, rts }) => {
    const level = `${Number(dtr)}${Number(rts)}`;
    if (levels.at(-1) !== level) levels.push(level);
  };
  bench.line.silent = true;
  const served = serveStation(bench.clock, {
    radio: { plugin: skanti, path: path ?? bench.port.path, settings },
  });
  void served.station.start();
  return { ...served, bench, clock: bench.clock, levels };
}

test('a silent device has its lines raised once, however often it is tried, and then opens', async () => {
  const { station, bench, clock, levels } = silentSkanti({ dtr: 'on' });
  await clock.advance(60_000);
  bench.line.silent = false;
  await clock.until(() => station.status.online);
  expect(levels).toEqual(['11', '10']);
  await clock.run(station.close());
  expect(levels.at(-1)).toBe('00');
});

test('a kept port that is unplugged is opened anew, and freed with the station', async () => {
  const { station, bench, clock, levels } = silentSkanti({});
  await clock.advance(30_000);
  bench.line.unplug();
  await clock.advance(3000);
  bench.line.plugIn();
  await clock.advance(30_000);
  await clock.run(station.close());
  expect(levels).toEqual(['11', '00', '11', '00']);
  expect(() => bench.line.open()).not.toThrow();
});

test('a port without the lines is remarked on once, and no client can raise them', async () => {
  const { clock, log, connect } = silentSkanti({ rts_state: 'ON' }, async () => memoryTransports()[0]);
  await clock.advance(60_000);
  expect(log.filter((line) => line.includes('rts has no effect'))).toHaveLength(1);
  expect(await connect().script('\\set_conf rts on', '\\get_error')).toMatch(/^RPRT -1\n.*only at the start/);
});
