import {
  dataKind,
  ignore,
  isRigportError,
  MAX_PENDING_BYTES,
  RigportError,
  toRigportError,
  type Alphabet,
  type CapabilityName,
  type ChannelAccess,
  type DataKind,
  type Device,
} from '@rigport/core';
import type { Client, Sending } from './client.js';
import { ReceivedLog } from './received.js';
import type { Slot } from './slot.js';
import type { StationContext } from './context.js';
import type { Controls } from './controls.js';
import type { TransmitGuard } from './guard.js';
import type { LinkAccess } from './link-access.js';
import type { Links } from './links.js';
import type { Transmitter } from './transmitter.js';
import { TextStream } from './text-stream.js';
import { MAX_WAITING_WRITES } from './write-queue.js';

/** Makes the bytes to send, once it is known what the modem's mode can carry. */
export type Content = (alphabet: Alphabet | undefined) => Uint8Array;

const NOTHING: Sending = { accepted: Promise.resolve(), sent: Promise.resolve() };

interface Parts extends StationContext {
  readonly controls: Controls;
  readonly guard: TransmitGuard;
  readonly linkAccess: LinkAccess;
  readonly links: Links;
  readonly transmitter: Transmitter;
}

/** What a station's modem sends and receives: text, Morse and packet frames. */
export class Traffic {
  readonly received = new ReceivedLog();

  /** Bytes that wait for the radio, and are not with the modem's driver yet. */
  private waitingBytes = 0;
  /** One client's sends keep their order although each first waits for the modem's settings. */
  private lastAdmission: Promise<unknown> = Promise.resolve();
  private admitting = 0;
  private readonly unaccepted = new Set<Promise<void>>();
  private readonly unsent = new Set<Promise<void>>();
  private lastReported?: unknown;

  constructor(private readonly parts: Parts) {
    parts.modem?.on('open', (device) => this.deviceOpened(device));
  }

  get pendingBytes(): number {
    return this.waitingBytes + (this.parts.modem?.device?.txData?.pendingBytes ?? 0);
  }

  /** Text is on the air, or on its way there. */
  get busy(): boolean {
    return this.admitting > 0 || this.parts.transmitter.modemActive;
  }

  get dataMode(): string | undefined {
    const { controls } = this.parts;
    return controls.find('settings', 'dataMode') && controls.value('dataMode')?.toString();
  }

  get dataKind(): DataKind | undefined {
    return dataKind(this.dataMode);
  }

  has(capability: CapabilityName): boolean {
    const offered: readonly CapabilityName[] = this.parts.modem?.description.capabilities ?? [];
    return offered.includes(capability);
  }

  /** Rejects, with nothing sent, if the content can't be. Whatever fails is logged, so a caller may ignore it. */
  send(client: Client, content: Content): Promise<Sending> {
    const { releases } = this.parts.guard;
    if (this.admitting >= MAX_WAITING_WRITES) {
      const full = new RigportError(
        'limit',
        `${MAX_WAITING_WRITES} pieces of text already wait for the modem`,
      );
      this.report(client, full);
      return Promise.reject(full);
    }
    const isForLink = this.parts.linkAccess.active;
    const admitted = this.lastAdmission.then(async () => {
      const slot = this.require('txData');
      await slot.writes.settingsDone();
      const device = await slot.present();
      if (this.parts.guard.releases !== releases)
        throw new RigportError('cancelled', 'the transmitter was released');
      return this.queue(client, slot, content(device.txData?.alphabet), isForLink);
    });
    this.admitting++;
    this.lastAdmission = admitted
      .catch((error: unknown) => this.report(client, error))
      .finally(() => this.admitting--);
    return admitted;
  }

  /** As `send`, for text in pieces: a character that can't be sent is dropped. */
  openStream(client: Client): (bytes: Uint8Array) => Promise<Sending> {
    const text = new TextStream((message) => this.parts.log('warn', `${client.name}: ${message}`));
    return (bytes) => this.send(client, (alphabet) => text.encode(bytes, alphabet));
  }

  /** Puts the modem into CW, where it then stays. */
  selectMorse(client: Client): void {
    this.require('morse');
    client.requireWritable();
    if (this.dataKind !== 'morse') this.parts.controls.set('dataMode', 'cw').catch(ignore);
  }

