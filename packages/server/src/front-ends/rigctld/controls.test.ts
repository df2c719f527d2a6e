import { ActionRunner, memoryTransports, SettingStore, sleep, StatusReporter } from '@rigport/core';
import { ManualClock } from '@rigport/core/testing';
import { expect, test } from 'vitest';
import { serveStation } from '../../station/rig.fixture.js';

const OK = 'RPRT 0\n';

const description = {
  model: 'toy',
  manufacturer: 'Test',
  name: 'toy',
  role: 'radio',
  evidence: 'manual',
  line: { baudRate: 300, dataBits: 8, parity: 'none', stopBits: 1 },
  baudRates: [300],
  capabilities: [],
  settings: {
    volume: { type: 'integer', minimum: 0, maximum: 99, help: '' },
    power: { type: 'string', enum: ['low', 'full'], help: '' },
    speaker: { type: 'boolean', default: true, help: '' },
    agc: { type: 'string', enum: ['off', 'slow'], help: '' },
    label: { type: 'string', help: '' },
  },
  readings: { meter: { help: '' } },
  actions: {
    store: { help: '', arguments: [{ name: 'channel', type: 'integer', minimum: 0, maximum: 9 }] },
    erase: { help: '', dangerous: true },
    wipe: { help: '', dangerous: true },
    echo: { help: '', arguments: [{ name: 'word', type: 'string', repeats: 2 }] },
    tune: { help: '', effects: ['transmits'] },
  },
  hamlib: {
    levels: {
      AF: {
        source: 'volume',
        scale: [
          [0, 0],
          [99, 1],
        ],
      },
      RFPOWER: { source: 'power', values: { low: 0.04, medium: 0.24, full: 1 } },
      AGC: { source: 'agc', values: { off: 0, slow: 3 } },
      STRENGTH: {
        source: 'meter',
        field: 'bars',
        scale: [
          [0, -54],
          [20, 46],
        ],
      },
    },
    functions: { MUTE: { source: 'speaker', values: { true: 0, false: 1 } } },
    vfoOperations: { FROM_VFO: 'store', TUNE: 'tune' },
  },
};

/** A station whose device only notes what it is told. */
async function toyRig() {
  const clock = new ManualClock();
  const told = [];
  const devices = [];
  const note =
    (name) =>
    async (...values) =>
      void told.push([name, ...values].join(' '));
  const open = async (_transport, { unlock }) => {
    const writers = Object.fromEntries(Object.keys(description.settings).map((name) => [name, note(name)]));
    const meter = () => sleep(clock, 400).then(() => ({ bars: 10 }));
    const tune = () => sleep(clock, 5000);
    const handlers = {
      store: note('store'),
      erase: note('erase'),
      wipe: note('wipe'),
      echo: async (...words) => words,
      tune,
    };
    devices.push({
      description,
      status: new StatusReporter(),
      settings: new SettingStore(() => description, writers, { meter }),
      actions: new ActionRunner(() => description.actions, unlock, handlers),
      stopTransmitting: note('stop'),
    });
    return devices.at(-1);
  };
  const radio = { plugin: { description, open }, path: async () => memoryTransports()[0] };
  const { station, connect } = serveStation(clock, {
    radio,
    unlock: ['erase'],
    transmit: { maxKeySeconds: 2 },
  });
  await station.start();
  return { peer: connect(), told, clock, devices };
}

test.each([
  [['L AF 0,5', 'l AF', '\\get_conf volume'], `${OK}0.505051\n50\n`, ['volume 50']],
  [['L RFPOWER 0.3', '+l RFPOWER'], `${OK}get_level: RFPOWER\n0.040000\n${OK}`, ['power low']],
  [['L AGC 3', 'l AGC', 'L AGC 2'], `${OK}3\nRPRT -1\n`, ['agc slow']],
  [['L AF 1.5', 'L STRENGTH 1', 'l AF', '\\get_conf volume'], 'RPRT -1\nRPRT -11\nRPRT -11\nunknown\n', []],
  [['u MUTE', 'U MUTE 1', 'u MUTE', '\\get_conf speaker'], `0\n${OK}1\n0\n`, ['speaker false']],
  [
    ['l ?', 'L ?', 'G ?'],
    `AF RFPOWER AGC STRENGTH \nAF RFPOWER AGC \n${OK}CPY XCHG FROM_VFO TUNE \n${OK}`,
    [],
  ],
  [['E 10', 'E 7', 'e', 'G FROM_VFO'], `RPRT -1\n${OK}7\n${OK}`, ['store 7']],
  [['\\set_conf label a b\\n# T 1', '\\get_conf label'], `${OK}a b\\n# T 1\n`, ['label a b\n# T 1']],
  [
    ['\\set_conf power FULL', '\\get_conf radio.power', '\\set_conf meter 1'],
    `${OK}full\nRPRT -1\n`,
    ['power full'],
  ],
  [
    ['\\action erase', '\\action wipe', '\\action store', '\\action store 1 2'],
    `${OK}RPRT -19\nRPRT -1\nRPRT -1\n`,
    ['erase'],
  ],
  [['\\action echo "a b" c', '\\action ?'], `["a b","c"]\n${OK}store erase wipe echo tune \n${OK}`, []],
])('%j', async (lines, replies, expected) => {
  const { peer, told } = await toyRig();
  expect(await peer.script(...lines)).toBe(replies);
  expect(told).toEqual(expected);
});

test('a slow meter is answered in time with its last value, and \\get_conf waits for a fresh one', async () => {
  const { peer, clock } = await toyRig();
  expect(await peer.ask('l STRENGTH')).toBe('RPRT -11\n');
  expect(clock.nowMs()).toBe(150);
  expect(await peer.script('\\get_conf meter', 'l STRENGTH')).toBe('{"bars":10}\n-4\n');
});

test('an action that transmits is under the guard', async () => {
  const { peer, told, clock } = await toyRig();
  expect(await peer.script('G TUNE', 't')).toBe(`${OK}1\n`);
  await clock.advance(2000);
  expect(told).toEqual(['stop']);
});

test('a device that returns gets the settings that clients chose', async () => {
  const { peer, told, clock, devices } = await toyRig();
  await peer.script('L AF 1', 'U MUTE 1', 'U MUTE 0');
  devices[0].status.reportClosed(new Error('lost'));
  told.length = 0;
  await clock.advance(2000);
  expect(told).toEqual(['volume 99']);
});

test('a driver that hangs stalls no client for good, shows an unconfirmed unkey, and is opened afresh', async () => {
  const { peer, clock, devices } = await toyRig();
  const never = () => new Promise(() => undefined);
  Object.assign(devices[0], { stopTransmitting: never }).settings.set = never;
  devices[0].status.report({ transmitting: true });
  expect(await peer.script('L AF 1', 'T 0', 't')).toBe(`${OK}${OK}0\n`);
  await clock.advance(3000);
  expect(await peer.script('t', '\\sync')).toBe('1\nRPRT -7\n');
  await clock.advance(2000);
  expect([devices.length, await peer.script('L AF 1', '\\sync', 't')]).toEqual([2, `${OK}${OK}0\n`]);
});
