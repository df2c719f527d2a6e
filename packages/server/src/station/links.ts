import {
  dataKind,
  ignore,
  parseValue,
  RigportError,
  type Device,
  type Link,
  type LinkState,
} from '@rigport/core';
import type { Client } from './client.js';
import type { Slot } from './slot.js';
import type { StationContext } from './context.js';
import type { TransmitConfig } from './config.js';
import type { Dial } from './dial.js';
import type { TransmitGuard } from './guard.js';
import type { LinkAccess } from './link-access.js';
import type { Transmitter } from './transmitter.js';

/** What any of the modes could take for a call. The driver has the last word. */
const CALL = {
  type: 'string',
  pattern: '^[A-Z0-9/ ,-]{1,90}$',
  form: 'a call sign',
  upperCase: true,
} as const;

interface Parts extends StationContext {
  readonly dial: Dial;
  readonly guard: TransmitGuard;
  readonly linkAccess: LinkAccess;
  readonly transmitter: Transmitter;
  readonly transmit: TransmitConfig;
}

/** Making and ending ARQ links, and whether the station answers calls. */
export class Links {
  /** As asked. The modem listens only while its mode and the dial allow it. */
  listening = false;

  private readonly access: LinkAccess;
  private dialPermitted = false;
  /** Of all data on the present or last link. It rejects once any is lost or in doubt. */
  private delivery = Promise.resolve();

  constructor(private readonly parts: Parts) {
    const { modem, dial, radio } = parts;
    this.access = parts.linkAccess;
    modem?.on('open', (device) => this.deviceOpened(device));
    dial.on('change', () => this.followDial());
    radio?.on('change', () => this.followDial());
  }

  clientLeft(client: Client): void {
    if (this.access.claimant !== client) return;
    this.access.claimant = undefined;
    this.listening = false;
    if (this.access.active) this.parts.guard.release(`${client.name} has gone`).catch(ignore);
    this.reconcile();
  }

  /** Resolves when linked. */
  connect(client: Client, call: string): Promise<void> {
    const slot = this.requireSlot();
    const target = parseValue('the call', CALL, call);
    this.access.requireUnclaimed(client);
    this.access.requireNone('second call');
    if (this.parts.guard.keyed) throw new RigportError('rejected', 'no call while the station transmits');
    const { sent } = this.parts.transmitter.begin(client, slot, `call to ${target}`, async (device) =>
      linkOf(device).connect(target),
    );
    this.access.callsWaiting++;
    this.delivery = Promise.resolve();
    return sent.finally(() => this.access.callsWaiting--);
  }

  /** Counts data towards the link, if there is one. */
  carry(sent: Promise<void>): void {
    if (this.access.active) this.addToDelivery(sent);
  }

  /** Sends what is queued first, and resolves when the link has ended and lost nothing, even if it had ended before. */
  async disconnect(client: Client): Promise<void> {
    const slot = this.requireSlot();
    client.requireWritable();
    this.access.requireAccess(client);
    // Another client's disconnect may be answered first, and clear it.
    const { delivery } = this;
    const { ended } = await slot.write({ name: 'disconnect', kind: 'action' }, (device) =>
      Promise.resolve({ ended: this.access.active ? linkOf(device).disconnect() : undefined }),
    );
    try {
      await ended;
      await Promise.all([delivery, this.delivery]);
    } finally {
      if (!this.access.active) this.delivery = Promise.resolve();
    }
  }

  /** @param client is unset for the `listen` setting, which belongs to no connection */
  listen(enabled: boolean, client?: Client): Promise<void> {
    const slot = this.requireSlot();
    this.access.requireUnclaimed(client);
    const verdict = this.writeListening(slot);
    this.listening = enabled;
    return verdict;
  }

  private addToDelivery(sent: Promise<void>): void {
    this.delivery = Promise.all([this.delivery, sent]).then(ignore);
    this.delivery.catch(ignore);
  }

  private requireSlot(): Slot {
    if (!this.access.slot)
      throw new RigportError('unsupported', 'this station has no modem that can make a link');
    return this.access.slot;
  }

  private writeListening(slot: Slot): Promise<void> {
    return slot.write({ name: 'listen', kind: 'value' }, async (device) => {
      const link = linkOf(device);
      const modeCanLink = ['link', 'packet'].includes(dataKind(device.settings?.get('dataMode')) ?? '');
      const wanted = this.listening && this.dialPermitted;
      if (link.state.listening === wanted || (wanted && !modeCanLink)) return;
      await link.listen(wanted);
      const { radio } = this.parts;
      if (!wanted || !radio?.device?.standBy) return;
      await radio.write({ name: 'stand-by', kind: 'action' }, async (device) =>
        device.standBy?.({ mayTransmit: false }),
      );
    });
  }

  private reconcile(): void {
    const { slot, state } = this.access;
    if (slot && state && (this.listening || state.listening)) this.writeListening(slot).catch(ignore);
  }

  /** Listening stops as soon as a retune out of the ranges is asked for, and resumes only when one into them is done. */
  private followDial(): void {
    const { dial, transmitter, radio, transmit } = this.parts;
    const onItsWay = radio?.writes.pending('frequency') !== undefined;
    const unknown = transmit.ranges !== undefined && radio !== undefined && !radio.device;
    const permitted = !unknown && !transmitter.objection(dial.tuning) && (this.dialPermitted || !onItsWay);
    if (permitted === this.dialPermitted) return;
    this.dialPermitted = permitted;
    this.reconcile();
  }

  private deviceOpened({ link, settings, txData }: Device): void {
    if (!link) return;
    const { parts } = this;
    let last = link.state;
    let hasSent = false;
    txData?.on('sent', () => (hasSent ||= last.phase !== 'idle'));
    const changed = (state: LinkState) => {
      if (state.phase !== last.phase) {
        const words = [`link ${state.phase}`, state.remoteCall, state.failure && `(${state.failure})`];
        parts.log('info', words.filter(Boolean).join(' '));
      }
      // A modem may count data as sent before the other station has it.
      if (hasSent && state.failure) {
        const doubt = new RigportError('cancelled', 'the link broke, so its last data may not have arrived');
        this.addToDelivery(Promise.reject(doubt));
        parts.fail(doubt, 'info');
      }
      if (state.incoming && last.phase === 'idle') this.delivery = Promise.resolve();
      hasSent &&= state.phase !== 'idle';
      last = state;
      parts.emit('link', state);
      parts.emit('change');
    };
    link.on('change', changed);
    this.access.slot?.once('gone', (_device, error) => {
      if (last.phase !== 'idle') changed({ phase: 'idle', listening: false, failure: error?.message });
    });
    settings?.on('change', (name) => name === 'dataMode' && this.reconcile());
    this.followDial();
    this.reconcile();
  }
}

function linkOf({ link }: Device): Link {
  if (!link) throw new RigportError('unsupported', 'this modem can make no link');
  return link;
}
