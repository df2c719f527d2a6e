import type { Duplex } from 'node:stream';
import { ignore, MAX_PENDING_BYTES, type Timer } from '@rigport/core';
import type { Client } from '../../station/client.js';
import type { Station } from '../../station/station.js';

/** What a client is sent unasked can't wait for it. Past this much unread, it is dropped. */
export const MAX_UNSENT_OUTPUT_BYTES = 1024 * 1024;
/** Enough to recognise a request line. */
const SNIFFED_BYTES = 16;
const HTTP_REQUEST = /^(GET|HEAD|POST|PUT|DELETE|OPTIONS|PATCH|CONNECT|PRI) [/*]/;
const TLS_HANDSHAKE = '\x16\x03';
/** How long a stream's last words may take to go out before its end counts as the loss of the key's owner. */
const LAST_WORDS_MS = 1500;

/** A client's socket, with what all TCP front ends do to one. */
export class Peer {
  private firstBytes = '';

  constructor(
    readonly socket: Duplex,
    readonly station: Station,
    readonly client: Client,
  ) {}

  /** Any web page can make a browser send a request to a local port, with lines of its choosing in the body. */
  dropIfBrowser(bytes: Buffer): boolean {
    if (this.firstBytes.length < SNIFFED_BYTES) {
      this.firstBytes += bytes.toString('latin1', 0, SNIFFED_BYTES);
      const isBrowser = HTTP_REQUEST.test(this.firstBytes) || this.firstBytes.startsWith(TLS_HANDSHAKE);
      if (isBrowser) this.drop('it is a web browser, and this port serves no pages');
    }
    return this.socket.destroyed;
  }

  send(output: Uint8Array | string): void {
    if (this.socket.writableLength > MAX_UNSENT_OUTPUT_BYTES) this.drop('it does not read what it is sent');
    else if (this.socket.writable) this.socket.write(output);
  }

  drop(reason: string): void {
    if (!this.socket.destroyed) this.station.log('warn', `dropping ${this.client.name}: ${reason}`);
    this.socket.destroy();
  }

  /** Ends the connection once what it was sent has gone. */
  end(): void {
    if (this.socket.writable) this.socket.end(() => this.socket.destroy());
  }

  /**
   * Feeds what the client sends to `take`, one piece at a time, and holds the client back while the transmit
   * queue is half full. Resolves when it has stopped sending and all is taken; the station then knows it has gone.
   * `overtaken` tells that the transmitter has been released since the piece came, so that it must not key again.
   */
  async stream(take: (bytes: Buffer, overtaken: () => boolean) => Promise<unknown>): Promise<void> {
    const { socket, client, station } = this;
    let releasesAtArrival: number | undefined;
    const overtaken = () => client.stopsByOthers !== releasesAtArrival;
    let lastWords: Timer | undefined;
    socket.on('close', () => {
      client.inputEnded();
      if (!lastWords) client.leave();
    });
    try {
      for await (const bytes of socket.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
        if (this.dropIfBrowser(bytes)) break;
        releasesAtArrival ??= client.stopsByOthers;
        await take(bytes, overtaken).catch(ignore);
        while (station.traffic.pendingBytes > MAX_PENDING_BYTES / 2 && !socket.destroyed) {
          await new Promise<void>((resolve) => station.once('change', resolve));
        }
        if (socket.readableLength === 0) releasesAtArrival = undefined;
        // Behind a full buffer more is waiting, and nothing tells where the old ends and the new begins.
        else if (overtaken() && socket.readableLength >= socket.readableHighWaterMark) {
          this.drop('the transmitter was released while it had much more to send');
          break;
        }
      }
    } catch {
      // A reset ends the stream as surely as anything else.
    }
    client.inputEnded();
    if (socket.destroyed) client.leave();
    else lastWords = station.clock.after(LAST_WORDS_MS, () => client.leave());
  }
}
