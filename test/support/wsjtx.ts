import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished } from 'vitest';
import { scratchFolder, start } from './processes.js';
import { startScreen } from './screen.js';

/** Where the controls are in WSJT-X 2.6's main window, at this size. */
const WINDOW_SIZE = [900, 700];
const PLACES = { band: [40, 448], txOffset: [355, 470], rxOffset: [355, 532], tune: [772, 410] };
const STATUS_MESSAGE = 1;

/** Qt saves an enumeration as a variant of user type 127, followed by the names of the type and the value. */
function qtEnum(...names) {
  const number = (value) => [0, 0, 0, value];
  const bytes = [
    ...number(127),
    ...names.flatMap((name) => [...number(name.length + 1), ...Buffer.from(name), 0]),
  ];
  return `@Variant(${bytes.map((byte) => `\\x${byte.toString(16)}`).join('')})`;
}

async function startSilentSoundCard(env) {
  const modules = [
    `module-native-protocol-unix socket=${env.HOME}/pulse.sock auth-anonymous=1`,
    'module-null-sink sink_name=void rate=48000',
  ];
  start(
    'pulseaudio',
    [
      '-n',
      '--daemonize=no',
      '--exit-idle-time=-1',
      '--disable-shm',
      ...modules.flatMap((module) => ['-L', module]),
    ],
    { env },
  );
  await expect.poll(() => existsSync(`${env.HOME}/pulse.sock`)).toBe(true);
}

/** Follows the dial in the status messages that WSJT-X sends by UDP. */
async function watchDial() {
  const socket = createSocket('udp4');
  onTestFinished(() => void socket.close());
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  const dial = { port: socket.address().port, frequencyHz: undefined };
  socket.on('message', (message) => {
    if (message.readUInt32BE(8) !== STATUS_MESSAGE) return;
    dial.frequencyHz = Number(message.readBigUInt64BE(16 + message.readUInt32BE(12)));
  });
  return dial;
}

/** @param split none, rig or emulate, which its dialog calls Fake It */
export async function startWsjtx(port, { split, mode }) {
  const { env: screenEnv, xdotool } = await startScreen();
  const home = scratchFolder();
  const folders = ['HOME', 'TMPDIR', 'XDG_RUNTIME_DIR', 'XDG_CONFIG_HOME', 'XDG_DATA_HOME'].map((name) => [
    name,
    home,
  ]);
  const env = { ...screenEnv, ...Object.fromEntries(folders), PULSE_SERVER: `unix:${home}/pulse.sock` };
  await startSilentSoundCard(env);
  const dial = await watchDial();
  const configuration = {
    MyCall: 'N0CALL',
    MyGrid: 'JO22',
    Rig: 'Hamlib NET rigctl',
    CATNetworkPort: `127.0.0.1:${port}`,
    Polling: 1,
    PTTMethod: qtEnum('TransceiverFactory::PTTMethod', 'PTT_method_CAT'),
    SplitMode: qtEnum('TransceiverFactory::SplitMode', `split_mode_${split}`),
    DataMode: qtEnum('Configuration::DataMode', `data_mode_${mode}`),
    SoundInName: 'void.monitor',
    SoundOutName: 'void',
    PSKReporter: false,
    UDPServer: '127.0.0.1',
    UDPServerPort: dial.port,
  };
  const lines = Object.entries(configuration).map(([key, value]) => `${key}=${value}\n`);
  writeFileSync(`${home}/WSJT-X - test.ini`, `[Common]\nMode=FT8\n[Configuration]\n${lines.join('')}`);
  start('wsjtx', ['--rig-name', 'test'], { env });

  const windows = (title) => xdotool('search', '--onlyvisible', '--name', title);
  await expect.poll(() => windows('K1JT'), { timeout: 60_000, interval: 500 }).not.toBe('');
  await expect.poll(() => dial.frequencyHz, { timeout: 60_000 }).toBeDefined();
  const main = await windows('K1JT');
  await xdotool('sleep', 2, 'windowmove', main, 0, 0, 'windowsize', main, ...WINDOW_SIZE, 'sleep', 1);
  const click = (place) =>
    xdotool(
      'windowraise',
      main,
      'windowfocus',
      main,
      'sleep',
      0.2,
      'mousemove',
      '--window',
      main,
      ...PLACES[place],
      'click',
      1,
    );
  const type = async (place, text) => {
    await click(place);
    await xdotool('sleep', 0.3, 'key', 'ctrl+a', 'type', text);
    await xdotool('key', 'Return', 'sleep', 0.3);
    // Without a window manager, a field takes its value reliably only when it loses the focus.
    await click('rxOffset');
  };
  return {
    dial,
    setTxOffset: (offsetHz) => type('txOffset', offsetHz),
    setFrequency: (frequencyHz) => type('band', (frequencyHz / 1e6).toFixed(6)),
    toggleTune: () => click('tune'),
  };
}
