import { describe, expect, test } from 'vitest';
import { bytes, linkedPair, station, VARIANTS } from './station.fixture.js';

const FRAME = Buffer.from('82a0a4a64040e09c62828282406f03f06869', 'hex');
const CHOSEN = {
  mycall: 'N0AAA',
  baud: 75,
  wpm: 35,
  markHz: 2100,
  reverse: true,
  cwId: true,
  transceiver: 'icom',
};
const [HOST_MODE, PACTOR_STANDBY, BAUDOT, MORSE_KEYBOARD] = [0, 1, 7, 9];
const START_UP_MS = 200;

function held({ memory }) {
  const { mycall, numbers } = memory.ram;
  return [
    mycall,
    numbers.baud,
    numbers.wpm,
    memory.flag('reverse'),
    numbers.cwId,
    memory.flag('connectText'),
  ];
}
const AS_CHOSEN = ['N0AAA', 75, 35, true, 1, false];

const text = ({ txData }) => txData.send(bytes('EE'));
const frame = ({ packet }) => packet.send(FRAME);
const call = ({ link }) => link.connect('N0BBB');

describe.each([HOST_MODE, PACTOR_STANDBY, BAUDOT, MORSE_KEYBOARD])(
  'a power cycle into mode %i',
  (powerUpMode) => {
    describe.each(VARIANTS)('with %s', (_, readings) => {
      test.each([
        [{ dataMode: 'baudot' }, text],
        [{ dataMode: 'cw' }, text],
        [{ dataMode: 'psk31' }, text],
        [{ dataMode: 'pactor' }, call],
        [{ dataMode: 'packet1200' }, frame],
        [{ dataMode: 'packet1200', nativeKiss: true }, frame],
      ])('is made good before %j keys', async (mode, transmit) => {
        const variant = { ...readings, powerUpMode };
        const { device, sim, run, clock, onAir, sent } = await station({ ...CHOSEN, ...mode }, { variant });
        await run(device.frequency.set({ receiveHz: 7_040_000 }));
        sim.powerCycle();
        transmit(device).catch(() => undefined);
        await clock.until(onAir, 30_000);
        expect([held(sim), sim.observe(), sent]).toMatchObject([
          AS_CHOSEN,
          { transmitHz: 7_040_000, settings: { dataMode: mode.dataMode } },
          [],
        ]);
      });
    });

    test.each(['baudot', 'pactor', 'packet1200'])('is made good unasked in %s', async (dataMode) => {
      const { sim, clock, seen, sent } = await station({ ...CHOSEN, dataMode }, { variant: { powerUpMode } });
      sim.powerCycle();
      await clock.advance(15_000);
      expect([held(sim), seen.closedBy, sent]).toEqual([AS_CHOSEN, undefined, []]);
    });

    test('does not hide behind a change of mode', async () => {
      const { device, sim, run } = await station(CHOSEN, { variant: { powerUpMode } });
      sim.powerCycle();
      await run(device.settings.set('dataMode', 'ascii'));
      expect(held(sim)).toEqual(AS_CHOSEN);
    });

    test.each(['pactor', 'packet1200'])(
      'fails a %s link, and none of its data runs as a command',
      async (mode) => {
        const { a, run, clock } = await linkedPair(mode, { variant: { powerUpMode } });
        a.sim.powerCycle();
        const data = '\r\x1bK\r\x1bMYC N0BAD\r\x1bSAVE\r\x1bec:N0BAD\r\x1beep:\r';
        const outcomes = await run(
          Promise.allSettled([a.device.txData.send(bytes(data)), a.device.link.disconnect()]),
        );
        await clock.advance(10_000);
        expect([outcomes.map(({ status }) => status), a.sim.memory.eeprom.mycall, a.onAir()]).toEqual([
          ['rejected', 'rejected'],
          '',
          false,
        ]);
      },
    );

    test('in mid-text fails that text, and the next is sent', async () => {
      const { device, sim, run, clock, sent, bench } = await station(CHOSEN, { variant: { powerUpMode } });
      const cut = expect(device.txData.send(bytes('RY\r\n'.repeat(100)))).rejects.toThrow(
        /not sent.*restarted/,
      );
      await clock.until(() => sent.length === 10);
      sim.powerCycle();
      bench.line.silent = true;
      clock.after(START_UP_MS, () => (bench.line.silent = false));
      await run(cut);
      await run(device.txData.send(bytes('AGAIN')));
      expect([sent.slice(10).join(''), held(sim)]).toEqual(['AGAIN', AS_CHOSEN]);
    });
  },
);

test('a power cycle shows although terminal mode has no prompt', async () => {
  const variant = { menuPrompt: 'never', powerUpMode: BAUDOT };
  const { device, sim, run } = await station(CHOSEN, { variant });
  sim.powerCycle();
  await run(text(device));
  expect(held(sim)).toEqual(AS_CHOSEN);
});

test.each([false, true])(
  'a stop that restarts the unit loses no setting (native KISS: %s)',
  async (nativeKiss) => {
    const variant = { firmwareRestartsUnit: true };
    const { device, sim, run } = await station({ ...CHOSEN, dataMode: 'packet300', nativeKiss }, { variant });
    await run(frame(device));
    await run(device.stopTransmitting());
    expect(held(sim)).toEqual(AS_CHOSEN);
  },
);

test('data whose command has lost its head does not run as commands', async () => {
  const data = `${'x'.repeat(26)}\x1bec:N0BAD\r\x1beep:\r`;
  for (let skip = 0; skip < 50; skip++) {
    const { a, run } = await linkedPair('pactor', { speedFactor: 20 });
    a.bench.line.inject({ direction: 'toDevice', kind: 'drop', skip });
    await run(a.device.txData.send(bytes(data)).catch(() => undefined));
    expect(a.sim.memory.eeprom.mycall, `at byte ${skip}`).toBe('');
  }
}, 60_000);

test.each(['mycall', 'selcal', 'connectText', 'wruText', 'wruCharacter', 'icomAddress'])(
  'no value of %s can end its command',
  async (name) => {
    const { device, run, bench } = await station();
    const valid = { wruCharacter: '#', icomAddress: '5E' }[name] ?? 'NAAA';
    for (const value of [`${valid}\r`, `${valid}\n`, `${valid}\0`, `${valid}\x1bre:`])
      await expect(run(device.settings.set(name, value))).rejects.toMatchObject({ code: 'invalid-argument' });
    expect(bench.take()).toBe('');
  },
);

test('what a raw command changes is shown, and stays', async () => {
  const { device, run, sim } = await station({}, { unlock: ['terminal-command', 'packet-command'] });
  await run(device.actions.run('terminal-command', 'R', 'SPEED', '110'));
  await run(device.settings.set('dataMode', 'packet1200'));
  await run(device.actions.run('packet-command', 'T', '12'));
  const shown = ['baud', 'packetTxDelayMs'].map((name) => device.settings.get(name));
  expect([shown, sim.memory.ram.numbers.baud]).toEqual([[110, 120], 110]);
});
