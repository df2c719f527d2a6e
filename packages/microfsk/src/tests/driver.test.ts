import { describe, expect, test } from 'vitest';
import { newBench, openKeyer, RX, STATUS, TX, wire } from './keyer.fixture.js';

const POWER_UP = { bits: 5, reversed: false, stopBits: 1.5, unshiftOnSpace: true, baud: 45 };

describe('opening', () => {
  test.each(['silent', 'status'])(
    'a module that is %s when closed, and keeps the banner',
    async (whenClosed) => {
      const { bench, run } = newBench({ whenClosed });
      const keyer = await bench.open();
      expect(bench.take()).toBe(wire('00 00 00', RX, '01 F0 01 01', RX, STATUS));
      expect(keyer.status.state.identity).toBe('Interface Open, Firmware version 1.0');
      expect(await run(keyer.settings.read('banner'))).toBe('Interface Open, Firmware version 1.0');
    },
  );

  test.each([
    ['', undefined],
    ['\x1b\xffmFSK 2\r', 'mFSK 2'],
    ['x'.repeat(1000), 'x'.repeat(256)],
  ])('takes any banner, within a limit (%#)', async (openText, identity) => {
    const keyer = await newBench({ openText }).bench.open();
    expect(keyer.status.state.identity).toBe(identity);
  });

  test('restores the defaults that another program left changed', async () => {
    const { bench, sim } = newBench();
    sim.parameters = { bits: 8, reversed: true, stopBits: 2, unshiftOnSpace: false, baud: 110 };
    await bench.open();
    expect(sim.parameters).toEqual(POWER_UP);
  });

  const commands = [TX, RX, STATUS, '01 F0 01 01', '01 F2 01 FF', '01 F5 01 2C'].map((command) =>
    wire(command),
  );
  const stumps = new Set(commands.flatMap((command) => [1, 2, 3].map((length) => command.slice(0, length))));
  // The host that got as far as the parameter of TX has asked for the key-up itself.
  stumps.delete(wire('01 FF 01'));
  test.each([...stumps].map((stump) => Buffer.from(stump, 'latin1').toString('hex')))(
    'after a host that crashed at %s neither keys nor sends',
    async (stump) => {
      const { bench, sim, air, run } = newBench({ unkeyedText: 'kept' });
      for (const byte of Buffer.from(`01f00101${stump}`, 'hex')) sim.receive(byte);
      await bench.clock.advance(100);
      const { txData } = await bench.open();
      expect([air.keyUps, sim.parameters]).toEqual([0, POWER_UP]);
      await run(Promise.all([txData.send(Buffer.from('K')), txData.drain()]));
      expect(air.text).toBe('K');
    },
  );

  test.each(['none', 'rx', 'all'])('unkeys what a crashed host left sending (queued: %s)', async (queued) => {
    const { bench, sim, keyed, clock } = newBench({ queued });
    for (const byte of Buffer.from(wire('01 F0 01 01', TX) + 'RYR' + wire('01 FF 01'), 'latin1'))
      sim.receive(byte);
    await clock.advance(50);
    const keyer = await bench.open();
    expect([keyed(), keyer.status.state.transmitting]).toEqual([false, false]);
  });

  test('names CTS when that is what keeps the keyer from answering', async () => {
    const { bench, line } = newBench();
    line.stickCtsLow(true);
    await expect(bench.open()).rejects.toThrow('CTS is low');
  });
});

