// A HAL modem and a DSPCOM on one simulated air. With real ports in place of "sim:air", it does the same.
import { connect, encodeText } from '@rigport/core';
import { dspcom } from '@rigport/dspcom';
import { hal } from '@rigport/hal';

const [sender, receiver] = await Promise.all(
  [hal, dspcom].map((plugin) => connect(plugin, { path: 'sim:air' })),
);

const line = new Promise((resolve) => {
  let text = '';
  receiver.rxData.on('data', (bytes) => (text += Buffer.from(bytes)).endsWith('\n') && resolve(text));
});
await sender.txData.send(encodeText('cq de n0call\n', sender.txData.alphabet));
console.log((await line).trim());

await Promise.all([sender.close(), receiver.close()]);
