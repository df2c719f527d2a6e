import { kissFrame } from '@rigport/core';
import fc from 'fast-check';
import { request } from '../../packages/server/src/front-ends/flrig/flrig.fixture.js';
import { rolesOf } from './subjects.fixture.js';

const LINES = [
  ...['F 14074000', 'F 14110000', 'F 14300000', 'F 8291000', 'M USB 0', 'M LSB -1'],
  ...['S 1 VFOB', 'S 0 VFOA', 'I 14200000', 'I 21200000'],
  ...['T 1', 'T 1', 'T 1', 'T 1', 'T 0', 'T 0', 'G TUNE'],
  ...['f', 't', 'l STRENGTH', '\\sync', '\\get_status', 'F abc', 'M USB'],
];
/** TEXT becomes a word that no other move sends. */
const MODEM_LINES = [
  ...['\\send_text TEXT', '\\send_text TEXT', '\\send_text TEXT', '\\send_morse TEXT'],
  ...['\\wait_tx', '\\wait_tx', '\\abort_tx', '\\read_text', '\\disconnect', '\\set_conf baud 75'],
  ...['baudot', 'baudot', 'pactor', 'cw', 'packet1200'].map((mode) => `\\set_data_mode ${mode}`),
];
const UI_FRAME = Buffer.from('82a0a4a64040e09c60828282406f03f05259', 'hex');

/** Most flrig clients don't say who they are. */
function anonymous(call) {
  return call.replace(/<\?clientid.*?\?>/, (identity) => ' '.repeat(identity.length));
}

export const FLRIG_POLL = anonymous(request('rig.get_vfo'));

/** What each other front end can be sent. All but the poll count as a request to transmit. */
export const OTHER_INPUTS = {
  flrig: [
    request('rig.set_ptt', '<i4>1</i4>'),
    request('rig.fskio_text', '['),
    request('rig.fskio_text', 'RY]'),
    request('rig.set_ptt', '<i4>0</i4>'),
    anonymous(request('rig.set_ptt', '<i4>1</i4>')),
    FLRIG_POLL,
  ],
  text: ['RYRYRY'],
  kiss: [kissFrame(0, UI_FRAME)],
  cwdaemon: ['RY+RY-', '\x1ba1', '\x1bc3', '\x1b4'],
  ardop: ['ARQCALL N0BBB 5\r'],
};
const CLIENTS = ['a', 'b', 'c'];

const oneOf = (values) => fc.constantFrom(...values);
const weighted = (weight, fields) => ({ weight, arbitrary: fc.record(fields) });
const n = fc.integer({ min: 0, max: 999 });
const client = oneOf(CLIENTS);

/** One unit: how it reads its manual, and the state that it is found in. */
function unit({ readings, found }) {
  const choices = Object.entries(readings).map(([option, values]) => [option, oneOf(values)]);
  return fc.record({
    options: fc.record(Object.fromEntries(choices)),
    found: fc.subarray(Object.keys(found)),
    n,
  });
}

function clientMoves(rig) {
  const frontEnds = rig.modem ? Object.keys(OTHER_INPUTS) : ['flrig'];
  const seat = oneOf([1, 2]);
  const ownLines = rolesOf(rig).flatMap((role) => rig[role].lines);
  return [
    weighted(12, { client, line: oneOf([...LINES, ...(rig.modem ? MODEM_LINES : [])]) }),
    ...(ownLines.length > 0 ? [weighted(3, { client, line: oneOf(ownLines) })] : []),
    weighted(3, { frontEnd: oneOf(frontEnds), seat, input: fc.nat(11) }),
    weighted(1, { vanish: client }),
    weighted(1, { vanish: fc.tuple(oneOf(frontEnds), seat).map((parts) => parts.join(' ')) }),
  ];
}

function operatorMoves(rig) {
  return rolesOf(rig).flatMap((role) => {
    const hands = Object.keys(rig[role].hands);
    return [
      weighted(1, { role: fc.constant(role), hand: fc.constant('powerCycle') }),
      ...(hands.length > 0 ? [weighted(3, { role: fc.constant(role), hand: oneOf(hands), n })] : []),
    ];
  });
}

function lineMoves(rig) {
  const role = oneOf(rolesOf(rig));
  const strike = fc.record({
    direction: oneOf(['toDevice', 'toHost']),
    kind: oneOf(['drop', 'double', 'garble', 'corrupt']),
    skip: fc.nat(12),
  });
  return [
    weighted(4, { role, strike }),
    weighted(2, {
      role,
      outage: oneOf(['silence', 'unplug', 'cts']),
      durationMs: oneOf([200, 2000, 12_000]),
    }),
  ];
}

/** These outweigh the others, so that a link lasts long enough to carry something. */
const LINK_MOVES = [
  weighted(4, { client, call: fc.constant(true) }),
  weighted(16, { client, line: oneOf(['\\send_text TEXT', '\\send_text FILL TEXT']) }),
  weighted(10, { client, line: oneOf(['\\wait_tx', '\\disconnect']) }),
  weighted(6, { peer: oneOf(['\\disconnect', '\\abort_tx', '\\send_text RYRY']) }),
  weighted(2, { fadeMs: oneOf([1000, 5000, 40_000]) }),
];

/**
 * The runs of one rig: how it is set up, and moves that are each followed by a pause. A third have only clients,
 * and so no excuse; a third have an operator too; the rest have a bad line as well.
 */
export function runs(rig) {
  const pauseMs = fc.oneof(fc.constant(0), fc.nat(300), fc.nat(2000), oneOf([700, 5000, 12_000]));
  const run = (moves, fields = {}) =>
    fc.record({
      ...Object.fromEntries(rolesOf(rig).map((role) => [role, unit(rig[role])])),
      ranges: fc.boolean(),
      tuned: fc.boolean(),
      moves: fc.array(fc.tuple(fc.oneof(...moves), pauseMs), { minLength: 1, maxLength: 25, size: 'max' }),
      ...fields,
    });
  const [clients, operator, line] = [clientMoves(rig), operatorMoves(rig), lineMoves(rig)];
  const mixes = [clients, [...clients, ...operator], [...clients, ...operator, ...line]];
  const links = rig.modem?.links.length ?? 0;
  return fc.oneof(
    ...mixes.map((moves) => run(moves)),
    ...(links > 0 ? mixes.map((moves) => run([...moves, ...LINK_MOVES], { link: fc.nat(links - 1) })) : []),
  );
}
