import { Bench } from '@rigport/core/testing';
import { skanti, skantiTu } from '@rigport/skanti';
import { SkantiSimulator, SkantiTuSimulator } from '@rigport/skanti/simulator';
import { describe, expect, test } from 'vitest';
import { serveStation, skantiRig } from '../../station/rig.fixture.js';

const OK = 'RPRT 0\n';

describe('the control unit over rigctld', () => {
  test.each([
    ['L RFPOWER 0.1', 'S', 'l RFPOWER', '0.040000'],
    ['L RFPOWER 0.5', 'U', 'l RFPOWER', '0.240000'],
    ['L RFPOWER 1', 'W', 'l RFPOWER', '1.000000'],
    ['L AF 1', 'y0\r', 'l AF', '1.000000'],
    ['L AGC 0', 'M', 'l AGC', '0'],
    ['L AGC 2', 'JK', 'l AGC', '2'],
    ['L AGC 6', 'J', 'l AGC', '6'],
    ['L PREAMP 10', 'm', 'l PREAMP', '10'],
    ['L ATT 20', 'o', 'l ATT', '20'],
    ['U SQL 1', 'q', 'u SQL', '1'],
    ['U MUTE 1', 'l', 'u MUTE', '1'],
    ['P BACKLIGHT 0.4', 'z2\r', 'p BACKLIGHT', '0.400000'],
    ['N 1000', 'w2\r', 'n', '1000'],
    ['M R3E 0', '\\C', 'm', 'R3E\n2400'],
    ['\\set_conf duplex on', 's', '\\get_conf duplex', '1'],
  ])('%s', async (command, wire, question, answer) => {
    const { peer, bench } = await skantiRig();
    expect(await peer.script(command, '\\sync', question)).toBe(`${OK}${OK}${answer}\n`);
    expect(bench.take()).toBe(wire.padEnd(3, '\r'));
  });

  test('UP, DOWN and the memories', async () => {
    const { peer, radio } = await skantiRig();
    await peer.script('F 7050000', 'N 1000', 'G UP', 'G UP', 'G DOWN', 'E 12', 'G FROM_VFO', '\\sync');
    expect(await peer.ask('f')).toBe('7051000\n');
    await peer.script('F 14074000', 'G TO_VFO', '\\sync');
    expect([radio.receiveHz, radio.transmitHz, await peer.ask('f')]).toEqual([7_051_000, 7_051_000, '0\n']);
  });

  test('a channel shows as split operation in USB', async () => {
    const { peer } = await skantiRig();
    expect(await peer.ask('\\action channel 1221')).toBe(
      `{"receiveHz":13137000,"transmitHz":12290000}\n${OK}`,
    );
    expect(await peer.script('f', 'i', 's', 'm')).toBe('13137000\n12290000\n1\nVFOB\nUSB\n2400\n');
  });

  test('fineTuning changes the step that clients read back', async () => {
    const { peer, radio } = await skantiRig();
    await peer.script('\\set_conf fineTuning on', '\\sync', 'F 7050034', '\\sync');
    expect([await peer.ask('f'), radio.receiveHz]).toEqual(['7050030\n', 7_050_030]);
  });

  test('what was never set is unknown, and so is the power status of a radio that is away', async () => {
    const { peer, bench, clock } = await skantiRig();
    expect(await peer.script('l RFPOWER', 'l AGC', 'u MUTE', 'p BACKLIGHT')).toBe('RPRT -11\n'.repeat(4));
    expect(await peer.ask('\\get_error')).toMatch(/dimmer is not known/);
    bench.line.unplug();
    await clock.advance(1000);
    expect(await peer.script('\\get_powerstat', '\\set_powerstat 1')).toBe('RPRT -11\n'.repeat(2));
  });

  test('polling the meter takes the panel only when that is allowed', async () => {
    const { peer, bench, clock, simulator } = await skantiRig();
    expect(await peer.script('l RAWSTR', 'l STRENGTH', 'l SWR')).toBe('RPRT -11\n'.repeat(3));
    expect(bench.take()).toBe('');
    expect(await peer.ask('\\get_conf signalStrength')).toBe('9\n');

    await peer.script('\\set_conf meterPolling always', 'T 1', '\\sync');
    Object.assign(simulator.radio, { signalStrength: 20, swrHigh: true });
    const levels = ['l RAWSTR', 'l STRENGTH', 'l RFPOWER_METER', 'l SWR'];
    await peer.script(...levels);
    await clock.advance(300);
    expect(await peer.script(...levels)).toBe('20\n60\n1.000000\n4.000000\n');
  });

  test('tuning is under the guard and the ranges', async () => {
    const { peer, clock, radio } = await skantiRig({ transmit: { ranges: [[14_000_000, 14_350_000]] } });
    expect(await peer.script('F 7050000', 'G TUNE', 'F 14074000', '\\sync')).toBe(`${OK}RPRT -9\n${OK}${OK}`);
    await peer.ask('G TUNE');
    await clock.advance(300);
    expect([radio.transmitting, await peer.ask('t')]).toEqual([true, '1\n']);
    await peer.ask('T 0');
    await clock.advance(200);
    expect(radio.transmitting).toBe(false);
  });

  test('the alarm needs unlock, and ends at the time limit', async () => {
    const locked = await skantiRig();
    expect(await locked.peer.script('\\action send-alarm', '\\action stop-alarm')).toBe(`RPRT -19\n${OK}`);

    const { peer, clock, radio } = await skantiRig({
      unlock: ['send-alarm'],
      transmit: { maxKeySeconds: 45 },
    });
    await peer.ask('\\action send-alarm');
    await clock.advance(44_000);
    expect(radio.alarm).toBe('send');
    await clock.advance(1500);
    expect([radio.alarm, await peer.ask('t')]).toEqual([undefined, '0\n']);
  });
});

