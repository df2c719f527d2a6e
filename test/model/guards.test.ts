import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { Interpreter } from '../../packages/server/src/front-ends/rigctld/interpreter.js';
import { TransmitGuard } from '../../packages/server/src/station/guard.js';
import { Slot } from '../../packages/server/src/station/slot.js';
import { Station } from '../../packages/server/src/station/station.js';
import { Traffic } from '../../packages/server/src/station/traffic.js';
import { Transmitter } from '../../packages/server/src/station/transmitter.js';
import { runs } from './moves.fixture.js';
import { play } from './play.fixture.js';
import { RIGS } from './subjects.fixture.js';

const replace = (owner, method, replacement) =>
  vi.spyOn(owner.prototype, method).mockImplementation(replacement);
const remove = (owner, method) => replace(owner, method, async () => undefined);
const wrap = (owner, method, wrapper) => {
  const original = owner.prototype[method];
  replace(owner, method, function (...values) {
    return wrapper.call(this, original.bind(this), ...values);
  });
};

/** A Skanti whose opening swallows its UNKEY. */
const openingWithoutUnkey = (plugin) => ({
  ...plugin,
  async open(transport, context) {
    const write = transport.write.bind(transport);
    const swallowing = vi
      .spyOn(transport, 'write')
      .mockImplementation((bytes) => write(bytes.map((byte) => (byte === 0x23 ? 0x7e : byte))));
    return plugin.open(transport, context).finally(() => swallowing.mockRestore());
  },
});

const OWNERLESS = /without an owner, or past the limit/;

afterEach(() => vi.restoreAllMocks());

test.each([
  ['the time limit', 'skanti', OWNERLESS, () => replace(TransmitGuard, 'remainingMs', () => 60_000)],
  ['the release when a client goes', 'skanti', OWNERLESS, () => remove(TransmitGuard, 'ownerLeft')],
  ['the unkey itself', 'microfsk', OWNERLESS, () => remove(TransmitGuard, 'stop')],
  [
    'the unkey on opening',
    'skanti',
    /returned keyed/,
    ({ radio }) => ({ radio: { ...radio, plugin: openingWithoutUnkey(radio.plugin) } }),
  ],
  [
    'the ranges',
    'skanti',
    /outside the ranges/,
    () => replace(Transmitter, 'requirePermitted', () => undefined),
  ],
  [
    "a key-up's wait for the retune",
    'skanti and microfsk',
    /clients were shown|outside the ranges/,
    () => replace(Transmitter, 'enqueue', async (slot, _what, _signal, run) => run(await slot.present())),
  ],
  [
    'reopening',
    'microfsk',
    /never returned|without an owner/,
    () =>
      wrap(Slot, 'start', function (start) {
        if (!this.everOpened) start();
      }),
  ],
  [
    'the reply to a bad command',
    'skanti',
    /one reply each|still waiting/,
    () => replace(Interpreter, 'fail', () => ''),
  ],
  [
    'the report of unsent text',
    'microfsk',
    /neither sent nor reported/,
    () => replace(Station, 'fail', () => undefined),
  ],
  [
    'sending text only once',
    'microfsk',
    /sent twice/,
    () => wrap(Traffic, 'queue', (queue, ...values) => (queue(...values), queue(...values))),
  ],
])('without %s, the model goes red', { timeout: 120_000 }, async (_guard, name, complaint, takeOut) => {
  const changed = takeOut(RIGS[name]);
  const rig = changed?.radio ? changed : RIGS[name];
  const property = fc.asyncProperty(runs(rig), (run) => play(rig, run));
  const { errorInstance } = await fc.check(property, { seed: 1, numRuns: 1000, endOnFailure: true });
  expect(errorInstance?.message).toMatch(complaint);
});
