import { writeFileSync } from 'node:fs';
import { connect } from '@rigport/core';
import { microfsk } from '@rigport/microfsk';
import { skanti } from '@rigport/skanti';
import { describe, expect, onTestFinished, test } from 'vitest';
import { freePort, scratchFolder, start } from '../support/processes.js';
import { simulateOnPty } from '../support/rigport.js';

describe.each([skanti, microfsk])('a $description.model behind ser2net', (plugin) => {
  /** `attempt` opens the device, and returns it or the reason why not. */
  async function serve(accepter) {
    const { path, line } = await simulateOnPty(plugin);
    const heard = [];
    line.on('byte', (direction, byte) => direction === 'toDevice' && heard.push(byte));
    const port = await freePort();
    const file = `${scratchFolder()}/ser2net.yaml`;
    const connector = `serialdev,${path},9600n81,local`;
    writeFileSync(
      file,
      `connection: &line\n  accepter: ${accepter},127.0.0.1,${port}\n  connector: ${connector}\n`,
    );
    start('ser2net', ['-n', '-u', '-c', file], {
      env: { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` },
    });
    const attempt = () =>
      connect(plugin, { path: `127.0.0.1:${port}` }).then(
        (device) => {
          onTestFinished(() => device.close());
          return 'open';
        },
        (error) => error.message,
      );
    return { heard, attempt };
  }

  test('opens on a raw port', async () => {
    await expect.poll((await serve('tcp')).attempt).toBe('open');
  });

  test.each(['telnet,tcp', 'telnet(rfc2217),tcp'])('gets no byte through %s', async (accepter) => {
    const { heard, attempt } = await serve(accepter);
    await expect.poll(attempt).toMatch(/speaks telnet.*accepter: tcp/);
    expect(heard).toEqual([]);
  });
});