describe('settings', () => {
  test.each([
    [{}, 'dataMode', 'ascii', '01 F1 07 FF', { bits: 7 }],
    [{ asciiBits: 8 }, 'dataMode', 'ascii', '01 F1 08 FF', { bits: 8 }],
    [{ dataMode: 'ascii' }, 'asciiBits', 8, '01 F1 08 FF', { bits: 8 }],
    [{ dataMode: 'ascii' }, 'dataMode', 'baudot', '01 F1 05 FF', {}],
    [{}, 'asciiBits', 8, '', {}],
    [{}, 'reverse', true, '01 F2 01 00', { reversed: true }],
    [{ reverse: true }, 'reverse', false, '01 F2 00 FF', {}],
    [{}, 'stopBits', 1, '01 F3 01 00', { stopBits: 1 }],
    [{ stopBits: 1 }, 'stopBits', 1.5, '01 F3 02 FF', {}],
    [{}, 'stopBits', 2, '01 F3 03 FF', { stopBits: 2 }],
    [{}, 'usos', false, '01 F4 00 FF', { unshiftOnSpace: false }],
    [{ usos: false }, 'usos', true, '01 F4 01 00', {}],
    [{}, 'baud', 110, '01 F5 00 6E', { baud: 110 }],
    [{}, 'baud', 300, '01 F5 01 2C', { baud: 300 }],
    [{}, 'echo', false, '01 F0 01 00', {}],
    [{ echo: false }, 'echo', true, '01 F0 01 01', {}],
  ])('from %j, %s %s is "%s" and a status request', async (before, name, value, bytes, parameters) => {
    const { bench, keyer, sim, run } = await openKeyer(before);
    await run(keyer.settings.set(name, value));
    expect(bench.take()).toBe(wire(bytes, STATUS));
    expect([keyer.settings.get(name), sim.parameters]).toEqual([value, { ...POWER_UP, ...parameters }]);
    expect(bench.violations).toEqual([]);
  });

  test('every whole speed from 10 to 300 is taken, and no other', async () => {
    const { keyer, sim, run } = await openKeyer();
    for (let baud = 10; baud <= 300; baud++) {
      await run(keyer.settings.set('baud', baud));
      expect(sim.parameters.baud).toBe(baud);
    }
    for (const baud of [9, 301])
      await expect(keyer.settings.set('baud', baud)).rejects.toThrow('from 10 to 300');
  });

  test.each([
    ['45.45', 45],
    ['45,5', 45],
    [56.88, 57],
  ])('%s baud means %i', async (baud, whole) => {
    const { keyer, sim } = await openKeyer({ baud });
    expect([sim.parameters.baud, keyer.settings.get('baud')]).toEqual([whole, whole]);
  });

  test('changes made without waiting build on each other', async () => {
    const { keyer, sim, run } = await openKeyer();
    const changes = Object.entries({ asciiBits: 8, dataMode: 'ascii', baud: 110, reverse: true });
    await run(Promise.all(changes.map(([name, value]) => keyer.settings.set(name, value))));
    expect(sim.parameters).toEqual({ ...POWER_UP, bits: 8, baud: 110, reversed: true });
  });

  test('one that the keyer does not take is refused, and the old value stays', async () => {
    const { keyer, sim, run, closings } = await openKeyer();
    Object.defineProperty(sim.parameters, 'baud', { get: () => 45, set: () => undefined });
    await expect(run(keyer.settings.set('baud', 50))).rejects.toThrow('does not take baud 50: it reports 45');
    expect([keyer.settings.get('baud'), closings]).toEqual([45, []]);
  });

  test('while sending, a change is refused and a repeat is not', async () => {
    const { keyer, run, send, air } = await openKeyer();
    const sent = send('RYRY');
    await expect(run(keyer.settings.set('dataMode', 'ascii'))).rejects.toMatchObject({ code: 'rejected' });
    await expect(run(keyer.settings.set('baud', 75))).rejects.toMatchObject({ code: 'rejected' });
    await run(
      Promise.all([keyer.settings.set('dataMode', 'baudot'), keyer.settings.set('baud', 45.45), sent]),
    );
    expect(air.text).toBe('RYRY');
  });

  test('text is not checked against an alphabet that is about to change', async () => {
    const { keyer, run, send } = await openKeyer({ dataMode: 'ascii' });
    const changed = keyer.settings.set('dataMode', 'baudot');
    await expect(send('a@b')).rejects.toMatchObject({ code: 'rejected' });
    await run(changed);
  });

  test('the status reading asks the keyer', async () => {
    const { bench, keyer, run } = await openKeyer({ baud: 300, reverse: true });
    const status = await run(keyer.settings.read('status'));
    expect([bench.take(), bench.take('toHost')]).toEqual([
      wire(STATUS),
      wire('01 05 01 02 01 01 2C 02 00 000000'),
    ]);
    expect(status).toEqual({
      ...{ bits: 5, reverse: true, stopBits: 1.5, usos: true, baud: 300 },
      ...{ open: true, echo: true, transmitting: false },
    });
  });

  test('a change at the keyer, reported unasked, is followed', async () => {
    const { keyer, sim, clock } = await openKeyer();
    const changes = [];
    keyer.settings.on('change', (...change) => changes.push(change));
    sim.turnControls({ bits: 8, baud: 110 });
    await clock.advance(100);
    expect(Object.fromEntries(changes)).toEqual({ dataMode: 'ascii', asciiBits: 8, baud: 110 });
    expect(keyer.txData.alphabet.name).toBe('8-bit ASCII');
  });
});

describe('closing', () => {
  test.each(['Interface Closed\r\n', ''])(
    'restores the defaults and closes the module (%j)',
    async (closeText) => {
      const { bench, sim, run } = newBench({ closeText });
      const logged = [];
      const settings = { dataMode: 'ascii', baud: 110, reverse: true, stopBits: 2, usos: false };
      const keyer = await bench.open({ settings, log: (_, message) => logged.push(message) });
      bench.take();
      await run(keyer.close());
      const defaults = ['01 F1 05 FF', '01 F2 00 FF', '01 F3 02 FF', '01 F4 01 00', '01 F5 00 2D'];
      expect(bench.take()).toBe(wire(RX, STATUS, ...defaults, STATUS, '01 F0 00 FF'));
      expect([sim.parameters, sim.module]).toEqual([POWER_UP, 'closed']);
      expect(logged).toEqual(closeText ? ['the keyer says: Interface Closed'] : []);
    },
  );

  test('in the middle of a text unkeys, and rejects the text and whatever waits', async () => {
    const { bench, keyer, send, clock, run, keyed } = await openKeyer();
    const sent = send('RY'.repeat(50)).catch(({ code }) => code);
    await clock.advance(1000);
    const closed = keyer.close();
    const read = keyer.settings.read('status').catch(({ code }) => code);
    await run(closed, 1000);
    expect([await sent, await read, keyed()]).toEqual(['cancelled', 'port', false]);
    bench.stop();
    expect(clock.pendingTimers).toBe(0);
  });
});
