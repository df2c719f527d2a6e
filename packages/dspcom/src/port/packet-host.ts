import { RigportError, tolerating } from '@rigport/core';
import { CAN } from '../protocol/bytes.js';
import {
  callList,
  commandFrame,
  dataFrame,
  parseCallList,
  parseTncReply,
  UNCONNECTED_CHANNEL,
  type TncReply,
} from '../protocol/packet-host.js';
import { lineFault } from './port.js';
import type { Navigator } from './navigator.js';

/** Exchanges in WA8DED host mode. None is repeated: a poll whose answer was lost has consumed it. */
export class PacketHost {
  constructor(private readonly navigator: Navigator) {}

  command(text: string, channel = UNCONNECTED_CHANNEL): Promise<TncReply> {
    return this.exchange(commandFrame(channel, text), channel, `"${text}"`);
  }

  async send(data: string, channel = UNCONNECTED_CHANNEL): Promise<void> {
    await this.exchange(dataFrame(channel, data), channel, 'a frame');
  }

  /** A frame that host mode refuses, and that erases itself in the terminal modes. */
  async knock(): Promise<void> {
    await this.command(CAN, CAN.charCodeAt(0)).catch(tolerating('rejected'));
  }

  /** Sets a number and reads it back, since the line has no checksum. */
  set(name: string, value: number): Promise<void> {
    return this.setVerified(name, String(value), (body) => parseInt(body) === value);
  }

  /** Likewise for `I` and `C`. */
  setCalls(name: string, calls: readonly string[]): Promise<void> {
    return this.setVerified(name, callList(calls), (body) => parseCallList(body).join() === calls.join());
  }

  private async setVerified(name: string, argument: string, holds: (body: string) => boolean): Promise<void> {
    const command = `${name} ${argument}`;
    const setAndRead = async () => {
      await this.command(command);
      return (await this.command(name)).body;
    };
    const body = await setAndRead();
    if (holds(body)) return;
    // A damaged command may have become a frame. Only the same answer again shows that the firmware means it.
    if ((await setAndRead()) !== body) throw lineFault(`"${command}"`);
    throw new RigportError('rejected', `the TNC did not take "${command}": it shows ${JSON.stringify(body)}`);
  }

  private async exchange(request: string, channel: number, what: string): Promise<TncReply> {
    const reply = await this.navigator.port.exchange(request, parseTncReply);
    if (typeof reply !== 'object' || reply.channel !== channel) {
      return this.navigator.recoverFrom(lineFault(what, this.navigator.port.heard));
    }
    if (reply.kind !== 'failure') return reply;
    const code = /TNC BUSY/i.test(reply.body) ? 'limit' : 'rejected';
    throw new RigportError(code, `the TNC refused ${what}: ${reply.body.trim()}`);
  }
}
