import { kissFrame } from '@rigport/core';
import { dspcom } from '@rigport/dspcom';
import { hal } from '@rigport/hal';
import { hamlib } from '@rigport/hamlib';
import { microfsk } from '@rigport/microfsk';
import { skanti, skantiTu } from '@rigport/skanti';
import fc from 'fast-check';
import { request } from '../front-ends/flrig/flrig.fixture.js';

export const RIGS = {
  skanti: { radio: skanti },
  'skanti-tu': { radio: skantiTu },
  hamlib: { radio: hamlib },
  microfsk: { modem: microfsk },
  hal: { modem: hal, settings: { mycall: 'N0AAA' } },
  dspcom: { modem: dspcom, settings: { mycall: 'N0AAA' } },
  'skanti and microfsk': { radio: skanti, modem: microfsk },
  'hamlib and hal': { radio: hamlib, modem: hal, settings: { mycall: 'N0AAA' }, keyRadio: true },
};

/** TEXT becomes a word that no other move sends. */
const LINES = [
  ...[
    'F 14074000',
    'F 14110000',
    'F 14300000',
    'F 8291000',
    'S 1 VFOB',
    'S 0 VFOA',
    'I 14200000',
    'I 21200000',
    'M USB 0',
    'M LSB -1',
  ],
  ...[
    'T 1',
    'T 1',
    'T 1',
    'T 0',
    'G TUNE',
    'f',
    't',
    'l STRENGTH',
    '\\sync',
    '\\get_status',
    'F abc',
    'M USB',
  ],
];
const MODEM_LINES = [
  ...[
    '\\send_text TEXT',
    '\\send_text TEXT',
    '\\send_text TEXT',
    '\\wait_tx',
    '\\abort_tx',
    '\\read_text',
    '\\send_morse TEXT',
  ],
  ...['baudot', 'baudot', 'pactor', 'cw', 'packet1200'].map((mode) => `\\set_data_mode ${mode}`),
  ...['\\connect N0BBB', '\\disconnect', '\\set_conf baud 75'],
];
const UI_FRAME = Buffer.from('82a0a4a64040e09c60828282406f03f05259', 'hex');

/** What each other front end can be sent. All but `rig.set_ptt` 0 and ESC 4 may transmit. */
export const OTHER_INPUTS = {
  flrig: [
    request('rig.set_ptt', '<i4>1</i4>'),
    request('rig.fskio_text', '['),
    request('rig.fskio_text', 'RY]'),
    request('rig.set_ptt', '<i4>0</i4>'),
  ],
  text: ['RYRYRY'],
  kiss: [kissFrame(0, UI_FRAME)],
  cwdaemon: ['RY+RY-', '\x1ba1', '\x1bc3', '\x1b4'],
  ardop: ['ARQCALL N0BBB 5\r'],
};
const CLIENTS = ['a', 'b', 'c'];

/** A script for one rig: each move is followed by a pause. Half of the scripts have no fault, and so no excuse. */
export function scripts({ modem }) {
  const frontEnds = modem ? Object.keys(OTHER_INPUTS) : ['flrig'];
  const weighted = (weight, fields) => ({ weight, arbitrary: fc.record(fields) });
  const role = fc.constantFrom('radio', 'modem');
  const clientMoves = [
    weighted(12, {
      client: fc.constantFrom(...CLIENTS),
      line: fc.constantFrom(...LINES, ...(modem ? MODEM_LINES : [])),
    }),
    weighted(2, { frontEnd: fc.constantFrom(...frontEnds), input: fc.nat(3) }),
    weighted(2, {
      vanish: fc.constantFrom(...CLIENTS, ...CLIENTS, ...frontEnds.filter((name) => name !== 'cwdaemon')),
    }),
  ];
  const faultMoves = [
    weighted(3, {
      role,
      strike: fc.record({
        direction: fc.constantFrom('toDevice', 'toHost'),
        kind: fc.constantFrom('drop', 'double', 'garble', 'corrupt'),
        skip: fc.nat(12),
      }),
    }),
    weighted(2, {
      role,
      outage: fc.constantFrom('silence', 'unplug', 'cts', 'reset'),
      durationMs: fc.constantFrom(200, 2000, 12_000),
    }),
  ];
  const pauseMs = fc.oneof(fc.constant(0), fc.nat(300), fc.nat(2000), fc.constantFrom(700, 5000, 12_000));
  const script = (moves) =>
    fc.array(fc.tuple(fc.oneof(...moves), pauseMs), { minLength: 1, maxLength: 25, size: 'max' });
  return fc.oneof(script(clientMoves), script([...clientMoves, ...faultMoves]));
}
