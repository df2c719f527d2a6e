import { RigportError } from '@rigport/core';
import { Bench } from '@rigport/core/testing';
import { dspcom } from '@rigport/dspcom';
import { hal } from '@rigport/hal';
import { microfsk } from '@rigport/microfsk';
import { skanti, skantiTu } from '@rigport/skanti';
import { SkantiSimulator, SkantiTuSimulator } from '@rigport/skanti/simulator';
import { describe, expect, test, vi } from 'vitest';
import { linkedPair, newWorld, OK, simulatedStation } from './modem.fixture.js';

const UNITS = {
  'software 80': [skanti, (context) => new SkantiSimulator(context, { software: 80 })],
  'software 92': [skanti, (context) => new SkantiSimulator(context, { software: 92 })],
  'transceiver unit': [skantiTu, (context) => new SkantiTuSimulator(context)],
};

async function foundApart(unit) {
  const [radio, create] = UNITS[unit];
  const world = newWorld();
  const bench = new Bench(radio, create, world);
  Object.assign(bench.simulator.radio, { receiveHz: 5_505_000, transmitHz: 2_182_000 });
  // The transceiver unit has only a PTT line, which takes a modem.
  const modem = radio === skantiTu ? microfsk : undefined;
  const rig = await simulatedStation({ radio, modem, world, benches: { radio: bench } });
  return { ...rig, observe: () => ({ ...bench.simulator.observe(), transmitting: rig.keyed() }) };
}

describe('a radio without a split switch, found with its two frequencies apart', () => {
  test.each(Object.keys(UNITS))('%s: the first F ends the split', async (unit) => {
    const { peer, observe } = await foundApart(unit);
    expect(await peer.script('F 14074000', 'T 1', '\\sync', 'f', 's', 'i')).toBe(
      `${OK.repeat(3)}14074000\n0\nVFOA\n14074000\n`,
    );
    expect(observe()).toMatchObject({ transmitting: true, transmitHz: 14_074_000 });
  });

  describe.each(['software 92', 'transceiver unit'])('%s', (unit) => {
    test('until then it is shown as split, and keys where that says', async () => {
      const { peer, observe } = await foundApart(unit);
      expect(await peer.script('f', 's', 'i', 'T 1', '\\sync')).toBe(`5505000\n1\nVFOB\n2182000\n${OK}${OK}`);
      expect(observe()).toMatchObject({ transmitting: true, transmitHz: 2_182_000 });
    });

    test('a client that shows only the receive frequency keys there', async () => {
      const { peer, observe, log } = await foundApart(unit);
      // As Hamlib opens a rig for fldigi.
      await peer.script('f', 'V VFOB', 'f', 'V VFOA', 's');
      expect(await peer.script('f', 'T 1', '\\sync', 's')).toBe(`5505000\n${OK}${OK}0\nVFOA\n`);
      expect(observe()).toMatchObject({ transmitting: true, transmitHz: 5_505_000 });
      expect(log).toContainEqual(
        expect.stringMatching(/^warn .*found on 2182000 Hz; moving it to 5505000 Hz/),
      );
    });

    test.each(['S 1 VFOB', 'I 2182000'])('after %s the split is meant, and stays', async (line) => {
      const { peer, observe } = await foundApart(unit);
      expect(await peer.script('f', line, 'F 8291000', 'T 1', '\\sync')).toBe(`5505000\n${OK.repeat(4)}`);
      expect(observe()).toMatchObject({ transmitting: true, receiveHz: 8_291_000, transmitHz: 2_182_000 });
    });

    test('exchanging the two frequencies does not ask for split', async () => {
      const { peer } = await foundApart(unit);
      expect(await peer.script('G XCHG', 'F 8291000', 's')).toBe(`${OK}${OK}0\nVFOA\n`);
    });

    test.each(['S 0 VFOA', 'F 5505000'])('after %s, a later split does not return to it', async (line) => {
      const { peer } = await foundApart(unit);
      expect(await peer.script(line, 'F 14074000', 'S 1 VFOB', 'i')).toBe(`${OK.repeat(3)}14074000\n`);
    });
  });
});

