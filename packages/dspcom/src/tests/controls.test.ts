import { describe, expect, test } from 'vitest';
import { ACTIONS } from '../description/actions.js';
import { READINGS } from '../description/settings.js';
import { bytes, station, VARIANTS } from './station.fixture.js';

const unlock = Object.keys(ACTIONS).filter((name) => ACTIONS[name].dangerous);

describe.each(VARIANTS)('with %s', (_, variant) => {
  test("settings send the manual's bytes", async () => {
    const { device, run, bench } = await station({}, { variant });
    for (const [name, value, command] of [
      ['mycall', 'dk1bm', 'ec:DK1BM\0'],
      ['selcal', 'DKBM', 'es:DKBM\0'],
      ['baud', 75, 'ev:75\0'],
      ['wpm', 32, 'evc:32\0'],
      ['markHz', 2125, 'fd:2125/2295\0'],
      ['spaceHz', 2975, 'fd:2125/2975\0'],
      ['txDelayMs', 70, 'eex:7'],
      ['amtorCallAttempts', 20, 'eevz:Db5'],
      ['pactorCallAttempts', 2, 'eevz:D25'],
      ['pactorFecRepeats', 1, 'eevz:D21'],
      ['pactorCoding', 'binary', 'mpd:3'],
      ['transceiver', 'kenwood', 'pt:4'],
      ['connectText', 'Hi @', 'eec:Hi @\0'],
      ['wruText', 'QRA @', 'eew:QRA @\0'],
      ['lowerSideband', true, 'eef:001'],
      ['reverse', true, 'eef:011'],
      ['sendConnectText', true, 'eef:031'],
      ['diddle', true, 'eef:041'],
      ['squelch', true, 'eef:051'],
      ['packetEqualizer', false, 'eef:060'],
      ['usos', true, 'eef:071'],
      ['answerWru', true, 'eef:081'],
      ['cwDecode', false, 'eef:100'],
      ['amtorLowerCase', true, 'eef:111'],
      ['mailbox', true, 'eef:121'],
      ['cwId', true, 'CWID 1'],
      ['idleDisconnect', true, 'ENIDLEDISC 1'],
      ['idleSeconds', 30, 'IDLETIME 30'],
      ['icomAddress', '5e', 'ICOMADR 5E'],
      ['faxEightBit', true, `${variant.faxFlagName ?? 'JVFAX8'} 1`],
      ['wruCharacter', '#', 'WRUCHAR #'],
      ['packet9600FilterHz', 9600, 'PR96TXFI 3'],
      ['transceiver', 'sg2000', 'TRANSCEIVER 6'],
      ['dataMode', 'ascii', 'mm:7'],
      ['dataMode', 'voice', 'mm:>'],
      ['voiceFilter', 'auto-notch', 'mv:2'],
    ]) {
      await run(device.settings.set(name, value));
      expect(bench.take(), name).toContain(`\x1b${command}\r`);
    }
    expect(bench.violations).toEqual([]);
  });

  test('chosen tones follow the mode and keep the polarity', async () => {
    const { device, run, sim } = await station({ dataMode: 'cw', markHz: 2100 }, { variant });
    await run(device.settings.set('dataMode', 'pactor'));
    expect([sim.memory.ram.tones.pactor, sim.memory.flag('reverse')]).toEqual([
      { markHz: 2100, spaceHz: 2300 },
      false,
    ]);
    await expect(run(device.settings.set('spaceHz', 400))).rejects.toThrow(/40 to 1000 Hz apart/);
    expect(device.settings.get('spaceHz')).toBe(2300);
  });

  test.each(['baudot', 'psk31', 'packet1200'])('tunes the mark frequency, in %s', async (dataMode) => {
    const { device, run, sim, bench } = await station({ dataMode }, { variant });
    expect([device.frequency, device.description.frequency]).toEqual([undefined, undefined]);
    await run(device.settings.set('transceiver', 'icom'));
    await run(device.frequency.set({ receiveHz: 3_599_004 }));
    expect(bench.take()).toContain('\x1bft:1,3599000\0\r');
    expect([sim.radio.dialHz, device.description.frequency.stepHz]).toEqual([3_597_725, 10]);
    expect(await run(device.frequency.read())).toEqual({ receiveHz: 3_599_000 });
  });

  test('keeps mail', async () => {
    const { device, run, sim, sent } = await station(
      { dataMode: 'cw', mycall: 'DK1BM' },
      { variant, unlock },
    );
    const act = (...words) => run(device.actions.run(...words));
    await act('mail-write', 'note', 'Grüße,', 'see\nERASE\ncmd:');
    await act('mail-write', 'other', 'x');
    expect(await act('mail-read', 'NOTE')).toMatch(/^Grusse, see\nERASE\ncmd:/);
    await act('mail-delete', 'other');
    expect((await act('mail-list')).messages).toMatchObject([{ name: 'NOTE', from: 'DK1BM' }]);
    expect(await act('mail-users')).toContain('DK1BM');
    await expect(act('mail-read', 'other')).rejects.toThrow(/no message OTHER/);
    await expect(act('mail-write', 'note', 'ERASE')).rejects.toThrow(/File exists/);
    for (const body of ['a\x14b', 'a\x1bQ', 'nnnn\nERASE']) {
      await expect(act('mail-write', 'bad', body)).rejects.toMatchObject({ code: 'invalid-argument' });
    }
    expect(sim.terminal.mailbox.messages.size).toBe(1);
    await act('mail-erase');
    expect([sim.terminal.mailbox.messages.size, sim.modem.mode, sent]).toEqual([0, 'cw', []]);
  });

  test('has every reading', async () => {
    const { device, run, bench } = await station({ transceiver: 'ft890', lowerSideband: true }, { variant });
    await run(device.actions.run('set-clock', '2019-01-28T17:50:12'));
    const readings = {};
    for (const name of Object.keys(READINGS)) readings[name] = await run(device.settings.read(name));
    expect(readings).toMatchObject({
      selfTest: { faults: [], secondPort: true },
      status: { mode: 'rtty', sending: false, fault: null },
      linkStatus: { activity: 'none' },
      buffers: { unsentBytes: 0, freeBytes: 2048 },
      clock: '28.01.19 17:50:12',
      powerUpMode: variant.powerUpMode === 0 ? 'host' : 'pactor-standby',
      controlCharacters: { command: 0x1b, break: 0x14, wru: 0x24 },
      transceiverState: { mode: 'LSB', sideband: 'LSB' },
      parameters: expect.stringContaining('baud 45\n'),
      linkStatistics: expect.stringMatching(/^Links/),
      analogInputs: '128 128 128',
    });
    expect(bench.violations).toEqual([]);
  });

  test('saves, reloads and resets', async () => {
    const { device, run, sim } = await station(
      { dataMode: 'pactor-fec', mycall: 'DK1BM', wpm: 30 },
      { variant, unlock },
    );
    await run(device.actions.run('save'));
    expect(sim.memory.eeprom.mycall).toBe('DK1BM');
    for (const [action, wpm] of [
      ['reload', 30],
      ['restart', 30],
      ['restart-dsp', 50],
      ['factory-reset', 20],
    ]) {
      await run(device.settings.set('wpm', 50));
      await run(device.actions.run(action));
      expect([device.settings.get('wpm'), sim.memory.ram.numbers.wpm, sim.modem.watch]).toEqual([
        wpm,
        wpm,
        'listen',
      ]);
    }
  });

  test("reports the transceiver's errors by their codes", async () => {
    const { device, run, sim } = await station({ transceiver: 'icom' }, { variant });
    await expect(run(device.frequency.set({ receiveHz: 20_000 }))).rejects.toMatchObject({
      code: 'invalid-argument',
    });
    sim.radio.answers = false;
    await expect(run(device.frequency.read())).rejects.toThrow(/does not answer.*error 25/);
    expect(device.status.state.tuning).toBeUndefined();
  });
});

