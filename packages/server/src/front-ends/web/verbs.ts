import { encodeText, ignore, parseValue, requireEntry, type ActionResult } from '@rigport/core';
import type { Verb } from '@rigport/panel';
import { parseFrequencyHz } from '../../frequency-text.js';
import type { Client } from '../../station/client.js';
import type { Station } from '../../station/station.js';
import { fillMacro } from './macros.js';

const SWITCH = { type: 'boolean' } as const;
const PASSBAND = { type: 'integer', minimum: 0, unit: 'Hz' } as const;

type Handler = (
  station: Station,
  client: Client,
  words: readonly string[],
) => Promise<ActionResult | undefined>;

/** Returns the text as it will go on the air. */
async function sendText({ traffic }: Station, client: Client, text: string): Promise<string> {
  let bytes: Uint8Array = new Uint8Array();
  const { sent } = await traffic.send(client, (alphabet) => (bytes = encodeText(text, alphabet)));
  sent.catch(ignore);
  return Buffer.from(bytes).toString('latin1');
}

export const VERBS: Readonly<Record<Verb, Handler>> = {
  frequency: ({ dial }, client, [hz = '']) =>
    client.answer(() => dial.setFrequency('A', parseFrequencyHz(hz))),
  transmitFrequency: ({ dial }, client, [hz = '']) =>
    client.answer(() => dial.setFrequency('B', parseFrequencyHz(hz))),
  split: ({ dial }, client, [on]) => client.answer(() => dial.setSplit(parseValue('split', SWITCH, on))),
  mode: ({ dial }, client, [name = '', passband]) =>
    client.answer(() => dial.setMode(name, parseValue('the passband', PASSBAND, passband))),
  key: ({ transmitter }, client) => client.answer(() => transmitter.key(client)),
  stop: (_station, client) => client.stop(),
  connect: ({ links }, client, [call = '']) => links.connect(client, call.trim()),
  disconnect: ({ links }, client) => links.disconnect(client),
  set: ({ controls }, client, [name = '', value]) => client.answer(() => controls.set(name, value)),
  read: ({ controls }, _client, [name = '']) => controls.get(name),
  action: ({ controls }, client, [name = '', ...values]) => controls.run(client, name, values),
  text: (station, client, [text = '']) => sendText(station, client, text),
  macro(station, client, [name = '', call = '']) {
    const macro = requireEntry('macro', station.config.macros ?? {}, name);
    return sendText(station, client, fillMacro(station, macro, call));
  },
};