describe('a value that fails after its client was answered', () => {
  async function afterLateFailure() {
    const rig = await simulatedStation({ radio: skanti });
    await rig.peer.script('F 7074000', '\\sync');
    vi.spyOn(rig.station.radio.device.frequency, 'set').mockImplementationOnce(async () => {
      await new Promise((resolve) => rig.clock.after(1000, resolve));
      throw new RigportError('rejected', 'the radio ignored it');
    });
    expect(await rig.peer.ask('F 14074000')).toBe(OK);
    await rig.clock.advance(5000);
    return rig;
  }

  test("refuses that client's next key-up, which tells it", async () => {
    const { peer, keyed } = await afterLateFailure();
    expect(await peer.script('T 1', '\\get_error')).toMatch(/^RPRT -9\n.*the radio ignored it/);
    expect(keyed()).toBe(false);
    expect(await peer.script('f', 'T 1')).toBe(`7074000\n${OK}`);
  });

  test.each(['\\sync', 'F 14074000'])('is no obstacle after %s', async (line) => {
    const { peer, keyed, clock } = await afterLateFailure();
    await peer.ask(line);
    expect(await peer.ask('T 1')).toBe(OK);
    await clock.until(keyed, 10_000);
  });

  test('is not made up for by the old value that a returning radio gets', async () => {
    const { peer, clock, benches, station } = await simulatedStation({ radio: skanti });
    await peer.script('F 7074000', '\\sync', 'F 14074000');
    benches.radio.line.unplug();
    await clock.advance(500);
    benches.radio.line.plugIn();
    await clock.until(() => station.status.online);
    await clock.advance(10_000);
    expect(await peer.ask('T 1')).toMatch(/^RPRT -/);
  });
});

test('a radio that goes away again before it has its frequency back still gets it', async () => {
  const { peer, clock, benches, station } = await simulatedStation({ radio: skantiTu });
  const { line, simulator } = benches.radio;
  await peer.script('F 7074000', '\\sync');
  for (let outage = 0; outage < 2; outage++) {
    line.unplug();
    Object.assign(simulator.radio, { receiveHz: 2_182_000, transmitHz: 2_182_000 });
    await clock.advance(500);
    line.plugIn();
    await clock.until(() => station.status.online);
  }
  await clock.advance(10_000);
  expect(simulator.observe()).toMatchObject({ receiveHz: 7_074_000, transmitHz: 7_074_000 });
});

describe("a modem that does not stop holds the radio's PTT line", () => {
  async function sending() {
    const rig = await simulatedStation({ radio: skanti, modem: microfsk });
    await rig.peer.script('F 14080000', `\\send_text ${'RY'.repeat(200)}`);
    await rig.clock.until(rig.keyed);
    expect(rig.benches.radio.simulator.radio.transmitterOn).toBe(true);
    return { ...rig, radio: rig.benches.radio.simulator.radio };
  }

  test('so the radio is switched off after 3 s, however often the stop is repeated', async () => {
    const { peer, clock, radio, station } = await sending();
    vi.spyOn(station.modem.device, 'stopTransmitting').mockReturnValue(new Promise(() => undefined));
    for (let repeat = 0; repeat < 4; repeat++) {
      expect(radio.transmitterOn).toBe(true);
      peer.send('T 0\n');
      await clock.advance(900);
    }
    await clock.advance(500);
    expect(radio.transmitterOn).toBe(false);
  });

  test('or when the modem is lost, and on again for the next transmission', async () => {
    const { peer, clock, radio, benches, station, keyed } = await sending();
    benches.modem.line.unplug();
    await clock.advance(2000);
    expect(radio.transmitterOn).toBe(false);
    benches.modem.line.plugIn();
    await clock.until(() => station.status.online);
    await peer.ask('\\send_text RY');
    await clock.until(keyed);
    expect(radio.transmitterOn).toBe(true);
  });
});

test('\\disconnect fails, once, when the link has already ended with text lost', async () => {
  const { a, b, clock } = await linkedPair(hal, hal, 'pactor');
  await a.peer.ask(`\\send_text ${'RY'.repeat(500)}`);
  await clock.advance(3000);
  await b.peer.ask('\\abort_tx');
  await clock.until(() => a.station.status.link === 'idle');
  expect(await a.peer.script('\\disconnect', '\\get_error')).toMatch(/^RPRT -\d+\n.*not (sent|have arrived)/);
  expect(await a.peer.ask('\\disconnect')).toBe(OK);
});

test("a modem that is given a radio does not show the station's own dial as the radio's", async () => {
  const { station, clock } = await simulatedStation({ modem: dspcom });
  await station.dial.setFrequency('A', 14_300_000);
  await clock.run(station.controls.set('transceiver', 'icom'));
  expect(station.dial.frequencyHz('A')).toBe(14_071_275);
});
