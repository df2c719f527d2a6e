import { describe, expect, test, vi } from 'vitest';
import { connect } from './connect.js';
import { RigportError } from './contract/errors.js';
import { SettingStore } from './kit/setting-store.js';
import { StatusReporter } from './kit/status.js';
import { Bench } from './testing/bench.js';
import { memoryTransports } from './transport/memory.js';

const LINE = { baudRate: 9600, dataBits: 8, parity: 'none', stopBits: 1 };

/** A plugin whose device has just these members, and a simulator that shows the control lines. */
function homeMade({ line = {}, ...declared } = {}, members = {}) {
  const description = {
    model: 'home-made',
    name: 'Home-made',
    role: 'radio',
    line: { ...LINE, ...line },
    baudRates: [9600],
    capabilities: [],
    ...declared,
  };
  const open = async (transport) => ({
    description,
    transport,
    status: new StatusReporter(),
    stopTransmitting: async () => undefined,
    close: () => transport.close(),
    ...members,
  });
  const plugin = { contractVersion: 1, description, open };
  const bench = new Bench(plugin, () => ({
    lines: undefined,
    controlLinesChanged(lines) {
      this.lines = lines;
    },
  }));
  return { plugin, bench, log: vi.fn() };
}

describe('DTR and RTS', () => {
  test.each([
    [{}, {}, false, false],
    [{}, { dtr: 'on' }, true, false],
    [{}, { rts: true, dtr: 'off' }, false, true],
    [{}, { dtr_state: 'Unset', rts_state: 'ON' }, false, true],
    [{ rtscts: true }, {}, false, true],
    [{ rtscts: true, needsDtr: true }, { rts: 'on' }, true, true],
    [{ controlLines: { dtr: true, rts: false } }, {}, true, false],
  ])('on the line %j with %j are %s and %s', async (line, settings, dtr, rts) => {
    const { bench, log } = homeMade({ line });
    await bench.open({ settings, log });
    expect([bench.simulator.lines, log.mock.calls]).toEqual([{ dtr, rts }, []]);
  });

  test.each([
    [{ rtscts: true }, { rts: 'off' }, 'home-made uses RTS itself'],
    [{ needsDtr: true }, { dtr_state: 'OFF' }, 'home-made uses DTR itself'],
    [{ controlLines: { dtr: false, rts: false } }, { rts: 'on' }, 'home-made uses RTS itself'],
    [{}, { dtr: 'on', dtr_state: 'OFF' }, 'disagree'],
    [{}, { dtr: 'high' }, 'dtr must be on or off'],
  ])('on the line %j, %j is refused before the port is opened', async (line, settings, message) => {
    const { bench } = homeMade({ line });
    await expect(bench.open({ settings })).rejects.toThrow(message);
    expect(bench.simulator.lines).toBeUndefined();
  });

  test('a driver that moves a held line has its way, and the owner is told once', async () => {
    const { bench, log } = homeMade();
    const { transport } = await bench.open({ settings: { dtr: 'on', rts: 'off' }, log });
    for (const rts of [true, false, true]) await transport.setControlLines({ rts });
    expect(bench.simulator.lines).toEqual({ dtr: true, rts: true });
    expect(log.mock.calls).toEqual([['warn', expect.stringContaining('uses RTS itself')]]);
  });

  test("a plugin's own setting of that name stays its own", async () => {
    const set = vi.fn();
    const { bench } = homeMade(
      { settings: { dtr: { type: 'string' } } },
      { settings: { set, get: set, on: set } },
    );
    await bench.open({ settings: { dtr: 'ptt' } });
    expect(set.mock.calls).toEqual([['dtr', 'ptt']]);
  });

  test.each([
    [{}, []],
    [{ dtr: 'on' }, [['warn', 'the setting dtr has no effect: the memory port has no control lines']]],
  ])('a port without them, given %j, logs %j', async (settings, lines) => {
    const { plugin, log } = homeMade();
    await connect(plugin, { path: async () => memoryTransports()[0], settings, log });
    expect(log.mock.calls).toEqual(lines);
  });
});

test.each([
  [{ frequency: {} }, {}, 'frequency.set()'],
  [{ modes: {} }, { mode: {} }, 'mode.set()'],
  [{ capabilities: ['ptt'] }, { ptt: { set: true } }, 'ptt.set()'],
  [{ capabilities: ['txData'] }, { txData: { send: vi.fn() } }, 'txData.drain()'],
  [{ readings: { swr: {} } }, {}, 'settings.read()'],
  [{ actions: { tune: {} } }, {}, 'actions.run()'],
  [{}, { stopTransmitting: undefined }, 'stopTransmitting()'],
])(
  'a device that declares %j and has %j fails to open, and frees its port',
  async (declared, members, name) => {
    const { bench } = homeMade(declared, members);
    const error = await bench.open().catch((cause) => cause);
    expect(error.message).toContain('home-made');
    expect(error.message).toContain(name);
    expect(() => bench.line.open()).not.toThrow();
  },
);

test('a configured setting that the unit turns out to lack costs a warning, and no other setting', async () => {
  const spec = { type: 'boolean', help: '' };
  const table = { settings: { rare: spec, usual: spec } };
  const rare = () => Promise.reject(new RigportError('unsupported', 'this firmware has no such command'));
  const settings = new SettingStore(() => table, { rare, usual: () => undefined }, {});
  const { bench, log } = homeMade(table, { settings });
  await bench.open({ settings: { rare: true, usual: true }, log });
  expect([settings.get('rare'), settings.get('usual')]).toEqual([undefined, true]);
  expect(log.mock.calls).toEqual([
    ['warn', 'the setting rare is left out: this firmware has no such command'],
  ]);
});
