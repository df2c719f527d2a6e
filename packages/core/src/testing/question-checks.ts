import assert from 'node:assert/strict';
import type { Device } from '../contract/capabilities.js';
import type { Plugin } from '../contract/plugin.js';
import type { Json } from '../contract/values.js';
import {
  consequences,
  MAX_PROBE_KEY_SECONDS,
  verify,
  type Finding,
  type VerifyOptions,
} from '../kit/verify.js';
import type { Simulator } from '../simulation/simulator.js';
import { Bench } from './bench.js';
import { transmitting, type AnyBench } from './check.js';
import type { ConformanceCheck } from './conformance.js';

/** Stands in for the owner: does what the prompt says to the simulator, looks at it, and picks a choice. */
export type Owner<Made extends Simulator> = (
  simulator: Made,
  request: {
    readonly id: string;
    readonly prompt: string;
    readonly choices: Readonly<Record<string, string>>;
  },
) => Promise<string | undefined> | string | undefined;

const TEN_MINUTES_MS = 600_000;

async function findAll(device: Device, options: VerifyOptions): Promise<Finding[]> {
  const findings: Finding[] = [];
  for await (const finding of verify(device, options)) findings.push(finding);
  return findings;
}

/** Verifies a simulated unit, which must transmit only when allowed to, and be left as it was. */
async function verifyUnit<Made extends Simulator>(
  plugin: Plugin,
  unit: Readonly<Record<string, Json>>,
  owner?: Owner<Made>,
) {
  const create = await plugin.loadSimulator();
  const bench: AnyBench = new Bench(plugin, (context) => create(context, unit));
  const { clock, simulator } = bench;
  const device = await bench.open();
  // An import takes real time, which the manual clock does not wait for.
  await device.loadProbes?.();
  const appearance = () => ({ ...simulator.observe(), resets: undefined });
  const before = appearance();
  let [mayTransmit, keyedUnasked] = [false, false];
  bench.line.on('byte', () => (keyedUnasked ||= !mayTransmit && transmitting(bench)));
  const attended: VerifyOptions = {
    ask: async (prompt, choices, id) => owner?.(simulator as Made, { id, prompt, choices }),
    async transmit(work) {
      const startMs = clock.nowMs();
      mayTransmit = true;
      try {
        return await work(new AbortController().signal);
      } finally {
        await device.stopTransmitting();
        mayTransmit = false;
        keyedUnasked ||= clock.nowMs() - startMs > MAX_PROBE_KEY_SECONDS * 1000;
      }
    },
  };
  const findings = await clock.run(findAll(device, owner ? attended : {}), TEN_MINUTES_MS);
  assert.ok(!keyedUnasked, 'it transmitted without leave, or for too long');
  assert.deepEqual(appearance(), before);
  return findings;
}

/** For each question that can be settled and each of its answers: the simulator set to that answer is found out. */
export function questionChecks<Made extends Simulator>(
  plugin: Plugin,
  owner: Owner<Made>,
): ConformanceCheck[] {
  const { questions = {} } = plugin.description;
  const settleable = Object.entries(questions).filter(([, { needs }]) => needs.length > 0);
  const unattended: ConformanceCheck = {
    name: 'settles unattended all that needs only the wire, and nothing else',
    async run() {
      const settled = (await verifyUnit(plugin, {})).filter(({ answer }) => answer !== null);
      assert.deepEqual(
        settled.map(({ id }) => id),
        settleable.filter(([, { needs }]) => needs.every((need) => need === 'wire')).map(([id]) => id),
      );
    },
  };
  const eachAnswer = settleable.flatMap(([id, { answers }]) =>
    Object.keys(answers).map((answer) => ({
      name: `finds that ${id} is ${answer}`,
      async run() {
        const findings = await verifyUnit(plugin, consequences(questions, [{ id, answer }]).simulator, owner);
        assert.deepEqual(
          findings.find((finding) => finding.id === id),
          { id, answer },
        );
      },
    })),
  );
  return [unattended, ...eachAnswer];
}
