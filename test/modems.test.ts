import { connect } from 'node:net';
import { hal } from '@rigport/hal';
import { expect, onTestFinished, test } from 'vitest';
import { modemOnPty, recordedAir, startStations } from './support/stations.js';

const ALL_BYTES = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));

function textPort({ ports }) {
  const socket = Object.assign(connect(ports.text, '127.0.0.1'), { received: Buffer.alloc(0) });
  onTestFinished(() => void socket.destroy());
  return socket
    .on('error', () => undefined)
    .on('data', (bytes) => (socket.received = Buffer.concat([socket.received, bytes])));
}

test('two HAL stations hold an RTTY contact, then move all byte values in both ARQ modes', async () => {
  const air = recordedAir(10);
  const modems = await Promise.all(['N0AAA', 'N0BBB'].map((mycall) => modemOnPty(hal, air, { mycall })));
  const [a, b] = await startStations(modems.map(({ entry }) => ({ modem: entry, listen: { text: 0 } })));
  const all = async ({ client }, ...lines) => {
    for (const line of lines) expect(await client.ask(line), line).toBe('RPRT 0');
  };

  await all(a, '\\send_text cq de n0aaa', '\\wait_tx');
  await all(b, '\\send_text n0aaa de n0bbb 599', '\\wait_tx');
  expect([await b.client.ask('\\read_text'), await a.client.ask('\\read_text')]).toEqual([
    'CQ DE N0AAA',
    'N0AAA DE N0BBB 599',
  ]);

  for (const mode of ['clover', 'pactor']) {
    const ports = [a, b].map(textPort);
    await all(b, `\\set_data_mode ${mode}`, '\\set_conf listen on', '\\sync');
    await all(a, `\\set_data_mode ${mode}`, '\\connect N0BBB');
    await expect.poll(async () => (await b.client.status()).link).toBe('connected');
    for (const port of ports) port.write(ALL_BYTES);
    await expect.poll(() => ports.map(({ received }) => received)).toEqual([ALL_BYTES, ALL_BYTES]);
    await all(a, '\\disconnect');
    await expect.poll(async () => (await b.client.status()).link).toBe('idle');
  }
  expect(modems.flatMap(({ violations }) => violations)).toEqual([]);
});
