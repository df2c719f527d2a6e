import assert from 'node:assert/strict';
import type { Device } from '../contract/capabilities.js';
import { isRigportError } from '../contract/errors.js';
import type { Plugin } from '../contract/plugin.js';
import { Bench } from './bench.js';
import { PATIENCE_MS, present, transmitting, withCode, type AnyBench, type Check } from './check.js';

const TEXT = 'CQ DE N0CALL 599 K';
const ALL_BYTES = Uint8Array.from({ length: 256 }, (_, byte) => byte);
/** A few characters at the slowest usual speed. */
const PROMPT_MS = 2000;

/** What went on the air. */
function monitor(bench: AnyBench) {
  const seen = { text: '', unkeyedBytes: 0 };
  bench.air.on('sent', ({ bytes }) => {
    seen.text += Buffer.from(bytes).toString('latin1');
    if (!transmitting(bench)) seen.unkeyedBytes += bytes.length;
  });
  return seen;
}

function collect(device: Device): number[] {
  const received: number[] = [];
  present(device.rxData).on('data', (bytes) => received.push(...bytes));
  return received;
}

/** Two of the plugin's modems on one air, the first linked to the second in PACTOR. */
async function linkedPair(bench: AnyBench, plugin: Plugin) {
  const { clock, air } = bench;
  const other = new Bench(plugin, await plugin.loadSimulator(), { clock, air });
  const caller = await bench.open({ settings: { dataMode: 'pactor', mycall: 'N0AAA' } });
  const called = await other.open({ settings: { dataMode: 'pactor', mycall: 'N0BBB' } });
  await assert.rejects(
    clock.run(present(caller.link).connect('N0BBB')),
    isRigportError,
    'it answered without listening',
  );
  await clock.run(present(called.link).listen(true));
  await clock.run(present(caller.link).connect('N0BBB'));
  await clock.until(() => called.link?.state.phase === 'connected', PATIENCE_MS);
  return { caller, called, other };
}

export const MODEM_CHECKS: readonly Check[] = [
  {
    name: 'sends text that comes in pieces whole, in one transmission, and then unkeys',
    needs: 'txData',
    async run(bench) {
      const device = await bench.open();
      const [txData, air] = [present(device.txData), monitor(bench)];
      const keying: unknown[] = [];
      let echoed = '';
      device.status.on('change', (change) => 'transmitting' in change && keying.push(change.transmitting));
      txData.on('sent', (bytes) => (echoed += Buffer.from(bytes).toString()));
      for (const word of TEXT.split(/(?= )/)) {
        await bench.clock.run(txData.send(Buffer.from(word)));
        await bench.clock.advance(300);
      }
      await bench.clock.advance(PROMPT_MS);
      assert.deepEqual([air.text, air.unkeyedBytes, echoed, keying], [TEXT, 0, TEXT, [true, false]]);
      assert.deepEqual([transmitting(bench), txData.pendingBytes, bench.violations], [false, 0, []]);
    },
  },
  {
    name: 'stops a long text promptly, reports it as unsent, and sends none of it later',
    needs: 'txData',
    async run(bench) {
      const device = await bench.open();
      const [txData, air] = [present(device.txData), monitor(bench)];
      const refused = assert.rejects(txData.send(Buffer.from('RY'.repeat(2000))), withCode('cancelled'));
      await bench.clock.until(() => air.text.length > 5);
      await bench.clock.run(Promise.all([device.stopTransmitting(), refused]), PROMPT_MS);
      assert.equal(transmitting(bench), false);
      air.text = '';
      await bench.clock.run(Promise.all([txData.send(Buffer.from(TEXT)), txData.drain()]));
      assert.deepEqual([air.text, transmitting(bench), bench.violations], [TEXT, false, []]);
    },
  },
  {
    name: 'sends every character of its alphabet as text, and refuses any other byte',
    needs: 'txData',
    async run(bench) {
      const txData = present((await bench.open()).txData);
      const { characters, newline } = present(txData.alphabet);
      const air = monitor(bench);
      for (const byte of ALL_BYTES.filter(
        (byte) => !(characters + newline).includes(String.fromCharCode(byte)),
      )) {
        await assert.rejects(txData.send(Uint8Array.of(0x41, byte)), withCode('invalid-argument'));
      }
      await bench.clock.run(
        Promise.all([txData.send(Buffer.from(characters + newline, 'latin1')), txData.drain()]),
      );
      assert.deepEqual([air.text, bench.violations], [characters + newline, []]);
    },
  },
  {
    name: 'links only when listening, carries data both ways, and disconnects in good order',
    needs: 'link',
    async run(bench, plugin) {
      const { caller, called, other } = await linkedPair(bench, plugin);
      const data = present(caller.link).eightBitClean ? ALL_BYTES : Buffer.from(TEXT);
      const received = [collect(caller), collect(called)];
      assert.ok(called.link?.state.incoming && called.link.state.remoteCall === 'N0AAA');
      assert.ok(caller.status.state.transmitting && called.status.state.transmitting);
      await bench.clock.run(Promise.all([caller, called].map((device) => present(device.txData).send(data))));
      await bench.clock.run(
        Promise.all([present(caller.txData).send(data), present(caller.link).disconnect()]),
      );
      await bench.clock.until(() => called.link?.state.phase === 'idle', PATIENCE_MS);
      assert.deepEqual(received, [[...data], [...data, ...data]]);
      for (const { link, status } of [caller, called]) {
        assert.deepEqual(
          [link?.state.phase, link?.state.failure, status.state.transmitting],
          ['idle', undefined, false],
        );
      }
      assert.deepEqual([...bench.violations, ...other.violations], []);
    },
  },
  {
    name: 'breaks a link on a stop, which the other end reports as a failure with its data unsent',
    needs: 'link',
    async run(bench, plugin) {
      const { caller, called } = await linkedPair(bench, plugin);
      const unsent = assert.rejects(
        present(called.txData).send(Buffer.from(TEXT.repeat(200))),
        isRigportError,
      );
      await bench.clock.advance(10_000);
      await bench.clock.run(caller.stopTransmitting(), PATIENCE_MS);
      assert.deepEqual([transmitting(bench), caller.link?.state.phase], [false, 'idle']);
      await bench.clock.run(unsent);
      await bench.clock.until(() => called.link?.state.phase === 'idle', PATIENCE_MS);
      assert.ok(called.link?.state.failure);
    },
  },
];
