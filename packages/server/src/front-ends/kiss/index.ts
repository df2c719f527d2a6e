import {
  ignore,
  KISS_COMMANDS,
  KISS_DELIMITER,
  KissDecoder,
  kissFrame,
  toRigportError,
  type ChannelAccess,
  type KissFrame,
} from '@rigport/core';
import type { Station } from '../../station/station.js';
import type { FrontEnd } from '../front-end.js';
import { Peer } from '../peer.js';

const TIME_UNIT_MS = 10;
const PARAMETERS = new Map<number, (value: number) => ChannelAccess>([
  [KISS_COMMANDS.txDelay, (value) => ({ txDelayMs: value * TIME_UNIT_MS })],
  [KISS_COMMANDS.persistence, (value) => ({ persistence: value })],
  [KISS_COMMANDS.slotTime, (value) => ({ slotTimeMs: value * TIME_UNIT_MS })],
  [KISS_COMMANDS.fullDuplex, (value) => ({ fullDuplex: value !== 0 })],
]);

/** Calls back with each frame heard: the TNC's, or on any other modem what it receives. */
function onFrames(station: Station, deliver: (payload: Uint8Array) => void): void {
  // On an 8-bit link the frames travel in KISS's own framing. A far end that uses none is passed on as it comes.
  let linkFrames: KissDecoder | undefined;
  station.on('link', ({ phase }) => {
    if (phase === 'idle') linkFrames = undefined;
  });
  station.on('frame', deliver);
  station.on('received', (bytes) => {
    if (station.traffic.dataKind === 'packet') return;
    if (station.links.active && bytes[0] === KISS_DELIMITER) linkFrames ??= new KissDecoder();
    for (const { payload } of linkFrames?.push(bytes) ?? [{ payload: bytes }]) deliver(payload);
  });
}

async function converse(peer: Peer): Promise<void> {
  const { station, client } = peer;
  const { traffic } = station;
  const dropped = (reason: string) => station.log('warn', `${client.name}: dropped a frame: ${reason}`);
  const sendText = traffic.openStream(client);

  const handle = async ({ type, payload }: KissFrame) => {
    if (type === KISS_COMMANDS.data) {
      // A failure from here on is the station's to log.
      if (traffic.dataKind === 'packet') return traffic.sendFrame(client, payload).catch(ignore);
      const eightBitLink = station.links.active && station.modem?.device?.link?.eightBitClean;
      return (await sendText(eightBitLink ? kissFrame(type, payload) : payload)).accepted.catch(ignore);
    }
    const [parameter, value] = [PARAMETERS.get(type), payload[0]];
    if (parameter && value !== undefined && traffic.has('packet')) {
      return client.answer(() => traffic.configureChannel(parameter(value)));
    }
    // That includes FF, with which one client could take the TNC out of its mode for all.
    if ((type & 0x0f) === KISS_COMMANDS.data)
      dropped(`it is for port ${type >> 4}, and there is only port 0`);
    else station.log('debug', `${client.name}: ignored KISS command ${type}`);
  };

  const decoder = new KissDecoder(dropped);
  await peer.stream(async (bytes, overtaken) => {
    for (const frame of decoder.push(bytes)) {
      if (frame.type === KISS_COMMANDS.data && overtaken()) dropped('the transmitter was released');
      else await handle(frame).catch((error: unknown) => dropped(toRigportError(error).message));
    }
  });
  peer.end();
}

export const serve: FrontEnd = (station, listener) => {
  const peers = new Set<Peer>();
  onFrames(station, (payload) => peers.forEach((peer) => peer.send(kissFrame(KISS_COMMANDS.data, payload))));
  return listener.tcp((socket, address) => {
    const peer = new Peer(socket, station, listener.client(address));
    peers.add(peer);
    socket.on('close', () => peers.delete(peer));
    void converse(peer);
  });
};