test('scans, and does not transmit meanwhile', async () => {
  const { device, run, bench, clock } = await station({ transceiver: 'icom' });
  await run(device.frequency.set({ receiveHz: 7_000_000 }));
  await run(device.actions.run('scan', 5, 3_599_000, 14_080_020));
  expect([bench.take().includes('\x1bft:5,3599000,14080020\0\r'), device.status.state.tuning]).toEqual([
    true,
    undefined,
  ]);
  await expect(device.txData.send(bytes('CQ'))).rejects.toThrow(/stop-scan first/);
  await clock.advance(6000);
  expect(await run(device.settings.read('scanFrequencyHz'))).toBe(14_080_020);
  await run(device.actions.run('stop-scan'));
  expect(device.status.state.tuning).toEqual({ receiveHz: 14_080_020 });
});

test("the remaining actions send the manual's bytes", async () => {
  const { device, run, bench, sim } = await station({}, { unlock });
  for (const [command, ...words] of [
    ['eu:z', 'shift', 'figures'],
    ['tmg:', 'mail-take-caller'],
    ['RESMBOX', 'mail-reset'],
    ['TEST 2', 'align-input', 2, 3],
    ['mes:6', 'set-power-up-mode', 'baudot'],
    ['SSTBY 17', 'set-power-up-mode', 'psk31'],
    ['SERBAUD 0', 'set-aux-baud', 9600],
    ['HSKMODE 2', 'set-handshake', 2],
    ['BRKCHAR \x02', 'set-control-character', 'break', 'b'],
  ]) {
    await run(device.actions.run(...words));
    expect(bench.take()).toContain(`\x1b${command}\r`);
  }
  expect([sim.modem.mode, bench.violations]).toEqual(['baudot', []]);
  await expect(device.actions.run('set-clock', '2026-02-30T00:00:00')).rejects.toThrow(/no such time/);
});

test('raw commands return their answers, and leave nothing on the air', async () => {
  const { device, run, onAir } = await station({}, { unlock });
  expect(await run(device.actions.run('terminal-command', 'P', 'SHIFT'))).toBe('200');
  await run(device.actions.run('terminal-command', 'A', 'FTX'));
  expect([onAir(), device.status.state.transmitting]).toEqual([false, false]);
  await run(device.settings.set('dataMode', 'packet1200'));
  expect(await run(device.actions.run('packet-command', 'T'))).toBe('30');
  await expect(run(device.actions.run('packet-command', 'T', '99'))).rejects.toThrow(/INVALID VALUE: 99/);
});

test('changing the serial port succeeds, and then the unit is gone', async () => {
  const { device, run, seen, sim } = await station({}, { unlock });
  await run(device.actions.run('set-serial-port', 'aux'));
  expect([sim.memory.ram.numbers.serialPort, seen.closedBy.message]).toEqual([
    1,
    expect.stringMatching(/AUX socket/),
  ]);
});

test('what needs another dialect is refused while sending', async () => {
  const { device, run, onAir } = await station();
  await run(device.ptt.set(true));
  await expect(run(device.actions.run('mail-list'))).rejects.toMatchObject({ code: 'rejected' });
  expect(onAir()).toBe(true);
});
