import type { Device, OpenContext, Ptt, Settings, StatusReporter, Transport, TxData } from '@rigport/core';
import { KeyerSettings, type MicroFskReadings } from './capabilities/settings.js';
import { Transmission } from './capabilities/tx-data.js';
import { description, type MicroFskSettings } from './description.js';
import { Session } from './session/session.js';

/** A DigiMaster microFSK keyer. */
export class MicroFsk implements Device {
  readonly description = description;
  readonly status: StatusReporter;
  readonly ptt: Ptt = { set: (keyed) => (keyed ? this.transmission.sender.hold() : this.stopTransmitting()) };
  readonly txData: TxData;
  readonly settings: Settings<MicroFskSettings, MicroFskReadings>;

  private readonly transmission: Transmission;

  private constructor(session: Session) {
    const settings = new KeyerSettings(session, () => this.transmission.sender.busy);
    this.transmission = new Transmission(session, () => settings.requireSteadyCode());
    this.status = session.status;
    this.settings = settings;
    this.txData = this.transmission.sender;
  }

  static async open(transport: Transport, context: OpenContext): Promise<MicroFsk> {
    const session = new Session(transport, context);
    const keyer = new MicroFsk(session);
    await session.start();
    return keyer;
  }

  stopTransmitting(): Promise<void> {
    return this.transmission.stop();
  }

  close(): Promise<void> {
    return this.transmission.close();
  }
}
