import type {
  Device,
  OpenContext,
  Probe,
  Ptt,
  Settings,
  StatusReporter,
  Transport,
  TxData,
} from '@rigport/core';
import { KeyerSettings, type MicroFskReadings } from './capabilities/settings.js';
import { Transmission } from './capabilities/tx-data/index.js';
import { description, type MicroFskSettings } from './description/index.js';
import { Session } from './session/session.js';

/** A DigiMaster microFSK keyer. */
export class MicroFsk implements Device {
  readonly description = description;
  readonly status: StatusReporter;
  readonly ptt: Ptt = { set: (keyed) => (keyed ? this.transmission.sender.hold() : this.stopTransmitting()) };
  readonly txData: TxData;
  readonly settings: Settings<MicroFskSettings, MicroFskReadings>;

  private readonly transmission: Transmission;
  private readonly keyerSettings: KeyerSettings;

  private constructor(private readonly session: Session) {
    this.settings = this.keyerSettings = new KeyerSettings(session, () => this.transmission.sender.busy);
    this.transmission = new Transmission(session, this.keyerSettings);
    this.status = session.status;
    this.txData = this.transmission.sender;
  }

  static async open(transport: Transport, context: OpenContext): Promise<MicroFsk> {
    const session = new Session(transport, context);
    const keyer = new MicroFsk(session);
    await session.start();
    return keyer;
  }

  async loadProbes(): Promise<Record<string, Probe>> {
    const { probes } = await import('./capabilities/probes.js');
    return probes(this.session, this.keyerSettings, this.ptt, this.txData);
  }

  stopTransmitting(): Promise<void> {
    return this.transmission.sender.stop();
  }

  close(): Promise<void> {
    return this.transmission.close();
  }
}
