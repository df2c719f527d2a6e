import { describe, expect, test } from 'vitest';
import { bytes, linkedPair, newBench, pair, station } from './station.fixture.js';

test.each(['pactor', 'amtor'])(
  'a stop breaks a %s link that only Quit can break, although the K menu was left selected',
  async (dataMode) => {
    const { a, b, run } = await pair({ dataMode }, { variant: { modeChangeEndsLink: false } });
    await run(a.device.settings.set('cwId', false));
    await run(b.device.link.listen(true));
    await run(a.device.link.connect(dataMode === 'amtor' ? 'NBBB' : 'N0BBB'));
    expect(a.sim.terminal.menu).toBe('K');
    await run(a.device.stopTransmitting());
    expect([a.onAir(), a.seen.closedBy]).toEqual([false, undefined]);
  },
);

test('a unit that reports no mode after a link is not taken for restarted', async () => {
  const { a, b, run, clock } = await linkedPair('pactor', { variant: { readyNamesMode: false } });
  await run(b.device.link.listen(false));
  await run(a.device.link.disconnect());
  await clock.advance(5000);
  expect([b.device.link.state.phase, b.seen.closedBy]).toEqual(['idle', undefined]);
});

describe.each(['ignored', 'refused'])('where mm 0 is %s', (modeZero) => {
  const variant = { modeZero };

  test.each(['baudot', 'amtor-fec', 'cw'])('a stop ends %s within host mode', async (dataMode) => {
    const { device, run, clock, bench, onAir } = await station({ dataMode, wpm: 5 }, { variant });
    const unsent = expect(device.txData.send(bytes('00000'))).rejects.toThrow(/not sent/);
    await clock.until(onAir);
    await run(Promise.all([device.stopTransmitting(), unsent]));
    expect([onAir(), bench.take().includes('\x1bdt:'), bench.violations]).toEqual([false, false, []]);
  });

  test('a detour goes on listening, and a closed unit answers no call', async () => {
    const { device, run, sim } = await station({ dataMode: 'pactor', mycall: 'N0AAA' }, { variant });
    await run(device.link.listen(true));
    await run(device.actions.run('mail-list'));
    expect(sim.modem.watch).toBe('standby');
    await run(device.close());
    expect(sim.modem.watch).toBe('ready');
  });
});

describe.each(['after-command', 'never'])('where the prompt comes %s', (menuPrompt) => {
  test.each([true, false])('terminal mode works (echo: %s)', async (terminalEcho) => {
    const { device, run, sim, sent, onAir } = await station({}, { variant: { menuPrompt, terminalEcho } });
    await run(device.settings.set('idleSeconds', 30));
    expect(await run(device.settings.read('analogInputs'))).toBe('128 128 128');
    expect((await run(device.actions.run('mail-list'))).freeBytes).toBe(19_300);
    await run(device.settings.set('dataMode', 'packet1200'));
    await run(device.settings.set('dataMode', 'psk31'));
    await run(Promise.all([device.txData.send(bytes('cq 599')), device.txData.drain()]));
    expect([sim.memory.ram.numbers.idleSeconds, sent.join(''), onAir()]).toEqual([30, 'cq 599', false]);
  });

  test('opening unkeys terminal mode', async () => {
    const { bench, type, onAir, sent } = newBench({ menuPrompt });
    await type('\x1bA\r\x1bFTX\r');
    expect(onAir()).toBe(true);
    await bench.open();
    expect([onAir(), sent]).toEqual([false, []]);
  });
});

describe('the guessed end of a message', () => {
  const unlock = ['mail-write'];

  test('is not risked without unlock', async () => {
    const { device, bench, run } = await station();
    await expect(run(device.actions.run('mail-write', 'A', 'x'))).rejects.toMatchObject({ code: 'locked' });
    expect(bench.take()).toBe('');
  });

  test.each([
    { messageEnd: '' },
    { messageEnd: '/EX' },
    { messageEnd: '/EX', mailboxDelayMs: 300 },
    { messageEnd: '/EX', mailboxDelayMs: 300, terminalEcho: false },
  ])('never lets the text after an early end act as commands: %j', async (variant) => {
    const { messageEnd } = variant;
    const { device, run, sim } = await station({}, { variant, unlock });
    const { messages } = sim.terminal.mailbox;
    messages.set('OLD', { from: 'DK1BM', text: 'keep', time: '21.12.98 09:04:47' });
    const written = device.actions.run('mail-write', 'NEW', `one\n${messageEnd}\nERASE`);
    await expect(run(written)).rejects.toThrow(/ended the message at line 2/);
    expect([[...messages.keys()], sim.modem.mode]).toEqual([['OLD', 'NEW'], 'baudot']);
  });

  test('is awaited from a slow mailbox, in a message of the most lines allowed', async () => {
    const { device, run } = await station({}, { variant: { mailboxDelayMs: 300 }, unlock });
    const longest = Array(100).fill('line').join('\n');
    await run(device.actions.run('mail-write', 'LONG', longest), 60_000);
    expect(await run(device.actions.run('mail-read', 'LONG'))).toBe(longest);
    await expect(run(device.actions.run('mail-write', 'MORE', `${longest}\nx`))).rejects.toThrow(/100 lines/);
  });

  test('names the cure when it is wrong, with nothing transmitted', async () => {
    const { device, run, sent } = await station(
      { dataMode: 'cw' },
      { variant: { messageEnd: '/EX' }, unlock },
    );
    await expect(run(device.actions.run('mail-write', 'NEW', 'one'))).rejects.toThrow(/switch it off and on/);
    expect(sent).toEqual([]);
  });
});