  /** Keys the modem until `finish`, so that it idles between characters. */
  async hold(client: Client): Promise<void> {
    const { releases } = this.parts.guard;
    await this.lastAdmission;
    if (this.parts.guard.releases !== releases) return;
    await this.parts.transmitter.key(client, this.require('ptt'));
  }

  /** Resolves when all text is sent. `finish` lets go of the modem's key too, where `drain` leaves a held one down. */
  async waitUntilSent(how: 'drain' | 'finish'): Promise<void> {
    const slot = this.require('txData');
    await this.lastAdmission;
    await Promise.allSettled([...this.unaccepted, slot.writes.done()]);
    await Promise.all([slot.device?.txData?.[how](), ...this.unsent]);
    await this.parts.guard.unkeysDone();
  }

  sendFrame(client: Client, frame: Uint8Array): Promise<void> {
    return this.parts.transmitter.start(client, this.require('packet'), 'packet', async ({ packet }) =>
      packet?.send(frame),
    );
  }

  configureChannel(access: ChannelAccess): Promise<void> {
    const write = { name: Object.keys(access).join(), kind: 'value' } as const;
    return this.require('packet').write(write, async ({ packet }) => packet?.configure(access));
  }

  private require(capability: CapabilityName): Slot {
    const { modem } = this.parts;
    if (modem && this.has(capability)) return modem;
    throw new RigportError('unsupported', `this station has no modem with the ${capability} capability`);
  }

  private queue(client: Client, slot: Slot, bytes: Uint8Array, isForLink: boolean): Sending {
    if (bytes.length === 0) return NOTHING;
    this.requireRoute(isForLink);
    if (this.pendingBytes + bytes.length > MAX_PENDING_BYTES) {
      throw new RigportError('limit', `the transmit queue is full (${MAX_PENDING_BYTES} bytes)`);
    }
    let waiting = bytes.length;
    const handedOver = () => {
      this.waitingBytes -= waiting;
      waiting = 0;
    };
    const sending = this.parts.transmitter.begin(client, slot, 'text', async ({ txData }) => {
      handedOver();
      await txData?.send(bytes);
    });
    this.waitingBytes += waiting;
    track(this.unaccepted, sending.accepted.finally(handedOver));
    track(this.unsent, sending.sent);
    this.parts.links.carry(sending.sent);
    sending.sent.catch((error: unknown) => this.report(client, error));
    this.parts.emit('change');
    return sending;
  }

  /** The driver would refuse these too, but perhaps too late for the reply. */
  private requireRoute(isForLink: boolean): void {
    const { dataKind: kind, dataMode = '' } = this;
    if (kind === 'audio') throw new RigportError('rejected', `the data mode ${dataMode} carries no text`);
    if (this.parts.linkAccess.active) return;
    if (kind === 'packet' && isForLink)
      throw new RigportError('rejected', 'the call or link ended while the text waited for the modem');
    if (kind === 'link') {
      throw new RigportError('rejected', `in the data mode ${dataMode}, text needs a link; connect first`);
    }
  }

  /** All pieces of one transmission fail with one error, which is reported once. */
  private report(client: Client, failure: unknown): void {
    if (failure === this.lastReported) return;
    this.lastReported = failure;
    const { code, message } = toRigportError(failure);
    const error = new RigportError(code, `text from ${client.name}: ${message}`);
    this.parts.fail(error, isRigportError(failure, 'cancelled') ? 'info' : 'warn');
  }

  private deviceOpened({ txData, rxData, packet }: Device): void {
    const { parts } = this;
    txData?.on('sent', (bytes) => {
      parts.guard.extend();
      parts.emit('sent', bytes);
      parts.emit('change');
    });
    rxData?.on('data', (bytes) => {
      if (parts.linkAccess.state?.phase === 'connected') parts.guard.extend();
      this.received.append(bytes);
      parts.emit('received', bytes);
    });
    packet?.on('frame', (frame) => parts.emit('frame', frame));
  }
}

function track(set: Set<Promise<void>>, work: Promise<void>): void {
  set.add(work);
  work.finally(() => set.delete(work)).catch(ignore);
}
