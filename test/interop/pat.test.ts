import { createHash } from 'node:crypto';
import { dspcom } from '@rigport/dspcom';
import { hal } from '@rigport/hal';
import { skanti } from '@rigport/skanti';
import { expect, test } from 'vitest';
import { ardopPort, newPat } from '../support/pat.js';
import { simulateOnPty } from '../support/rigport.js';
import { modemOnPty, recordedAir, startStations } from '../support/stations.js';

/** Every byte value, then bytes that Pat can't compress. */
const attachment = (seed) =>
  Buffer.concat([
    Buffer.from(Array.from({ length: 256 }, (_, byte) => byte)),
    createHash('shake256', { outputLength: 600 }).update(seed).digest(),
  ]);

async function expectSuccess(pat) {
  expect(await pat.exited, pat.stdout + pat.stderr).toEqual([0, null]);
}

/** Two Pats, each with a message for the other. The second listens. */
async function mailStations(plugins, dataMode, radio?) {
  const air = recordedAir(15);
  const modems = await Promise.all(plugins.map((plugin) => modemOnPty(plugin, air, { dataMode })));
  const entries = [];
  for (const modem of modems) entries.push({ modem: modem.entry, listen: { ardop: await ardopPort() } });
  const stations = await startStations([{ ...entries[0], radio }, entries[1]]);
  const [a, b] = await Promise.all(
    ['N0AAA', 'N0BBB'].map((call, index) => newPat(call, stations[index].ports)),
  );
  await a.compose('N0BBB', 'From A', attachment('a'));
  await b.compose('N0AAA', 'From B', attachment('b'));
  b.listen();
  const listening = () =>
    expect
      .poll(() => stations[1].client.status(), { timeout: 60_000 })
      .toMatchObject({ link: 'idle', listening: true });
  await listening();

  const expectSwapped = async () => {
    const holds = (pat, seed) => pat.messages('in').map((message) => message.includes(attachment(seed)));
    await expect
      .poll(() => [holds(a, 'b'), holds(b, 'a'), a.messages('out'), b.messages('out')])
      .toEqual([[true], [true], [], []]);
    await expect.poll(() => modems.map(({ keyed }) => keyed())).toEqual([false, false]);
    expect(modems.flatMap(({ violations }) => violations)).toEqual([]);
  };
  return { air, a, b, modems, stations, listening, expectSwapped };
}

test('two Pats swap mail HAL to HAL in CLOVER, one of them tuning a Skanti first', async () => {
  const { simulator, path } = await simulateOnPty(skanti);
  const { air, a, modems, stations, expectSwapped } = await mailStations([hal, hal], 'clover', {
    model: 'skanti',
    path,
  });
  await stations[0].client.ask('F 12290000');
  const radioOnAir = new Set();
  air.on(
    'sent',
    () => modems[0].keyed() && radioOnAir.add(`${simulator.radio.transmitHz} ${simulator.priority}`),
  );

  await expectSuccess(a.connect('ardop:///N0BBB?freq=8415.3'));
  await expectSwapped();
  expect([...radioOnAir]).toEqual(['8415300 local']);
  await expect.poll(() => simulator.radio.transmitHz).toBe(12_290_000);
});

test('two Pats swap mail HAL to DSPCOM in PACTOR', async () => {
  const { a, expectSwapped } = await mailStations([hal, dspcom], 'pactor');
  await expectSuccess(a.connect('ardop:///N0BBB'));
  await expectSwapped();
});

test('a transfer that is cut half way loses no message, and succeeds on the next call', async () => {
  const { air, a, b, listening, expectSwapped } = await mailStations([dspcom, hal], 'pactor');
  const fade = () => (air.pathDown = air.heard.length > 700);
  air.on('sent', fade);
  await a.connect('ardop:///N0BBB').exited;
  expect([air.pathDown, a.messages('out').length, b.messages('in').length]).toEqual([true, 1, 0]);

  await listening();
  air.off('sent', fade).pathDown = false;
  await expectSuccess(a.connect('ardop:///N0BBB'));
  await expectSwapped();
});
