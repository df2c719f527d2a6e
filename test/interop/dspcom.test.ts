import { writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { dspcom } from '@rigport/dspcom';
import { hal } from '@rigport/hal';
import pty from '@lydell/node-pty';
import { expect, onTestFinished, test } from 'vitest';
import { startFldigi, viaFlrig } from '../support/fldigi.js';
import { netcat, rigctl } from '../support/hamlib.js';
import { scratchFolder, start } from '../support/processes.js';
import { modemOnPty, recordedAir, startStations } from '../support/stations.js';

async function stations(air, listen, ...units) {
  const modems = await Promise.all(units.map(([plugin, settings]) => modemOnPty(plugin, air, settings)));
  const started = await startStations(
    modems.map(({ entry }) => ({ modem: entry, listen })),
    { flags: ['-vv'] },
  );
  return started.map((station, index) => ({ ...station, modem: modems[index] }));
}

test('kissutil and aprx exchange frames through two units', async () => {
  // Only native KISS can send a frame that is marked as repeated, as a digipeater must.
  const tncs = [false, true].map((nativeKiss) => [dspcom, { dataMode: 'packet1200', nativeKiss }]);
  const [a, b] = await stations(recordedAir(5), { kiss: 0 }, ...tncs);
  const folder = scratchFolder();
  const lines = [
    'mycall N0BBB-1',
    ...[
      '<logging>',
      `pidfile ${folder}/aprx.pid`,
      `rflog ${folder}/rf.log`,
      `erlangfile ${folder}/state`,
      '</logging>',
    ],
    ...[
      '<interface>',
      `tcp-device 127.0.0.1 ${b.ports.kiss} KISS`,
      'callsign $mycall',
      'tx-ok true',
      '</interface>',
    ],
    ...['<digipeater>', 'transmitter $mycall', '<source>', 'source $mycall', '</source>', '</digipeater>'],
  ];
  writeFileSync(`${folder}/aprx.conf`, `${lines.join('\n')}\n`);
  start('aprx', ['-i', '-f', `${folder}/aprx.conf`]);
  // On rigctld's port, which serves KISS to a client that begins with C0.
  const kissutil = start('stdbuf', ['-oL', 'kissutil', '-h', '127.0.0.1', '-p', a.ports.rigctld]);
  await sleep(3000);

  kissutil.child.stdin.write('d 25\nN0AAA-7>APRS,WIDE1-1:>rigport test\n');
  await expect
    .poll(() => kissutil.stdout, { timeout: 30_000 })
    .toMatch(/N0AAA-7>APRS,N0BBB-1\*(,WIDE1\*?)?:>rigport test/);
  expect(await a.client.ask('\\get_conf packetTxDelayMs')).toBe('250');
  expect([...a.modem.violations, ...b.modem.violations]).toEqual([]);
});

test('rigctl keys CW, and waits for its end', async () => {
  const air = recordedAir();
  const [{ ports, modem }] = await stations(air, {}, [dspcom]);
  expect(
    await rigctl(
      2,
      `127.0.0.1:${ports.rigctld}`,
      'L',
      'KEYSPD',
      40,
      'b',
      'CQ DE N0CALL',
      'wait_morse',
      'l',
      'KEYSPD',
    ),
  ).toBe('40\n');
  await expect.poll(() => air.heard.trim()).toBe('CQ DE N0CALL');
  await expect.poll(modem.keyed).toBe(false);
});

test('tlf keys CW through cwdaemon', async () => {
  const air = recordedAir(2);
  const [{ ports, client, modem }] = await stations(air, { cwdaemon: 0 }, [dspcom, { dataMode: 'cw' }]);
  const home = scratchFolder();
  const config = [
    'CALL=N0CALL',
    'RULES=qso',
    'LOGFILE=qso.log',
    'NETKEYER',
    'NETKEYERHOST=127.0.0.1',
    `NETKEYERPORT=${ports.cwdaemon}`,
    'CWSPEED=32',
  ];
  writeFileSync(`${home}/logcfg.dat`, `${config.join('\n')}\n`);
  writeFileSync(`${home}/qso.log`, '');
  const tlf = pty.spawn('tlf', ['-n', '-r'], {
    cwd: home,
    cols: 80,
    rows: 25,
    env: { PATH: process.env.PATH, HOME: home, TERM: 'xterm' },
  });
  onTestFinished(() => tlf.kill('SIGKILL'));
  let screen = '';
  tlf.onData((text) => (screen += text));
  // Its licence page waits for a key.
  await expect.poll(() => screen).toContain('WARRANTY');
  tlf.write('\r');
  await expect.poll(() => screen, { timeout: 30_000 }).toContain('599');
  await expect.poll(() => client.ask('l KEYSPD')).toBe('32');
  await sleep(1000);

  const F1 = '\x1bOP';
  tlf.write(F1);
  await expect.poll(() => air.heard).toMatch(/CQ.*N0CALL/);
  await expect.poll(modem.keyed).toBe(false);
});

test("fldigi keys CW through flrig's calls", async () => {
  const air = recordedAir();
  const [{ ports, modem, daemon }] = await stations(air, { flrig: 0 }, [dspcom]);
  const fldigi = await startFldigi(viaFlrig(ports.flrig));
  await expect.poll(() => daemon.stderr).toContain('rig.cwio_get_wpm');
  await fldigi('modem.set_by_name', 'CW');
  await sleep(1500);
  await fldigi('text.add_tx', 'CQ 5NN^r');
  await fldigi('main.tx');
  await expect.poll(() => air.heard.trim(), { timeout: 30_000 }).toBe('CQ 5NN');
  await expect.poll(modem.keyed).toBe(false);
});

test('a DSPCOM calls a HAL in PACTOR, and netcat talks both ways', async () => {
  const units = [
    [dspcom, { dataMode: 'pactor', mycall: 'N0AAA' }],
    [hal, { dataMode: 'pactor', mycall: 'N0BBB', listen: true }],
  ];
  const [a, b] = await stations(recordedAir(10), { text: 0 }, ...units);
  expect(await a.client.ask('\\connect N0BBB')).toBe('RPRT 0');
  await netcat(a.ports.text, 'Hello from the DSPCOM');
  await netcat(b.ports.text, 'Hello from the HAL');
  expect(await a.client.ask('\\disconnect')).toBe('RPRT 0');
  expect([await b.client.ask('\\read_text'), await a.client.ask('\\read_text')]).toEqual([
    'Hello from the DSPCOM',
    'Hello from the HAL',
  ]);
});
