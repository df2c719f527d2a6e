import { once } from 'node:events';
import { connect } from 'node:net';
import { deferred, ignore, systemClock } from '@rigport/core';
import { expect, onTestFinished, test } from 'vitest';
import { Sockets } from './sockets.js';

test('a peer that is held back is seen to go, and is sent nothing meanwhile', async () => {
  const sockets = new Sockets({ address: '127.0.0.1' }, systemClock, ignore);
  onTestFinished(() => sockets.close());
  const accepted = deferred();
  const peer = connect(await sockets.listenTcp(0, accepted.resolve), '127.0.0.1').on('error', ignore);
  peer.write(Buffer.alloc(1024 * 1024));
  const socket = await accepted.promise;
  await expect.poll(() => socket.readableLength).toBeGreaterThanOrEqual(socket.readableHighWaterMark);

  peer.resetAndDestroy();
  await once(peer, 'close');
  await expect.poll(() => socket.destroyed, { timeout: 5000 }).toBe(true);
  expect(socket.bytesWritten).toBe(0);
});
