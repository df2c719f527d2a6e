import {
  ActionRunner,
  type Actions,
  type Description,
  type Device,
  type Frequency,
  type Mode,
  type OpenContext,
  type Probe,
  type Settings,
  type Status,
  type Transport,
} from '@rigport/core';
import { createActions, type SkantiTuActions } from './capabilities/actions.js';
import { createFrequency } from './capabilities/frequency.js';
import { createMode } from './capabilities/mode.js';
import { KeyUp } from './capabilities/ptt.js';
import { createSettings } from './capabilities/settings.js';
import { description, type SkantiTuSettings } from './description/index.js';
import { TuPort } from './port.js';
import type { SkantiTuReadings } from './protocol/messages.js';
import { makeContact } from './session/contact.js';
import { Mirror } from './session/mirror.js';
import { TuSession } from './session/session.js';

/** A TRP8000, through its transceiver unit. */
export class SkantiTu implements Device {
  description: Description;
  readonly status: Status;
  readonly frequency: Required<Frequency>;
  readonly mode: Mode;
  readonly settings: Settings<SkantiTuSettings, SkantiTuReadings>;
  readonly actions: Actions<SkantiTuActions>;

  private readonly keyUp: KeyUp;

  private constructor(
    private readonly session: TuSession,
    private readonly mirror: Mirror,
    { unlock }: OpenContext,
  ) {
    this.description = session.description;
    this.status = session.status;
    this.frequency = createFrequency(mirror);
    this.mode = createMode(mirror);
    this.settings = mirror.store;
    this.keyUp = new KeyUp(mirror);
    this.actions = new ActionRunner(() => description.actions, unlock, createActions(mirror, this.keyUp));
  }

  static async open(transport: Transport, context: OpenContext): Promise<SkantiTu> {
    const mirror = new Mirror(new TuSession(new TuPort(transport, context)), createSettings);
    await makeContact(mirror, context.interrupted);
    return new SkantiTu(mirror.session, mirror, context);
  }

  stopTransmitting(): Promise<void> {
    return this.session.stopTransmitting();
  }

  ascertain(): Promise<void> {
    return this.session.run(() => this.keyUp.ascertain());
  }

  cutOff(): Promise<void> {
    return this.session.cutOff();
  }

  standBy(options?: { readonly mayTransmit: boolean }): Promise<void> {
    return this.keyUp.standBy(options?.mayTransmit ?? true);
  }

  async loadProbes(): Promise<Record<string, Probe>> {
    return (await import('./capabilities/probes.js')).createProbes(this.mirror, this.keyUp);
  }

  close(): Promise<void> {
    return this.session.close();
  }
}
