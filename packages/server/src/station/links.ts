import {
  dataKind,
  ignore,
  parseValue,
  RigportError,
  type Device,
  type Link,
  type LinkState,
  type SettingTable,
} from '@rigport/core';
import type { Client } from './client.js';
import type { Slot } from './slot.js';
import type { Station } from './station.js';

export const LINK_SETTINGS = {
  listen: {
    type: 'boolean',
    default: false,
    help: 'Answer calls in the ARQ modes, which makes the station transmit unattended',
  },
} as const satisfies SettingTable;

/** What any of the modes could take for a call. The driver has the last word. */
const CALL = {
  type: 'string',
  pattern: '^[A-Z0-9/ ,-]{1,90}$',
  form: 'a call sign',
  upperCase: true,
} as const;

/** ARQ links: who may use one, and whether the station answers calls. */
export class Links {
  /** As asked. The modem listens only while its mode and the dial allow it. */
  listening = false;

  /** Has every link to itself. */
  private claimant?: Client;
  private callsWaiting = 0;
  private dialPermitted = false;
  /** Of all data on the present or last link. It rejects once any is lost or in doubt. */
  private delivery = Promise.resolve();

  constructor(private readonly station: Station) {
    const { modem, dial, radio } = station;
    modem?.on('open', (device) => this.deviceOpened(device));
    dial.on('change', () => this.followDial());
    radio?.on('change', () => this.followDial());
  }

  get slot(): Slot | undefined {
    const { modem } = this.station;
    return modem?.description.capabilities.includes('link') ? modem : undefined;
  }

  get state(): LinkState | undefined {
    return this.slot?.device?.link?.state;
  }

  /** Calling, linked, or about to call. */
  get active(): boolean {
    return this.callsWaiting > 0 || (this.state?.phase ?? 'idle') !== 'idle';
  }

  requireNone(what: string): void {
    if (this.active)
      throw new RigportError('rejected', `no ${what} during a link; end it first, or abort it with T 0`);
  }

  requireAccess(client: Client): void {
    if (this.active) this.requireUnclaimed(client);
  }

  /** Reserves links for one client. When it goes, its link ends and listening stops. */
  claim(client: Client): void {
    client.requireWritable();
    this.requireUnclaimed(client);
    if (this.claimant !== client) this.requireNone('new owner');
    this.claimant = client;
  }

  claimedBy(client: Client): boolean {
    return this.claimant === client;
  }

  clientLeft(client: Client): void {
    if (this.claimant !== client) return;
    this.claimant = undefined;
    this.listening = false;
    if (this.active) this.station.guard.release(`${client.name} has gone`).catch(ignore);
    this.reconcile();
  }

  /** Resolves when linked. */
  connect(client: Client, call: string): Promise<void> {
    const slot = this.requireSlot();
    const target = parseValue('the call', CALL, call);
    this.requireUnclaimed(client);
    this.requireNone('second call');
    if (this.station.guard.keyed) throw new RigportError('rejected', 'no call while the station transmits');
    const { sent } = this.station.transmitter.begin(client, slot, `call to ${target}`, async (device) =>
      linkOf(device).connect(target),
    );
    this.callsWaiting++;
    this.delivery = Promise.resolve();
    return sent.finally(() => this.callsWaiting--);
  }

  /** Counts data towards the link, if there is one. */
  carry(sent: Promise<void>): void {
    if (this.active) this.addToDelivery(sent);
  }

  /** Sends what is queued first, and resolves when the link has ended and lost nothing, even if it had ended before. */
  async disconnect(client: Client): Promise<void> {
    const slot = this.requireSlot();
    client.requireWritable();
    this.requireAccess(client);
    // Another client's disconnect may be answered first, and clear it.
    const { delivery } = this;
    const { ended } = await slot.write({ name: 'disconnect', kind: 'action' }, (device) =>
      Promise.resolve({ ended: this.active ? linkOf(device).disconnect() : undefined }),
    );
    try {
      await ended;
      await Promise.all([delivery, this.delivery]);
    } finally {
      if (!this.active) this.delivery = Promise.resolve();
    }
  }

  /** @param client is unset for the `listen` setting, which belongs to no connection */
  listen(enabled: boolean, client?: Client): Promise<void> {
    const slot = this.requireSlot();
    this.requireUnclaimed(client);
    const verdict = this.writeListening(slot);
    this.listening = enabled;
    return verdict;
  }

  private addToDelivery(sent: Promise<void>): void {
    this.delivery = Promise.all([this.delivery, sent]).then(ignore);
    this.delivery.catch(ignore);
  }

  private requireSlot(): Slot {
    if (!this.slot) throw new RigportError('unsupported', 'this station has no modem that can make a link');
    return this.slot;
  }

  private requireUnclaimed(client?: Client): void {
    if (this.claimant && this.claimant !== client) {
      throw new RigportError('rejected', `the link belongs to ${this.claimant.name}`);
    }
  }

  private writeListening(slot: Slot): Promise<void> {
    return slot.write({ name: 'listen', kind: 'value' }, async (device) => {
      const link = linkOf(device);
      const modeCanLink = ['link', 'packet'].includes(dataKind(device.settings?.get('dataMode')) ?? '');
      const wanted = this.listening && this.dialPermitted;
      if (link.state.listening === wanted || (wanted && !modeCanLink)) return;
      await link.listen(wanted);
      const { radio } = this.station;
      if (!wanted || !radio?.device?.standBy) return;
      await radio.write({ name: 'stand-by', kind: 'action' }, async (device) =>
        device.standBy?.({ mayTransmit: false }),
      );
    });
  }

  private reconcile(): void {
    const { slot, state, listening } = this;
    if (slot && state && (listening || state.listening)) this.writeListening(slot).catch(ignore);
  }

  /** Listening stops as soon as a retune out of the ranges is asked for, and resumes only when one into them is done. */
  private followDial(): void {
    const { dial, transmitter, radio, config } = this.station;
    const onItsWay = radio?.writes.pending('frequency') !== undefined;
    const unknown = config.transmit?.ranges !== undefined && radio !== undefined && !radio.device;
    const permitted = !unknown && !transmitter.objection(dial.tuning) && (this.dialPermitted || !onItsWay);
    if (permitted === this.dialPermitted) return;
    this.dialPermitted = permitted;
    this.reconcile();
  }

  private deviceOpened({ link, settings, txData }: Device): void {
    if (!link) return;
    const { station } = this;
    let last = link.state;
    let hasSent = false;
    txData?.on('sent', () => (hasSent ||= last.phase !== 'idle'));
    const changed = (state: LinkState) => {
      if (state.phase !== last.phase) {
        const words = [`link ${state.phase}`, state.remoteCall, state.failure && `(${state.failure})`];
        station.log('info', words.filter(Boolean).join(' '));
      }
      // A modem may count data as sent before the other station has it.
      if (hasSent && state.failure) {
        const doubt = new RigportError('cancelled', 'the link broke, so its last data may not have arrived');
        this.addToDelivery(Promise.reject(doubt));
        station.fail(doubt, 'info');
      }
      if (state.incoming && last.phase === 'idle') this.delivery = Promise.resolve();
      hasSent &&= state.phase !== 'idle';
      last = state;
      station.emit('link', state);
      station.emit('change');
    };
    link.on('change', changed);
    this.slot?.once('gone', (_device, error) => {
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
