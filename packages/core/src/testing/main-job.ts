import assert from 'node:assert/strict';
import type { Device } from '../contract/capabilities.js';
import { isRigportError, toRigportError } from '../contract/errors.js';
import type { Plugin } from '../contract/plugin.js';
import { fitFrequency } from '../kit/tuning.js';
import { Mischief } from '../simulation/mischief.js';
import { Bench } from './bench.js';
import { PATIENCE_MS, present, transmitting, type AnyBench } from './check.js';

const LINES = ['CQ CQ DE N0AAA N0AAA K', 'UR 599 599 BK'];
const IDLE_MS = 10_000;

async function tuneAndKey(bench: AnyBench, { description, frequency, mode, ptt, txData, status }: Device) {
  const { clock, simulator } = bench;
  const [name] = Object.keys(description.modes ?? {});
  if (mode && name) await clock.run(mode.set(name));
  if (frequency) {
    const spec = present(description.frequency);
    const [lowHz, highHz] = present(spec.transmitRanges[0] ?? spec.receiveRanges[0]);
    const receiveHz = fitFrequency(spec, 'receive', (lowHz + highHz) / 2);
    await clock.run(frequency.set({ receiveHz }));
    assert.deepEqual([simulator.observe().receiveHz, status.state.tuning?.receiveHz], [receiveHz, receiveHz]);
  }
  if (!ptt || txData) return;
  await clock.run(ptt.set(true));
  await clock.advance(IDLE_MS);
  assert.ok(transmitting(bench), 'it did not stay keyed');
  await clock.run(ptt.set(false));
}

/** Sends to a calm modem of its own kind, gets an answer, and does the same on a link if it has links. */
async function converse(bench: AnyBench, device: Device, plugin: Plugin, mischief: Mischief) {
  const { clock, air } = bench;
  // Where the echo is the only evidence, a lost one looks like lost text. The text must arrive, but its sender may be warned.
  const excuseDoubt = (error: unknown) => {
    if (!mischief.has('echo') || !isRigportError(error) || !error.message.includes('may be damaged'))
      throw error;
  };
  const other = await new Bench(plugin, await plugin.loadSimulator(), { clock, air }).open();
  const exchange = async () => {
    for (const [from, to] of [
      [device, other],
      [other, device],
    ] as const) {
      const { alphabet } = present(from.txData);
      const text = LINES.join(alphabet?.newline ?? '\r');
      let heard = '';
      const hear = (bytes: Uint8Array) => (heard += Buffer.from(bytes).toString('latin1'));
      if (to.rxData) to.rxData.on('data', hear);
      else air.on('sent', ({ bytes }) => hear(bytes));
      await clock.run(
        Promise.all([from.txData?.send(Buffer.from(text)).catch(excuseDoubt), from.txData?.drain()]),
      );
      await clock.advance(IDLE_MS);
      assert.equal(heard, text);
    }
  };
  await exchange();
  if (!device.link) return;
  for (const [{ settings }, mycall] of [
    [device, 'N0AAA'],
    [other, 'N0BBB'],
  ] as const) {
    await clock.run(present(settings).set('dataMode', 'pactor'));
    await clock.run(present(settings).set('mycall', mycall));
  }
  await clock.run(present(other.link).listen(true));
  await clock.run(device.link.connect('N0BBB'));
  await clock.until(() => other.link?.state.phase === 'connected', PATIENCE_MS);
  await exchange();
  await clock.run(device.link.disconnect());
}

/** Returns how often the device was reset. */
async function doMainJob(plugin: Plugin, mischief: Mischief): Promise<number> {
  const bench = new Bench(plugin, await plugin.loadSimulator(), { mischief });
  const device = await bench.open();
  let loss: Error | undefined;
  device.status.on('close', (error) => (loss = error));
  await bench.clock.advance(IDLE_MS);
  await tuneAndKey(bench, device);
  if (device.txData) await converse(bench, device, plugin, mischief);
  await bench.clock.advance(IDLE_MS);
  assert.ifError(loss);
  assert.ok(!transmitting(bench) && !device.status.state.transmitting, 'it was left keyed');
  return bench.simulator.observe().resets ?? 0;
}

/** The seeds from 1 on whose unit does not open, fails at its main job, is dropped, or is reset more than a calm one. */
export async function mischiefFailures(plugin: Plugin, seeds: number): Promise<string[]> {
  const calmResets = await doMainJob(plugin, Mischief.NONE);
  const failures: string[] = [];
  for (let seed = 1; seed <= seeds; seed++) {
    const mischief = new Mischief(seed);
    const fail = (why: string) => failures.push(`seed ${seed} (${mischief.pranks.join(', ')}): ${why}`);
    await doMainJob(plugin, mischief).then(
      (resets) => resets > calmResets && fail('it was reset'),
      (error: unknown) => fail(toRigportError(error).message),
    );
  }
  return failures;
}
