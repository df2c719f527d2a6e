import { writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect } from 'vitest';
import { freePort, scratchFolder, start } from './processes.js';
import { startScreen } from './screen.js';

/** No sound card, no dialogs, and no traffic beyond loopback. */
const HEADLESS = {
  MYCALL: 'N0CALL',
  AUDIOIO: 3,
  CONFIRMEXIT: 0,
  NAGME: 0,
  CHECK_FOR_UPDATES: 0,
  USEPSKREP: 0,
};

function xmlRpc(port, method, ...values) {
  const typed = (value) =>
    typeof value === 'number' ? `<double>${value}</double>` : `<string>${value}</string>`;
  const parameters = values.map((value) => `<param><value>${typed(value)}</value></param>`).join('');
  const body = `<?xml version="1.0"?><methodCall><methodName>${method}</methodName><params>${parameters}</params></methodCall>`;
  return new Promise((resolve, reject) => {
    request({ host: '127.0.0.1', port, path: '/RPC2', method: 'POST', agent: false }, async (response) => {
      const reply = await text(response);
      if (reply.includes('<fault>')) reject(new Error(`${method}: ${reply}`));
      else resolve(reply.replace(/<[^>]*>/g, '').trim());
    })
      .on('error', reject)
      .end(body);
  });
}

/** Starts fldigi with these preferences. Returns a function that calls its XML-RPC interface. */
export async function startFldigi(preferences) {
  const { env } = await startScreen();
  const home = scratchFolder();
  const unusedFlrig = { CLIENT_TO_FLRIG: 0, FLRIG_IP_ADDRESS: '127.0.0.1', FLRIG_IP_PORT: await freePort() };
  const elements = Object.entries({ ...HEADLESS, ...unusedFlrig, ...preferences }).map(
    ([key, value]) => `<${key}>${value}</${key}>\n`,
  );
  writeFileSync(`${home}/fldigi_def.xml`, `<FLDIGI_DEFS>\n${elements.join('')}</FLDIGI_DEFS>\n`);

  const port = await freePort();
  const flags = {
    'home-dir': home,
    'config-dir': home,
    'xmlrpc-server-address': '127.0.0.1',
    'xmlrpc-server-port': port,
    'arq-server-address': '127.0.0.1',
    'arq-server-port': await freePort(),
  };
  start(
    'fldigi',
    Object.entries(flags).flatMap(([flag, value]) => [`--${flag}`, value]),
    { env: { ...env, HOME: home } },
  );
  const call = (method, ...values) => xmlRpc(port, method, ...values);
  await expect.poll(() => call('fldigi.name'), { timeout: 60_000, interval: 200 }).toBe('fldigi');
  return call;
}

export const viaRigctld = (port) => ({
  CHKUSEHAMLIBIS: 1,
  HAMRIGMODEL: 2,
  HAMRIGDEVICE: `127.0.0.1:${port}`,
  HAMLIBCMDPTT: 1,
});

export const viaFlrig = (port) => ({
  CLIENT_TO_FLRIG: 1,
  FLRIG_IP_PORT: port,
  FLRIG_FSK: 1,
  use_FLRIGkeying: 1,
});
