import { describe, expect, test } from 'vitest';
import { bytes, station, VARIANTS } from '../tests/station.fixture.js';

const FRAME = Buffer.from('82a0a4a64040e09c62828282406f03f06869', 'hex');
const MARK_HZ = 7_040_000;

async function tuned(settings, variant?) {
  const unit = await station({ transceiver: 'icom', mycall: 'N0AAA', ...settings }, { variant });
  await unit.run(unit.device.frequency.set({ receiveHz: MARK_HZ }));
  return unit;
}

describe.each(VARIANTS)('with %s', (_, variant) => {
  test.each([
    ['baudot', ({ ptt }) => ptt.set(true)],
    ['psk31', ({ txData }) => txData.send(bytes('cq'))],
    ['pactor', ({ link }) => link.connect('N0BBB')],
    ['packet300', ({ packet }) => packet.send(FRAME)],
  ])('a turned knob does not move a key-up in %s', async (dataMode, transmit) => {
    const { device, sim, clock, onAir } = await tuned({ dataMode }, variant);
    sim.radio.tunedHz += 500;
    transmit(device).catch(() => undefined);
    await clock.until(onAir, 20_000);
    expect([sim.observe().transmitHz, device.status.state.tuning.receiveHz]).toEqual([MARK_HZ, MARK_HZ]);
  });

  test.each([
    ['markHz', 2100],
    ['lowerSideband', true],
    ['dataMode', 'pactor-fec'],
  ])('the mark frequency stays through a change of %s', async (name, value) => {
    const { device, sim, run } = await tuned({}, variant);
    await run(device.settings.set(name, value));
    await run(device.ptt.set(true));
    expect(sim.observe().transmitHz).toBe(MARK_HZ);
  });

  test.each([14_070_000, 14_071_300, 14_073_000, 21_000_000])(
    'an ignored first tuning to %i fails',
    async (receiveHz) => {
      const { device, run } = await station(
        { transceiver: 'icom' },
        { variant: { ...variant, radioIgnoresAboveHz: 0 } },
      );
      await expect(run(device.frequency.set({ receiveHz }))).rejects.toThrow(/did not go to/);
      expect(device.status.state.tuning).toBeUndefined();
    },
  );

  test.each([10, 2000])('an ignored shift of %i Hz fails', async (shiftHz) => {
    const { device, run } = await tuned({}, { ...variant, radioIgnoresAboveHz: MARK_HZ });
    await expect(run(device.frequency.set({ receiveHz: MARK_HZ + shiftHz }))).rejects.toThrow(
      /did not go to/,
    );
  });

  test('a radio that is there already has obeyed', async () => {
    const { device, run, sim } = await station({ transceiver: 'icom' }, { variant });
    sim.radio.tunedHz = MARK_HZ - 1275;
    await run(device.frequency.set({ receiveHz: MARK_HZ }));
    expect(sim.radio.markHz).toBe(MARK_HZ);
  });
});

test('a damaged digit never leaves the radio elsewhere than reported', async () => {
  for (const direction of ['toDevice', 'toHost']) {
    for (let skip = 0; skip < 110; skip++) {
      const { device, run, sim, bench } = await station({ transceiver: 'icom' });
      bench.line.inject({ direction, kind: 'corrupt', skip });
      await run(device.frequency.set({ receiveHz: MARK_HZ }).catch(() => undefined));
      expect([undefined, sim.radio.markHz], `${direction} ${skip}`).toContain(
        device.status.state.tuning?.receiveHz,
      );
    }
  }
}, 180_000);

test('a key-up after ascertain asks the radio once, and enters nothing', async () => {
  const { device, run, bench } = await tuned();
  bench.take();
  await run(device.ascertain());
  await run(device.ptt.set(true));
  expect(bench.take().match(/ftg?:/g)).toEqual(['ftg:']);
});

test('a radio switched to the other sideband is not keyed', async () => {
  const { device, run, sim, onAir } = await tuned();
  sim.radio.sideband = 'LSB';
  await expect(run(device.ptt.set(true))).rejects.toThrow(/switched to LSB/);
  expect(onAir()).toBe(false);
  await run(device.settings.set('lowerSideband', true));
  await run(device.ptt.set(true));
  expect(sim.observe().transmitHz).toBe(MARK_HZ);
});

test('a radio that has gone costs one key-up and the frequency, but not the modem', async () => {
  const { device, run, sim, sent } = await tuned();
  sim.radio.answers = false;
  await expect(run(device.txData.send(bytes('ONE')))).rejects.toThrow(/does not answer/);
  await run(device.ascertain());
  await run(device.txData.send(bytes('TWO')));
  expect([sent.join(''), device.status.state.tuning]).toEqual(['TWO', undefined]);
});

test('the knob shows while calls are answered', async () => {
  const { device, run, sim, clock } = await tuned({ dataMode: 'pactor' });
  await run(device.link.listen(true));
  sim.radio.tunedHz += 5000;
  await clock.advance(2500);
  expect(device.status.state.tuning).toEqual({ receiveHz: MARK_HZ + 5000 });
});

test('a key-up on a knob that has not been shown yet is refused, and the next follows it', async () => {
  const { device, run, sim } = await station({ transceiver: 'icom' });
  sim.radio.tunedHz = 7_000_000;
  await expect(run(device.ptt.set(true))).rejects.toThrow(/just been turned to 7001275 Hz/);
  await run(device.ptt.set(true));
  expect(sim.observe().transmitHz).toBe(7_001_275);
});

test('a frequency that nobody has set follows the tones, and the dial stays', async () => {
  const { device, run, sim } = await station({ transceiver: 'icom' });
  await run(device.settings.set('markHz', 2125));
  await run(device.ptt.set(true));
  expect([device.status.state.tuning.receiveHz, sim.radio.dialHz]).toEqual([14_072_125, 14_070_000]);
});
