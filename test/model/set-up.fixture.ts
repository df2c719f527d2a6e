import { Bench } from '@rigport/core/testing';
import { newWorld, simulatedStation } from '../../packages/server/src/station/modem.fixture.js';
import { MAX_KEY_MS, RANGES, RECOVERY_MS } from './referee.fixture.js';
import { rolesOf } from './subjects.fixture.js';

async function foundUnit(subject, { options, found, n }, { clock, air }) {
  const bench = new Bench(subject.plugin, (context) => subject.create(context, options), { clock, air });
  subject.fitLine(bench, options);
  for (const [index, state] of found.entries()) {
    await subject.found[state](bench.simulator, (n * (index + 1)) % 1000, bench);
  }
  return bench;
}

async function farEnd({ plugin, links }, index, world) {
  const link = links[index];
  const remove = await link.prepare?.(world);
  const settings = { dataMode: link.dataMode, mycall: 'N0BBB', listen: true };
  const far = { ...(await simulatedStation({ modem: plugin, world, settings })), link, remove, has: '' };
  far.station.on('received', (bytes) => (far.has += Buffer.from(bytes).toString('latin1')));
  return far;
}

/** Opens a station on units as a run has found them, with a second station to link to if the run has a link. */
export async function setUp(rig, run, watch) {
  const world = newWorld();
  const far = run.link === undefined ? undefined : await farEnd(rig.modem, run.link, world);
  const benches = {};
  for (const role of rolesOf(rig)) benches[role] = await foundUnit(rig[role], run[role], world);
  watch?.(world.clock, benches);

  const settingsOf = (role) => rig[role]?.settingsFor(run[role].options);
  const served = await simulatedStation({
    radio: rig.radio?.plugin,
    modem: rig.modem?.plugin,
    radioSettings: settingsOf('radio'),
    settings: {
      ...(rig.modem?.plugin.description.settings.mycall && { mycall: 'N0AAA' }),
      ...settingsOf('modem'),
    },
    benches,
    world,
    transmit: {
      maxKeySeconds: MAX_KEY_MS / 1000,
      releaseOnDisconnect: 'always',
      ranges: run.ranges ? RANGES : undefined,
      keyRadio: rig.keyRadio,
    },
  });
  await world.clock
    .until(() => served.station.status.online, RECOVERY_MS)
    .catch(() => {
      throw new Error(`a device never opened: ${JSON.stringify(served.station.status.devices)}`);
    });
  return { ...served, far, subjects: rig, run };
}
