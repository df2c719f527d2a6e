import { simulatorVariants } from '@rigport/core';
import { Air, Bench, ManualClock } from '@rigport/core/testing';
import { QUESTIONS } from '../description/questions.js';
import { hal } from '../index.js';
import { HalSimulator } from '../simulator/index.js';
import { READINGS } from '../simulator/options.js';

/** The simulator as it comes, the other model and firmware, and each open reading taken the other way. */
export const VARIANTS = [
  {},
  ...simulatorVariants({ model: QUESTIONS.model, pactorMask: QUESTIONS.pactorMask }),
  ...Object.entries(READINGS).map(([name, usual]) => ({ [name]: !usual })),
];

export const ALL_BYTES = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));

/** Bytes as the manual writes them, one character each: `8013` is a word, `42` a data byte. */
export const wire = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex').toString('latin1');

export const newBench = (variant = {}, options = {}) =>
  new Bench(hal, (context) => new HalSimulator(context, variant), options);

/** An open modem with an empty wire record, and what it has received and sent on the air. */
export async function openModem(settings = {}, variant = {}, { unlock, ...options } = {}) {
  const bench = newBench(variant, options);
  const logs = [];
  const modem = await bench.open({
    settings,
    unlock,
    log: (level, message) => logs.push(`${level} ${message}`),
  });
  const seen = { received: '', onAir: '', states: [], logs };
  modem.rxData.on('data', (bytes) => (seen.received += Buffer.from(bytes).toString('latin1')));
  modem.link.on('change', (state) => seen.states.push(state));
  bench.air.on('sent', ({ bytes }) => (seen.onAir += Buffer.from(bytes).toString('latin1')));
  await bench.clock.advance(50);
  bench.take();
  bench.take('toHost');
  const { clock, simulator } = bench;
  const run = (work, limitMs?) => clock.run(work, limitMs);
  return { bench, modem, seen, clock, simulator, run, keyed: () => simulator.observe().transmitting };
}

const CALLS = [
  { mycall: 'K9CW', selcal: 'KKCW' },
  { mycall: 'K9GWT', selcal: 'KGWT' },
];

/** Two modems on one air. */
export async function openPair(
  settings,
  variant = {},
  shared = { clock: new ManualClock(), air: new Air() },
) {
  const a = await openModem({ ...CALLS[0], ...settings }, variant, shared);
  const b = await openModem({ ...CALLS[1], ...settings }, variant, shared);
  return { a, b, shared, clock: shared.clock, run: a.run };
}

export async function linkedPair(dataMode, variant = {}, settings = {}) {
  const pair = await openPair({ dataMode, ...settings }, variant);
  await pair.run(pair.b.modem.link.listen(true));
  await pair.run(pair.a.modem.link.connect(dataMode === 'amtor' ? 'KGWT' : 'K9GWT'));
  await pair.clock.until(() => pair.b.modem.link.state.phase === 'connected');
  return pair;
}

export const TEXT = 'CQ CQ DE K9CW 599 K\r\n';
export const sendAll = ({ txData }, text = TEXT) =>
  Promise.all([txData.send(Buffer.from(text)), txData.drain()]);

export const succeeds = (work) =>
  work.then(
    () => true,
    () => false,
  );
