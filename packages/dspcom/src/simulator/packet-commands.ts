import { numberIn } from './memory.js';
import { NUMBERS, type PacketNode } from './packet-node.js';

/** Host mode's code, and the text or data that goes with it. */
export type Reply = readonly [code: number, body: string];
export const DONE: Reply = [0, ''];

const CALL = /^[A-Z0-9]{1,6}(-(\d|1[0-5]))?$/;
const shown = (value: string | number): Reply => [1, String(value)];
export const failed = (why: string): Reply => [2, why];

/** The commands of The Firmware 2.7 that are the same in terminal and host mode. */
export function firmwareCommand(node: PacketNode, channelNumber: number, text: string): Reply {
  const [, name = '', argument = ''] = /^(@T\d|@.|.) *(.*)$/s.exec(text.toUpperCase()) ?? [];
  const channel = node.channels[channelNumber - 1];
  const calls = argument
    .split(/[ ,]+/)
    .filter((word, index) => index !== 1 || !/^V(IA?)?(-\d+)?$/.test(word));
  const areCalls = calls.length <= 9 && calls.every((call) => CALL.test(call));
  const range = NUMBERS.get(name);
  if (range) {
    const inUse = node.channels.filter(({ state }) => state !== 'disconnected').length;
    if (argument === '') return shown(name === 'Y' ? `${node.number(name)} (${inUse})` : node.number(name));
    const value = numberIn(argument, name === 'O' ? 1 : 0, range[1]);
    if (value === undefined) return failed(`INVALID VALUE: ${argument}`);
    node.numbers.set(name, value);
    return DONE;
  }
  switch (name) {
    case 'V':
      return shown('The Firmware 2.7 (simulated)');
    case '@B':
      return shown(node.freeBuffers);
    case 'L':
      return shown(channel?.counts ?? `0 ${node.monitorItems.filter(([code]) => code !== 6).length}`);
    case 'M':
      if (argument === '') return shown(node.monitorFilter);
      if (!/^[NIUSC]+$/.test(argument)) return failed('INVALID PARAMETER');
      node.monitorFilter = argument;
      return DONE;
    case 'I':
      if (argument === '') return shown(node.ownCall);
      if (!CALL.test(argument)) return failed('INVALID CALLSIGN');
      node.ownCall = argument;
      return DONE;
    case 'C':
      if (argument === '')
        return shown((channel?.route ?? node.unprotoRoute).join(' ').replace(' ', ' via '));
      if (!areCalls) return failed('INVALID CALLSIGN');
      if (!channel) node.unprotoRoute = calls;
      else if (channel.state !== 'disconnected') return failed('CHANNEL ALREADY CONNECTED');
      else if (!node.ownCall) return failed('NO SOURCE CALLSIGN');
      else channel.connect(node.ownCall, calls);
      return DONE;
    case 'D':
      if (!channel || channel.state === 'disconnected') return shown('CHANNEL NOT CONNECTED');
      channel.disconnect();
      return DONE;
    default:
      if (name.startsWith('@')) return failed(`INVALID EXTENDED COMMAND: ${name.slice(1)}`);
      return failed(
        `INVALID COMMAND: ${name < ' ' ? `^${String.fromCharCode(name.charCodeAt(0) + 64)}` : name}`,
      );
  }
}

/** `G`, `G0` and `G1`. Link status goes first, even ahead of older data. */
export function fetchItem(node: PacketNode, channelNumber: number, which: string): Reply {
  const channel = node.channels[channelNumber - 1];
  if (!channel) return (which === '1' ? undefined : node.monitorItems.shift()) ?? DONE;
  const status = which === '0' ? undefined : channel.statuses.shift();
  if (status !== undefined) return [3, status];
  const data = which === '1' ? undefined : channel.received.shift();
  return data === undefined ? DONE : [7, data];
}

export function extendedPoll({ monitorItems, channels }: PacketNode): Reply {
  const waiting = [
    monitorItems.length,
    ...channels.map(({ statuses, received }) => statuses.length + received.length),
  ];
  return shown(waiting.map((items, channel) => (items > 0 ? String.fromCharCode(channel + 1) : '')).join(''));
}
