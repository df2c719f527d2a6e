import {
  ActionRunner,
  EventEmitter,
  type Actions,
  type Description,
  type Device,
  type Link,
  type OpenContext,
  type Probe,
  type Ptt,
  type RxData,
  type SecondaryPort,
  type Settings,
  type Status,
  type Transport,
  type TxData,
} from '@rigport/core';
import { actionHandlers } from './capabilities/actions.js';
import { ArqLink } from './capabilities/link/link.js';
import { secondaryPort } from './capabilities/secondary-port.js';
import { settingStore } from './capabilities/settings.js';
import { Transmitter } from './capabilities/tx-data/transmitter.js';
import { AT_ACTIONS, type HalActions } from './description/actions.js';
import type { HalSettings } from './description/settings.js';
import type { HalReadings } from './protocol/readings.js';
import { Session } from './session/session.js';

/** A DSP4100 or a DXP38. */
export class Hal implements Device {
  readonly status: Status;
  readonly rxData: RxData;
  readonly ptt: Ptt = { set: (keyed) => (keyed ? this.transmitter.sender.hold() : this.stopTransmitting()) };
  readonly txData: TxData;
  readonly link: Link;
  readonly settings: Settings<HalSettings, HalReadings>;
  readonly actions: Actions<HalActions>;

  private readonly session: Session;
  private readonly transmitter: Transmitter;

  private constructor(transport: Transport, context: OpenContext) {
    const session = (this.session = new Session(transport, context, () => this.transmitter));
    const transmitter = (this.transmitter = new Transmitter(session));
    const link = (this.link = new ArqLink(session, transmitter));
    const rxData = (this.rxData = new EventEmitter<{ data: [bytes: Uint8Array] }>());
    session.port.on('received', (bytes) => session.state === 'ready' && rxData.emit('data', bytes));
    this.status = session.status;
    this.txData = transmitter.sender;
    this.settings = settingStore(session, transmitter, link);
    const handlers = actionHandlers(session, transmitter, link);
    this.actions = new ActionRunner(() => this.description.actions, context.unlock, handlers);
  }

  static async open(transport: Transport, context: OpenContext): Promise<Hal> {
    const modem = new Hal(transport, context);
    await modem.session.start(context.unlock.some((name) => name in AT_ACTIONS));
    return modem;
  }

  get description(): Description {
    return this.session.description;
  }

  get secondaryPort(): SecondaryPort | undefined {
    return this.description.capabilities.includes('secondaryPort') ? secondaryPort(this.session) : undefined;
  }

  stopTransmitting(): Promise<void> {
    return this.transmitter.stopAll();
  }

  async loadProbes(): Promise<Readonly<Record<string, Probe>>> {
    return (await import('./capabilities/probes.js')).probes(this, this.session);
  }

  close(): Promise<void> {
    return this.session.close(() => this.stopTransmitting());
  }
}
