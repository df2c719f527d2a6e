import { ignore, RigportError, toRigportError } from '@rigport/core';
import type { Client } from '../../station/client.js';
import type { Station } from '../../station/station.js';

/**
 * One program's transmissions. fldigi frames its text in brackets, a character for each call, and runs ahead of the
 * keyer. So PTT off after `]` means "when it is all out", and without `]` it means "abort".
 */
export class Keying {
  /** Counts the calls that ask to transmit. */
  requests = 0;

  /** `loose` is text without `[`. */
  private phase: 'idle' | 'loose' | 'framed' | 'ended' = 'idle';
  private stopsAtBracket = 0;
  private keyedByPtt = false;
  private readonly stream;

  constructor(
    private readonly station: Station,
    private readonly client: Client,
  ) {
    this.stream = station.traffic.openStream(client);
  }

  /** The transmitter was released within the brackets. The program does not know, and its next letter must not key. */
  private get cutShort(): boolean {
    return this.phase === 'framed' && this.stopsAtBracket !== this.client.stopsByOthers;
  }

  text(kind: 'fsk' | 'cw', text: string): Promise<void> {
    this.client.requireWritable();
    const parts = text.match(/[[\]]|[^[\]]+/g) ?? [];
    // Each part begins at once, and one that is refused does not keep a `]` behind it from ending the transmission.
    const verdict = Promise.all(parts.map(async (part) => this.take(kind, part)));
    return this.client.inTime(verdict);
  }

  setPtt(keyed: boolean): Promise<void> {
    const { client, station, phase } = this;
    if (keyed) {
      // The text is keyed by the modem's own line.
      const keyedByText = phase === 'framed' ? !this.cutShort : phase === 'loose' && station.traffic.busy;
      if (keyedByText) return Promise.resolve();
      this.requests++;
      this.phase = 'idle';
      this.keyedByPtt = true;
      return client.answer(() => station.transmitter.key(client));
    }
    const { keyedByPtt } = this;
    this.keyedByPtt = false;
    if (phase === 'ended' && station.traffic.busy) {
      if (keyedByPtt) this.background(this.stopWhenSent());
      return Promise.resolve();
    }
    this.phase = 'idle';
    return client.answer(() => client.stop());
  }

  private async take(kind: 'fsk' | 'cw', part: string): Promise<void> {
    const { client, station } = this;
    const { traffic, controls } = station;
    if (part === ']') return this.end();
    if (part !== '[' && this.cutShort)
      throw new RigportError('rejected', 'the transmitter was released, so the rest of this over is dropped');

    this.requests++;
    if (kind === 'cw') this.selectMorse();
    else if (traffic.dataKind === 'morse') this.background(controls.set('dataMode', 'baudot'));
    if (part !== '[') {
      if (this.phase !== 'framed') this.phase = 'loose';
      return (await this.stream(Buffer.from(part, 'latin1'))).accepted;
    }
    if (!traffic.has('txData')) throw new RigportError('unsupported', 'this station has no modem for text');
    this.phase = 'framed';
    this.stopsAtBracket = client.stopsByOthers;
    if (kind !== 'fsk' || traffic.dataKind !== 'text') return;
    await traffic.hold(client).catch((failure: unknown) => {
      if (this.phase === 'framed') this.phase = 'loose';
      throw failure;
    });
  }

  private end(): void {
    // It also comes when the operator merely selects CW.
    if (this.phase === 'idle' || this.phase === 'ended') return;
    this.phase = this.cutShort ? 'idle' : 'ended';
    if (this.phase === 'ended') this.background(this.finish());
  }

  /** Once the text is out, PTT off means "stop" again. */
  private async finish(): Promise<void> {
    const { requests } = this;
    await this.station.traffic.waitUntilSent('finish').finally(() => {
      if (requests === this.requests) this.phase = 'idle';
    });
  }

  private selectMorse(): void {
    const { traffic, transmitter } = this.station;
    // A modem that PTT has keyed in another mode can't change over.
    if (traffic.dataKind !== 'morse' && transmitter.modemActive && this.keyedByPtt) {
      this.background(this.client.stop());
    }
    traffic.selectMorse(this.client);
  }

  /** The end of one transmission never cuts into the next, and text that fails does not leave the PTT on. */
  private async stopWhenSent(): Promise<void> {
    const { requests, client, station } = this;
    await station.traffic.waitUntilSent('finish').catch(ignore);
    if (requests !== this.requests) this.keyedByPtt = true;
    else if (station.guard.owners.includes(client)) await client.stop();
  }

  private background(work: Promise<unknown>): void {
    work.catch((failure: unknown) => {
      const { code, message } = toRigportError(failure);
      this.station.log(code === 'cancelled' ? 'debug' : 'warn', `${this.client.name}: ${message}`);
    });
  }
}
