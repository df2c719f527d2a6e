import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as pause } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { memoryTransports } from './memory.js';
import { parsePath } from './path.js';
import { openTcp } from './tcp.js';

const LINE = { baudRate: 300, dataBits: 7, parity: 'odd', stopBits: 1 };
const next = (transport, event) => new Promise((resolve) => transport.once(event, resolve));

test.each([
  ['/dev/ttyUSB0', { kind: 'serial', path: '/dev/ttyUSB0' }],
  ['/dev/serial/by-path/pci-0:1', { kind: 'serial', path: '/dev/serial/by-path/pci-0:1' }],
  ['COM3', { kind: 'serial', path: 'COM3' }],
  ['shack:2001', { kind: 'tcp', host: 'shack', port: 2001 }],
  ['[::1]:2001', { kind: 'tcp', host: '::1', port: 2001 }],
  ['sim', { kind: 'simulator' }],
  ['sim:40', { kind: 'simulator', air: '40' }],
])('the path %s', (path, parsed) => {
  expect(parsePath(path)).toEqual(parsed);
});

test('TCP carries bytes, drops the eighth bit, and reports a hang-up and a refusal', async () => {
  const server = createServer((socket) =>
    socket.on('data', (bytes) => socket.end(bytes.map((byte) => byte | 0x80))),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  const transport = await openTcp('127.0.0.1', port, LINE);
  const [echo, closed] = [next(transport, 'data'), next(transport, 'close')];
  await transport.write(Uint8Array.of(6));
  expect([...(await echo)]).toEqual([6]);
  expect(await closed).toMatchObject({ code: 'port' });

  await once(server.close(), 'close');
  await expect(openTcp('127.0.0.1', port, LINE)).rejects.toThrow('nothing listens there');
});

test('memory transports deliver what was written before one end closed', async () => {
  const [a, b] = memoryTransports();
  const [data, closed] = [next(b, 'data'), next(b, 'close')];
  await Promise.all([a.write(Uint8Array.of(1)), a.close()]);
  expect([...(await data)]).toEqual([1]);
  expect(await closed).toMatchObject({ code: 'port' });
  await expect(a.write(Uint8Array.of(2))).rejects.toMatchObject({ code: 'port' });
});

/** A server that sends these pieces, each after its delay, and ignores what it is sent. */
async function speaker(...pieces) {
  const server = createServer(async (socket) => {
    socket.on('error', () => undefined).resume();
    for (const [delayMs, hex] of pieces) socket.write(await pause(delayMs, Buffer.from(hex, 'hex')));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return server.address().port;
}

test.each([
  [[[0, 'fffe01fffd00']]],
  [
    [
      [30, 'ff'],
      [10, 'fb2c'],
    ],
  ],
])('the telnet greeting %j stops the opening', async (pieces) => {
  await expect(openTcp('127.0.0.1', await speaker(...pieces), LINE)).rejects.toThrow('speaks telnet');
});

test('a late telnet greeting closes the port, and is not taken for data', async () => {
  const transport = await openTcp('127.0.0.1', await speaker([1500, 'fffe01fffd00']), LINE);
  const received = [];
  transport.on('data', (bytes) => received.push(...bytes));
  expect([(await next(transport, 'close')).message, received]).toEqual([
    expect.stringContaining('speaks telnet'),
    [],
  ]);
});

test.each(['ff', 'ffffff', 'fffd80', '06fffe01fffd00'])("a device's own %s is data", async (hex) => {
  const transport = await openTcp('127.0.0.1', await speaker([0, hex]), { ...LINE, dataBits: 8 });
  expect(Buffer.from(await next(transport, 'data')).toString('hex')).toBe(hex);
  await transport.close();
});
