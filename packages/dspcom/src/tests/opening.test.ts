import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { bytes, linkedPair, newBench, station, VARIANTS } from './station.fixture.js';

const HOST = '\x1bMOD 0\r';
const PACKET = '\x1bMOD 2\r\x1bI N0OLD\r';
const PACKET_HOST = `${PACKET}\x1bJHOST1\r`;

/** What a crashed host may have said last, to a unit in HF terminal mode. */
const LEFT = {
  'terminal mode': '',
  'a half-typed command': '\x1bK\r\x1bMYC N0',
  'terminal mode, keyed in PSK31': '\x1bR\r\x1bPSK31\r\x14',
  'terminal mode, calling': '\x1bP\r\x1bC N0XYZ\r',
  'the CW keyboard, where any text is sent': '\x1bT\r\x1bAUTO\r',
  'terminal mode, muted by XOFF': '\x1bK\r\x1bHSKM 1\r\x13',
  'the mailbox': '\x1bMAIL\r',
  'a half-written message': '\x1bMAIL\rW NOTE\rDear',
  'host mode, keyed': `${HOST}\x1bmm:6\r\x1bet:\r`,
  'host mode, calling': `${HOST}\x1bmp:\r\x1bc:N0XYZ\0\r`,
  'half a host command': `${HOST}\x1bec:N0`,
  'half a block of CW text': `${HOST}\x1bmm:9\r\x1bbi:\x00\x40CQ`,
  'half a block with a damaged count': `${HOST}\x1bmm:6\r\x1bet:\r\x1bbi:\x07\x40CQ`,
  'packet terminal mode': PACKET,
  'half a line of packet text': `${PACKET}hello`,
  'packet host mode': PACKET_HOST,
  'half a packet command': `${PACKET_HOST}\x00\x01\xffT`,
  'half a frame, with PTT disabled': `${PACKET_HOST}\x00\x01\x02X 0\x00\x00\xffhello`,
  KISS: `${PACKET}\x1b@K\r\xc0\x01\x1e\xc0`,
};

describe.each(VARIANTS)('with %s', (_, variant) => {
  test.each(Object.entries(LEFT))('opens from %s, unkeys and sends nothing', async (_, input) => {
    const { bench, sim, type, sent, onAir, clock } = newBench(variant);
    sim.speak('hf-terminal');
    await type(input);
    await bench.open();
    await clock.advance(10_000);
    expect([sim.dialect, sim.modem.mode, onAir(), sent]).toEqual(['hf-host', 'baudot', false, []]);
    expect(bench.violations.filter((violation) => violation.includes('transmit'))).toEqual([]);
  });

  test('gets from every data mode to every other without transmitting', async () => {
    const { device, sim, run, sent, bench } = await station({ mycall: 'N0AAA' }, { variant });
    const looks = {
      baudot: 'hf-host baudot',
      qpsk31: 'hf-terminal qpsk31',
      'amtor-fec': 'hf-host amtor',
      pactor: 'hf-host pactor',
      packet300: 'packet-host 300',
      packet9600: 'packet-host 9600',
      fax: 'hf-host fax',
    };
    for (const from of Object.keys(looks)) {
      for (const [to, look] of Object.entries(looks)) {
        await run(device.settings.set('dataMode', from));
        await run(device.settings.set('dataMode', to));
        expect(`${sim.dialect} ${sim.node.speed ?? sim.modem.mode}`).toBe(look);
      }
    }
    expect([sent, bench.violations]).toEqual([[], []]);
  }, 30_000);
});

test.each(Array.from({ length: 18 }, (_, mode) => mode))(
  'opens from power-up mode %i',
  async (powerUpMode) => {
    const { sim, sent } = await station({}, { variant: { powerUpMode } });
    expect([sim.dialect, sim.modem.mode, sent]).toEqual(['hf-host', 'baudot', []]);
  },
);

test('names the cure when the unit always returns to packet radio', async () => {
  const { bench } = newBench({ powerUpMode: 11, packetExitsToPowerUp: true });
  await expect(bench.open()).rejects.toThrow(/switch S1-3/);
});

test('learns what the unit holds', async () => {
  const { bench, sim } = newBench();
  Object.assign(sim.memory.ram, { mycall: 'DK1BM', selcal: 'DKBM' });
  const { settings, status } = await bench.open();
  const names = [
    'mycall',
    'selcal',
    'baud',
    'markHz',
    'spaceHz',
    'wpm',
    'txDelayMs',
    'transceiver',
    'wruText',
  ];
  expect(names.map((name) => settings.get(name))).toEqual([
    'DK1BM',
    'DKBM',
    45,
    1275,
    1445,
    20,
    20,
    'none',
    'DE @',
  ]);
  expect(status.state.identity).toMatch(/^DSPCOM/);
});

test.each(['pactor', 'packet1200'])(
  'closing breaks a %s link and leaves the unit deaf to calls',
  async (mode) => {
    const { a, b, run, clock } = await linkedPair(mode);
    await run(b.device.close());
    expect([b.onAir(), b.sim.dialect, b.sim.modem.mode]).toEqual([false, 'hf-host', 'ready']);
    await expect(run(a.device.txData.send(bytes('hello')))).rejects.toThrow(/link was lost/);
    await clock.until(() => !a.device.status.state.transmitting);
  },
);

test('opens after arbitrary bytes', async () => {
  const noise = fc
    .uint8Array({ minLength: 50, maxLength: 300 })
    .map((data) => Buffer.from(data).toString('latin1'));
  await fc.assert(
    fc.asyncProperty(fc.constantFrom('', HOST, PACKET, PACKET_HOST), noise, async (start, input) => {
      const { bench, type, onAir } = newBench();
      await type(start + input);
      await bench.open();
      expect(onAir()).toBe(false);
    }),
    { seed: 6, numRuns: 30 },
  );
}, 30_000);
