import {
  hex,
  ignore,
  isRigportError,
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
import { Peer } from '../common/peer.js';
import { warnOnce } from '../common/warn-once.js';

const TIME_UNIT_MS = 10;
/** A data frame behind two bytes, which the TNC is to return once it has sent it. */
const ACK_MODE = 0x0c;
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
    if (station.linkAccess.active && bytes[0] === KISS_DELIMITER) linkFrames ??= new KissDecoder();
    for (const { payload } of linkFrames?.push(bytes) ?? [{ payload: bytes }]) deliver(payload);
  });
}

async function converse(peer: Peer): Promise<void> {
  const { station, client } = peer;
  const { traffic } = station;
  const dropped = (reason: string) => station.log('warn', `${client.name}: dropped a frame: ${reason}`);
  const sendText = traffic.openStream(client);
  const warn = warnOnce(station, client);

  const handle = async ({ type, payload }: KissFrame) => {
    if (type === KISS_COMMANDS.data) {
      // From here on the station logs every failure but that of a frame which a stop has cancelled.
      if (traffic.dataKind === 'packet') {
        return traffic
          .sendFrame(client, payload)
          .catch((error: unknown) => isRigportError(error, 'cancelled') && dropped(error.message));
      }
      const eightBitLink = station.linkAccess.active && station.modem?.device?.link?.eightBitClean;
      return sendText(eightBitLink ? kissFrame(type, payload) : payload)
        .then(({ accepted }) => accepted)
        .catch(ignore);
    }
    const [parameter, value] = [PARAMETERS.get(type), payload[0]];
    if (parameter && value !== undefined && traffic.has('packet')) {
      return client.answer(() => traffic.configureChannel(parameter(value)));
    }
    if ((type & 0x0f) === KISS_COMMANDS.data)
      dropped(`it is for port ${type >> 4}, and there is only port 0`);
    else if ((type & 0x0f) === ACK_MODE) dropped('there is no ACKMODE here; turn it off in the program');
    // That includes FF, with which one client could take the TNC out of its mode for all.
    else warn(`ignored KISS command ${hex([type])}`);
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
