import { expect, test } from 'vitest';
import { newBench, openModem, succeeds, wire } from '../tests/bench.fixture.js';
import { COMMANDS } from '../description/opcodes.js';

/** The codes that the modem has echoed or refused, which are those that it took for commands. */
const obeyed = (bench) =>
  [...bench.take('toHost').matchAll(/\x80\x7f\x80(.)\x80.|\x80(.)/gs)].map(([, refused, echoed]) =>
    (refused ?? echoed).charCodeAt(0),
  );

test('the simulator runs the arguments of a command that it lacks', async () => {
  const bench = newBench();
  await bench.line.open().write(Buffer.from(wire('8084 80ff 800f 8000'), 'latin1'));
  await bench.clock.advance(100);
  expect(bench.simulator.state).toBe('loader');
});

test.each(['baudot', 'clover'])('in %s, a DXP38 is never sent a second call sign', async (dataMode) => {
  const { bench, modem, run, simulator } = await openModem({ dataMode }, { model: 'DXP38' });
  await expect(run(modem.settings.set('alternateMycall', 'W1RI'))).rejects.toMatchObject({
    code: 'unsupported',
  });
  expect([bench.take(), simulator.held(0x42)[0] === 1]).toEqual(['', false]);
});

test('the P-MODE mask reaches only firmware that has taken the mask 0', async () => {
  const ham = await openModem();
  await expect(ham.run(ham.modem.settings.set('pactorCrcMask', 3840))).rejects.toThrow('no such command');
  expect([ham.bench.take(), ham.simulator.state]).toEqual([wire('80ff 8000 8000'), 'running']);
  const { modem, run, simulator } = await openModem({}, { commercial: true });
  await run(modem.settings.set('pactorCrcMask', 3840));
  expect(simulator.held(0xff)).toEqual([0x0f, 0x00]);
});

test.each(['drop', 'double', 'corrupt'])('a refusal struck by %s is not taken for consent', async (kind) => {
  for (let skip = 0; skip < 6; skip++) {
    const { bench, modem, run } = await openModem();
    bench.line.inject({ direction: 'toHost', kind, skip });
    expect(await run(succeeds(modem.settings.set('pactorCrcMask', 3840)))).toBe(false);
    expect(bench.take()).not.toContain(wire('800f'));
  }
});

test.each(['amtor', 'clover'])(
  'in %s, no value runs as a command when any setting is lacking',
  async (dataMode) => {
    const lacks = Object.values(COMMANDS).flatMap(({ code, probe }) => (probe ? [code] : []));
    const { bench, modem, run } = await openModem({ dataMode }, { lacks }, { unlock: ['write-eeprom'] });
    for (const [name, spec] of Object.entries(modem.description.settings)) {
      if (['dataMode', 'mycall', 'markHz', 'spaceHz'].includes(name) || spec.type === 'boolean') continue;
      const text = name === 'selcal625' ? 'RRRRRRR' : 'RRRR';
      const value =
        spec.enum?.at(-1) ??
        (spec.type === 'string' ? text : Math.min(spec.maximum, 15 * (spec.multipleOf ?? 1)));
      await run(succeeds(modem.settings.set(name, value)));
    }
    expect(await run(succeeds(modem.actions.run('write-eeprom', 15, 0)))).toBe(false);
    const strays = obeyed(bench).filter(
      (code) => !lacks.includes(code) && ![0x00, 0x01, 0x20, 0x30].includes(code),
    );
    expect(strays).toEqual([]);
  },
);

test('a setting that waited for the other program, and is refused by it, is withdrawn', async () => {
  const { modem, run, seen, simulator } = await openModem({ dataMode: 'clover', pactorCrcMask: 3840 });
  await run(modem.settings.set('dataMode', 'pactor'));
  expect([modem.settings.get('pactorCrcMask'), simulator.state]).toEqual([0, 'running']);
  expect(seen.logs).toEqual([expect.stringContaining('refused pactorCrcMask')]);
});

test('a speed that is refused leaves the modem as shown', async () => {
  const { modem, run, simulator } = await openModem({}, { lacks: [0xe4] });
  await expect(run(modem.settings.set('baud', 75))).rejects.toThrow('baudotSpeed');
  expect([modem.settings.get('baud'), simulator.observe().settings.baud]).toEqual([45, 45]);
});

test('a speed that only ASCII refuses holds in Baudot, and is unknown in ASCII', async () => {
  const { modem, run, simulator } = await openModem({ baud: 75 }, { lacks: [0xe5] });
  expect([modem.settings.get('baud'), simulator.observe().settings.baud]).toEqual([75, 75]);
  await run(modem.settings.set('dataMode', 'ascii'));
  expect(modem.settings.get('baud')).toBeUndefined();
});

test('a data mode that is refused leaves the modem in the one before', async () => {
  const { modem, run, simulator } = await openModem({ dataMode: 'clover' }, { lacks: [0x83] });
  await expect(run(modem.settings.set('dataMode', 'pactor'))).rejects.toThrow('selectPactor');
  expect([modem.settings.get('dataMode'), 'subChannel' in simulator.observe().settings]).toEqual([
    'clover',
    true,
  ]);
});

test('firmware without a command that all should have is restarted, and not sent it again', async () => {
  const { bench, modem, run, simulator } = await openModem({}, { lacks: [0x13] });
  await expect(run(modem.settings.set('mycall', 'W1RI'))).rejects.toMatchObject({ code: 'unsupported' });
  expect([bench.take().split(wire('8013')).length - 1, simulator.held(0x42)[0] === 1]).toEqual([1, false]);
});
