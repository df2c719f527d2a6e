import { encodeText, ignore, type CapabilityName } from '@rigport/core';
import { MAX_UNREAD_BYTES } from '../../../station/received.js';
import type { Station } from '../../../station/station.js';
import { overtakenByStop, type Call, type Command } from '../command.js';
import { escapeBytes, unescapeText } from '../escapes.js';

const has = (capability: CapabilityName) => (station: Station) => station.traffic.has(capability);
const hasDataModes = (station: Station) => station.controls.find('settings', 'dataMode') !== undefined;

function dataModes({ controls }: Station): readonly string[] {
  const spec = controls.find('settings', 'dataMode')?.spec;
  return spec?.type === 'string' ? (spec.enum ?? []) : [];
}

async function sendText({ session: { client }, station }: Call, line: string): Promise<void> {
  // On an 8-bit link, what is typed goes as UTF-8 and each \xNN as that one byte.
  const asBytes = () => Buffer.from(unescapeText(Buffer.from(line).toString('latin1')), 'latin1');
  const sending = await station.traffic.send(client, (alphabet) =>
    alphabet ? encodeText(unescapeText(line), alphabet) : asBytes(),
  );
  await client.answerSending(sending);
}

async function waitUntilSent({ session, station }: Call): Promise<void> {
  const sent = station.traffic.waitUntilSent('drain');
  await sent.catch(ignore);
  // In this order, so that a failure of the client's own text is told once, here, and not again by \sync.
  await session.client.syncText();
  await sent;
}

export const MODEM_COMMANDS: readonly Command[] = [
  {
    name: 'send_text',
    help: 'Queue text; \\r, \\n, \\\\ and \\xNN are escapes',
    arguments: ['TEXT'],
    restOfLine: 'required',
    noVfo: true,
    available: has('txData'),
    transmits: () => true,
    run: sendText,
  },
  {
    name: 'wait_tx',
    help: 'Wait until all text is sent',
    noVfo: true,
    available: has('txData'),
    run: waitUntilSent,
  },
  {
    name: 'abort_tx',
    help: 'Discard unsent text, break a link, and unkey now',
    noVfo: true,
    run: ({ session: { client } }) => client.answer(() => client.stop()),
  },
  {
    name: 'read_text',
    help: 'What was received since this connection opened or last read',
    noVfo: true,
    labels: ['Text'],
    available: has('rxData'),
    run({ session, station }) {
      const { received } = station.traffic;
      const lostBytes = received.end - session.readPosition - MAX_UNREAD_BYTES;
      if (lostBytes > 0)
        station.log('warn', `${session.client.name} read too late for ${lostBytes} received bytes`);
      const bytes = received.since(session.readPosition);
      session.readPosition = received.end;
      return [escapeBytes(bytes)];
    },
  },
  {
    name: 'set_data_mode',
    help: "Set the modem's mode",
    arguments: ['NAME'],
    noVfo: true,
    choices: dataModes,
    available: hasDataModes,
    run: ({ session, station }, name) => session.client.answer(() => station.controls.set('dataMode', name)),
  },
  {
    name: 'get_data_mode',
    help: "The modem's mode",
    noVfo: true,
    labels: ['Data Mode'],
    available: hasDataModes,
    run({ station }) {
      station.modem?.requireReadable();
      return [station.traffic.dataMode ?? 'unknown'];
    },
  },
  {
    name: 'connect',
    help: 'Call a station; answers when linked or failed',
    arguments: ['CALL'],
    restOfLine: 'required',
    noVfo: true,
    available: has('link'),
    transmits: () => true,
    run: ({ session, station }, call) => station.links.connect(session.client, call.trim()),
  },
  {
    name: 'disconnect',
    help: 'Send what is queued, then end the link',
    noVfo: true,
    available: has('link'),
    run: ({ session, station }) => station.links.disconnect(session.client),
  },
  {
    name: 'send_morse',
    short: 'b',
    help: 'Put the modem into CW and queue text',
    arguments: ['TEXT'],
    restOfLine: 'required',
    available: has('morse'),
    transmits: () => true,
    async run({ session: { client }, station }, text) {
      const { stopsByOthers } = client;
      // Checked first, so that text which is refused does not change the mode.
      const bytes = encodeText(text, (await station.modem?.present())?.morse?.alphabet);
      if (client.stopsByOthers !== stopsByOthers) throw overtakenByStop();
      station.traffic.selectMorse(client);
      await client.answerSending(await station.traffic.send(client, () => bytes));
    },
  },
  {
    name: 'stop_morse',
    help: 'Stop sending Morse',
    noVfo: true,
    available: has('morse'),
    run: ({ session: { client }, station }) =>
      station.traffic.dataKind === 'morse' ? client.answer(() => client.stop()) : undefined,
  },
  {
    name: 'wait_morse',
    help: 'Wait until all Morse is sent',
    noVfo: true,
    available: has('morse'),
    run: waitUntilSent,
  },
];
