import { toRigportError } from '@rigport/core';
import type { Client } from '../../station/client.js';
import type { Station } from '../../station/station.js';

/**
 * One program's transmissions. fldigi frames its text in brackets, a character for each call, and runs ahead of the
 * keyer. So PTT off after `]` means "when it is all out", and without `]` it means "abort".
 */
export class Keying {
  private phase: 'idle' | 'open' | 'ended' = 'idle';
  private keyedByPtt = false;
  /** Counts beginnings, so that the end of one transmission never cuts into the next. */
  private transmissions = 0;
  private readonly stream;

  constructor(
    private readonly station: Station,
    private readonly client: Client,
  ) {
    this.stream = station.traffic.openStream(client);
  }

  /** Never waits: fldigi allows 200 ms, and ignores the result. */
  text(kind: 'fsk' | 'cw', text: string): void {
    const { traffic, controls } = this.station;
    this.client.requireWritable();
    for (const part of text.match(/[[\]]|[^[\]]+/g) ?? []) {
      if (part === ']') {
        // It also comes when the operator merely selects CW.
        if (this.phase === 'open') this.background(traffic.waitUntilSent('finish'));
        this.phase = 'ended';
        continue;
      }
      if (this.phase !== 'open') this.transmissions++;
      this.phase = 'open';
      if (kind === 'cw') this.selectMorse();
      else if (traffic.dataKind === 'morse') this.background(controls.set('dataMode', 'baudot'));

      if (part !== '[') void this.stream(Buffer.from(part, 'latin1'));
      else if (kind === 'fsk' && traffic.dataKind === 'text') this.background(traffic.hold(this.client));
    }
  }

  setPtt(keyed: boolean): Promise<void> {
    const { client, station, phase } = this;
    if (keyed) {
      // The text is keyed by the modem's own line.
      if (phase === 'open') return Promise.resolve();
      this.transmissions++;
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

  private selectMorse(): void {
    const { traffic, transmitter } = this.station;
    // A modem that PTT has keyed in another mode can't change over.
    if (traffic.dataKind !== 'morse' && transmitter.modemActive && this.keyedByPtt) {
      this.background(this.client.stop());
    }
    traffic.selectMorse(this.client);
  }

  private async stopWhenSent(): Promise<void> {
    const { transmissions } = this;
    await this.station.traffic.waitUntilSent('finish');
    if (transmissions === this.transmissions) await this.client.stop();
    else this.keyedByPtt = true;
  }

  private background(work: Promise<unknown>): void {
    work.catch((failure: unknown) => {
      const { code, message } = toRigportError(failure);
      this.station.log(code === 'cancelled' ? 'debug' : 'warn', `${this.client.name}: ${message}`);
    });
  }
}
