import { Air, Bench, ManualClock } from '@rigport/core/testing';
import { dspcom } from '../index.js';
import { Controller } from '../simulator/controller.js';

/** The opposite of every default that the driver can live with. */
const OTHER_READINGS = {
  powerUpMode: 0,
  crAfterAck: true,
  statusInHex: true,
  terminalEcho: false,
  echoesEarly: true,
  echoesUnacknowledged: true,
  modeChangeEndsLink: false,
  readyNamesMode: false,
  reportsRemoteEnd: false,
  tonesFlipPolarity: true,
  reportsMarkFrequency: true,
  fecCommandKeys: true,
  faxFlagName: 'JVFX8',
  mailboxPrompt: 'end:',
  messageEnd: '\x1a',
  packetExitsToPowerUp: true,
  firmwareRestartsUnit: true,
  firmwareKeepsSettings: true,
  cwFlagOnlyInCw: true,
};
export const VARIANTS = [
  ['the default readings', {}],
  ['the other readings', OTHER_READINGS],
];

export const bytes = (text) => Buffer.from(text, 'latin1');
export const text = (data) => Buffer.from(data).toString('latin1');
export const ALL_BYTES = text(Array.from({ length: 256 }, (_, byte) => byte));

export function newBench(
  variant = {},
  { clock = new ManualClock(), air = new Air(), mischief = undefined } = {},
) {
  const bench = new Bench(dspcom, (context) => new Controller(context, variant), { clock, air, mischief });
  const sent = [];
  air.on('sent', (signal) => signal.bytes.length > 0 && sent.push(text(signal.bytes)));
  return {
    bench,
    clock,
    air,
    sent,
    sim: bench.simulator,
    run: (work, limitMs?) => clock.run(work, limitMs),
    onAir: () => bench.simulator.observe().transmitting,
    /** Speaks to the simulator without a driver, and returns its answer. */
    async type(input, waitMs = 300) {
      const port = bench.line.open();
      bench.take('toHost');
      await port.write(bytes(input));
      await clock.advance(input.length * 1.1 + waitMs);
      await port.close();
      return bench.take('toHost');
    },
  };
}

/** An open unit with an empty wire record. `events` has its link phases and received data in order. */
export async function station(settings = {}, { variant, unlock, ...shared } = {}) {
  const parts = newBench(variant, shared);
  const device = await parts.bench.open({ settings, unlock });
  const seen = { data: '', frames: [], events: [], closedBy: undefined };
  device.rxData.on('data', (data) => {
    seen.data += text(data);
    if (seen.events.at(-1) !== 'data') seen.events.push('data');
  });
  device.packet.on('frame', (frame) => seen.frames.push(text(frame)));
  device.link.on('change', ({ phase }) => seen.events.push(phase));
  device.status.on('close', (error) => (seen.closedBy = error));
  parts.bench.take();
  return { ...parts, device, seen };
}

/** N0AAA and N0BBB on one air. */
export async function pair(settings, { variant, mischief, speedFactor = 1 } = {}) {
  const shared = { variant, mischief, clock: new ManualClock(), air: new Air(speedFactor) };
  const a = await station({ mycall: 'N0AAA', selcal: 'NAAA', ...settings }, shared);
  const b = await station({ mycall: 'N0BBB', selcal: 'NBBB', ...settings }, shared);
  return { a, b, clock: a.clock, air: a.air, run: a.run };
}

export async function linkedPair(dataMode, options?) {
  const both = await pair({ dataMode }, options);
  const { a, b, run, clock } = both;
  await run(b.device.link.listen(true));
  await run(a.device.link.connect(dataMode === 'amtor' ? 'NBBB' : 'N0BBB'));
  await clock.until(() => b.device.link.state.phase === 'connected');
  return both;
}
