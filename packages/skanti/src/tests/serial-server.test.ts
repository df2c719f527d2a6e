import { once } from 'node:events';
import { createServer } from 'node:net';
import { connect } from '@rigport/core';
import { simulate } from '@rigport/core/simulation';
import { expect, onTestFinished, test } from 'vitest';
import { skanti, skantiTu } from '../index.js';

const isOdd = (byte) => byte.toString(2).replaceAll('0', '').length % 2 === 1;

/** A serial server that has been left at 8N1, so that the radio's parity bit is its eighth data bit. */
async function serverAt8N1({ line, simulator }) {
  const server = createServer({ noDelay: true }, (socket) => {
    const port = line.open('any');
    const wasOdd = [];
    const receive = simulator.receive.bind(simulator);
    simulator.receive = (byte) => (wasOdd.shift() ? receive(byte) : simulator.receiveGarbled());
    socket.on('data', (bytes) => {
      wasOdd.push(...Array.from(bytes, isOdd));
      void port.write(bytes);
    });
    socket.on('error', () => undefined);
    port.on('data', (bytes) => socket.write(bytes.map((byte) => (isOdd(byte) ? byte : byte | 0x80))));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return `127.0.0.1:${server.address().port}`;
}

test.each([
  ['control unit', skanti, 2400],
  ['transceiver unit', skantiTu, 300],
])('the %s works behind a serial server at 8N1', { timeout: 60_000 }, async (_name, plugin, baudRate) => {
  const simulation = await simulate(plugin, { baudRate });
  onTestFinished(() => simulation.stop());
  const radio = await connect(plugin, { path: await serverAt8N1(simulation), baudRate });
  await radio.frequency.set({ receiveHz: 14_074_000 });
  await radio.close();
  const { receiveHz, transmitHz, resets = 0 } = simulation.simulator.observe();
  expect([receiveHz, transmitHz, resets]).toEqual([14_074_000, 14_074_000, 0]);
  expect(radio.status.state.identity).toContain('250 W');
});