describe('a control unit found at RX 5505 and TX 2182 kHz', () => {
  async function foundSplit(options) {
    const bench = new Bench(skanti, (context) => new SkantiSimulator(context, options));
    const { clock, simulator } = bench;
    simulator.pressOnPanel(':55050\r');
    const { station, connect } = serveStation(clock, { radio: { plugin: skanti, path: bench.port.path } });
    await clock.run(station.start());
    return { clock, radio: simulator.radio, peer: connect() };
  }

  test.each([80, 92])(
    'on software %i keys where F has put it, and shifts in time for FT8',
    async (software) => {
      const { peer, clock, radio } = await foundSplit({ software });
      expect(await peer.script('F 14074000', 'M PKTUSB -1', 'T 1', '\\sync')).toBe(OK.repeat(4));
      expect(radio).toMatchObject({ transmitting: true, transmitHz: 14_074_000, mode: 'USB' });
      await peer.script('T 0', 'S 1 VFOB', 'L RFPOWER 0.04', '\\sync');
      await clock.advance(13_000);
      const startMs = clock.nowMs();
      await peer.script('I 14075500', 'T 1');
      await clock.until(() => radio.transmitting);
      expect([radio.transmitHz, Math.round(clock.nowMs() - startMs)]).toEqual([14_075_500, 767]);
    },
  );

  test('and limited to marine bands fails the retune and every key-up after it', async () => {
    const { peer, radio } = await foundSplit({ software: 92, transmitBandsHz: [[1_600_000, 4_438_000]] });
    expect(await peer.script('F 14074000', 'T 1', '\\sync', 'T 1')).toBe(`${OK}${OK}RPRT -9\nRPRT -9\n`);
    expect([await peer.script('f', 'i'), radio.transmitterOn]).toEqual(['5505000\n2182000\n', false]);
  });
});

test('the transceiver unit over rigctld reads back, takes levels and has no PTT', async () => {
  const bench = new Bench(skantiTu, (context) => new SkantiTuSimulator(context));
  const { station, connect } = serveStation(bench.clock, {
    radio: { plugin: skantiTu, path: bench.port.path },
  });
  await bench.clock.run(station.start());
  bench.take();
  const peer = connect();
  expect(await peer.script('f', 'm', 'l RFPOWER', 'T 1')).toBe('2182000\nAM\n6000\n1.000000\nRPRT -11\n');
  await peer.script('L RFPOWER 0.1', 'L ATT 20', 'G TUNE', '\\sync');
  expect(bench.take()).toBe('LO\rT?\rAT\rAT\rLO\rH\rXN\rT?\rXT\r');
  bench.simulator.warn('swrHigh', true);
  await bench.clock.advance(300);
  expect(await peer.ask('l SWR')).toBe('4.000000\n');
});
