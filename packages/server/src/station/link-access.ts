import { RigportError, type LinkState } from '@rigport/core';
import type { Client } from './client.js';
import type { Slot } from './slot.js';

/** Whether there is an ARQ link, and who may use it. */
export class LinkAccess {
  /** Calls that the modem has not been given yet, or has not finished. */
  callsWaiting = 0;
  /** Has every link to itself. */
  claimant?: Client;

  constructor(private readonly modem?: Slot) {}

  get slot(): Slot | undefined {
    return this.modem?.description.capabilities.includes('link') ? this.modem : undefined;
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

  requireUnclaimed(client?: Client): void {
    if (this.claimant && this.claimant !== client) {
      throw new RigportError('rejected', `the link belongs to ${this.claimant.name}`);
    }
  }
}
