import assert from 'node:assert/strict';
import type { Device } from '../contract/capabilities.js';
import { ignore } from '../kit/deferred.js';
import { CAPABILITIES, capabilitiesOf } from '../contract/description.js';
import { isRigportError } from '../contract/errors.js';
import {
  HAMLIB_FUNCTIONS,
  HAMLIB_LEVELS,
  HAMLIB_PARAMETERS,
  HAMLIB_VFO_OPERATIONS,
} from '../contract/hamlib.js';
import { CONTRACT_VERSION, type Plugin } from '../contract/plugin.js';
import { parseSetting } from '../contract/settings.js';
import { fitFrequency } from '../kit/tuning.js';
import { Bench } from './bench.js';
import { PATIENCE_MS, present, transmitting, withCode, type AnyBench, type Check } from './check.js';
import { mischiefFailures } from './main-job.js';
import { MODEM_CHECKS } from './modem-checks.js';

const USUAL_SEEDS = 10;

export interface ConformanceOptions {
  /** False for a device that sends nothing back, such as a switch on a control line. */
  readonly answers?: boolean;
  /** How many mischievous units to try. By default ten, or none for a plugin without the setting `extraWaitMs`. */
  readonly seeds?: number;
}

export interface ConformanceCheck {
  readonly name: string;
  run(): Promise<void>;
}

async function openKeyed(bench: AnyBench): Promise<Device> {
  const device = await bench.open();
  await bench.clock.run(present(device.ptt).set(true));
  await bench.clock.until(() => transmitting(bench), 1000);
  return device;
}

