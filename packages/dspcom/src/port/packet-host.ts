import { RigportError, tolerating } from '@rigport/core';
import { CAN } from '../protocol/bytes.js';
import {
  commandFrame,
  dataFrame,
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
  async set(name: string, value: number): Promise<void> {
    await this.command(`${name} ${value}`);
    if (parseInt((await this.command(name)).body) !== value) throw lineFault(`"${name} ${value}"`);
  }

  /** Likewise for `I` and `C`, whose answer may put `via` between the calls. */
  async setCalls(name: string, calls: string): Promise<void> {
    await this.command(`${name} ${calls}`);
    const { body } = await this.command(name);
    if (body.trim().replace(' via ', ' ') !== calls) throw lineFault(`"${name} ${calls}"`);
  }

  private async exchange(request: string, channel: number, what: string): Promise<TncReply> {
    const reply = await this.navigator.port.exchange(request, parseTncReply);
    if (reply === 'garbled' || reply.channel !== channel) {
      await this.navigator.resynchronise();
      throw lineFault(what);
    }
    if (reply.kind !== 'failure') return reply;
    const code = reply.body.startsWith('TNC BUSY') ? 'limit' : 'rejected';
    throw new RigportError(code, `the TNC refused ${what}: ${reply.body}`);
  }
}