const CHECKS: readonly Check[] = [
  {
    name: 'has a consistent description',
    run(_bench, { contractVersion, description }) {
      const { line, baudRates, settings = {}, readings = {}, actions = {}, hamlib = {} } = description;
      assert.equal(contractVersion, CONTRACT_VERSION);
      assert.ok(baudRates.includes(line.baudRate));
      for (const [name, spec] of Object.entries(settings)) {
        assert.ok(!(name in readings), `${name} is both a setting and a reading`);
        if (spec.default !== undefined)
          assert.equal(parseSetting(settings, name, spec.default), spec.default);
      }
      const controls = {
        ...hamlib.levels,
        ...hamlib.functions,
        ...hamlib.parameters,
        step: hamlib.tuningStep,
      };
      for (const control of Object.values(controls)) {
        if (control) assert.ok(control.source in settings || control.source in readings, control.source);
      }
      for (const [bound, known] of [
        [hamlib.levels, HAMLIB_LEVELS],
        [hamlib.functions, HAMLIB_FUNCTIONS],
        [hamlib.parameters, HAMLIB_PARAMETERS],
        [hamlib.vfoOperations, HAMLIB_VFO_OPERATIONS],
      ] as const) {
        for (const name of Object.keys(bound ?? {})) assert.ok(name in known, `Hamlib has no ${name}`);
      }
      for (const action of Object.values(hamlib.vfoOperations ?? {})) assert.ok(action in actions, action);
    },
  },
  {
    name: 'opens without transmitting, and has the capabilities that it describes',
    async run(bench) {
      const seen = new Set<boolean>();
      bench.line.on('byte', () => seen.add(transmitting(bench)));
      const device = await bench.open();
      await bench.clock.advance(5000);
      assert.deepEqual([...seen.add(transmitting(bench)).add(device.status.state.transmitting)], [false]);
      assert.deepEqual(
        CAPABILITIES.filter((name) => device[name] !== undefined),
        capabilitiesOf(device.description),
      );
      assert.deepEqual(bench.violations, []);
    },
  },
  {
    name: 'fails to open on a silent line, and leaves nothing behind',
    needsAnswers: true,
    async run(bench) {
      bench.line.silent = true;
      const startMs = bench.clock.nowMs();
      await assert.rejects(bench.open(), withCode('timeout'));
      assert.ok(bench.clock.nowMs() - startMs < PATIENCE_MS);
      bench.stop();
      assert.equal(bench.clock.pendingTimers, 0);
    },
  },
  {
    name: 'closes once, leaves no timer, and opens again',
    async run(bench) {
      const device = await bench.open();
      const closings: unknown[] = [];
      device.status.on('close', (error) => closings.push(error));
      await bench.clock.run(Promise.all([device.close(), device.close()]));
      assert.deepEqual(closings, [undefined]);
      await bench.clock.run((await bench.open()).close());
      assert.deepEqual(bench.violations, []);
      bench.stop();
      assert.equal(bench.clock.pendingTimers, 0);
    },
  },
  {
    name: 'reports an unplugged port, and leaves no promise pending',
    async run(bench) {
      const device = await bench.open();
      const lost = new Promise((resolve) => device.status.on('close', resolve));
      const pending = Promise.allSettled([device.ptt?.set(true), device.stopTransmitting()]);
      bench.stop();
      assert.ok(withCode('port')(await bench.clock.run(lost, PATIENCE_MS)));
      await bench.clock.run(Promise.all([pending, device.close()]), PATIENCE_MS);
      assert.equal(bench.clock.pendingTimers, 0);
    },
  },
  {
    name: 'tunes to a rounded frequency and refuses one out of range',
    needs: 'frequency',
    async run(bench) {
      const device = await bench.open();
      const spec = present(device.description.frequency);
      const [lowHz, highHz] = present(spec.receiveRanges[0]);
      const askedHz = Math.floor((lowHz + highHz) / 2) + 0.4 * spec.stepHz;
      const receiveHz = fitFrequency(spec, 'receive', askedHz);
      await bench.clock.run(present(device.frequency).set({ receiveHz: askedHz }));
      assert.equal(bench.simulator.observe().receiveHz, receiveHz);
      assert.equal(device.status.state.tuning?.receiveHz, receiveHz);
      await assert.rejects(present(device.frequency).set({ receiveHz: -1000 }), withCode('invalid-argument'));
      assert.deepEqual(bench.violations, []);
    },
  },
  {
    name: 'takes every mode and passband that it describes',
    needs: 'mode',
    async run(bench) {
      const device = await bench.open();
      for (const [name, { passbandsHz }] of Object.entries(present(device.description.modes))) {
        for (const passbandHz of passbandsHz) {
          await bench.clock.run(present(device.mode).set(name, passbandHz));
          assert.deepEqual(device.status.state.mode, { name, passbandHz });
        }
      }
      await assert.rejects(present(device.mode).set('NO-SUCH-MODE'), withCode('invalid-argument'));
      assert.deepEqual(bench.violations, []);
    },
  },
  {
    name: 'keys, stays keyed, and unkeys',
    needs: 'ptt',
    async run(bench) {
      const device = await openKeyed(bench);
      await bench.clock.advance(30_000);
      assert.ok(transmitting(bench) && device.status.state.transmitting);
      await bench.clock.run(present(device.ptt).set(false));
      assert.ok(!transmitting(bench) && !device.status.state.transmitting);
      assert.deepEqual(bench.violations, []);
    },
  },
  {
    name: 'is left unkeyed by a stop, however far the key-up had got',
    needs: 'ptt',
    async run(bench) {
      const device = await bench.open();
      for (const delayMs of [0, 1, 2, 5, 10, 20, 50, 100, 200, 500]) {
        const keying = present(device.ptt).set(true).catch(ignore);
        await bench.clock.advance(delayMs);
        await bench.clock.run(Promise.all([device.stopTransmitting(), keying]), PATIENCE_MS);
        await bench.clock.advance(2000);
        assert.ok(
          !transmitting(bench) && !device.status.state.transmitting,
          `keyed after a stop at ${delayMs} ms`,
        );
      }
    },
  },
  {
    name: 'unkeys on closing',
    needs: 'ptt',
    async run(bench) {
      await bench.clock.run((await openKeyed(bench)).close());
      assert.equal(transmitting(bench), false);
    },
  },
  {
    name: 'does not claim an unkey that it could not deliver, and unkeys on the next opening',
    needsAnswers: true,
    needs: 'ptt',
    async run(bench) {
      const device = await openKeyed(bench);
      bench.line.silent = true;
      await assert.rejects(bench.clock.run(device.stopTransmitting(), PATIENCE_MS), isRigportError);
      await bench.clock.run(device.close(), PATIENCE_MS);
      await bench.clock.advance(1000);
      bench.line.silent = false;
      await bench.open();
      assert.equal(transmitting(bench), false);
    },
  },
  {
    name: 'refuses unknown settings and locked actions without a byte on the wire',
    async run(bench) {
      const { settings, actions, description } = await bench.open();
      bench.take();
      if (settings) await assert.rejects(settings.set('no-such-setting', 1), withCode('invalid-argument'));
      for (const [name, { dangerous }] of Object.entries(description.actions ?? {})) {
        if (dangerous) await assert.rejects(present(actions).run(name), withCode('locked'));
      }
      assert.equal(bench.take(), '');
    },
  },
];

function mischiefCheck(seeds: number): Check {
  return {
    name: `does its main job on ${seeds} mischievous units, none of which is reset or dropped`,
    run: async (_bench, plugin) => assert.deepEqual(await mischiefFailures(plugin, seeds), []),
  };
}

/** What every plugin must pass, for any test runner: `for (const { name, run } of conformance(plugin)) test(name, run)`. */
export function conformance(plugin: Plugin, options: ConformanceOptions = {}): ConformanceCheck[] {
  const { answers = true, seeds = plugin.description.settings?.extraWaitMs ? USUAL_SEEDS : 0 } = options;
  const capabilities = capabilitiesOf(plugin.description);
  return [...CHECKS, ...MODEM_CHECKS, ...(seeds > 0 ? [mischiefCheck(seeds)] : [])]
    .filter(
      ({ needs, needsAnswers }) => (!needs || capabilities.includes(needs)) && (answers || !needsAnswers),
    )
    .map((check) => ({
      name: check.name,
      run: async () => check.run(new Bench(plugin, await plugin.loadSimulator()), plugin),
    }));
}
