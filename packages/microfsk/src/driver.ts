import {
  RigportError,
  StatusReporter,
  type Device,
  type OpenContext,
  type Ptt,
  type Settings,
  type Transport,
  type TxData,
} from '@rigport/core';
import { description, type MicroFskSettings } from './description.js';
import { Session } from './session.js';
import { KeyerSettings, type MicroFskReadings } from './settings.js';

/** A DigiMaster microFSK keyer. */
export class MicroFsk implements Device {
  readonly description = description;
  readonly status = new StatusReporter();
  readonly ptt: Ptt = { set: (keyed) => (keyed ? this.session.sender.hold() : this.stopTransmitting()) };
  readonly txData: TxData;
  readonly settings: Settings<MicroFskSettings, MicroFskReadings>;

  private readonly session: Session;

  private constructor(transport: Transport, context: OpenContext) {
    const settings = new KeyerSettings((change) => this.session.configure(change), {
      status: () => this.session.readStatus(),
      banner: () => this.session.banner,
    });
    this.session = new Session(transport, context, this.status, () => {
      if (settings.changingCode)
        throw new RigportError('rejected', 'the code is being changed: wait for that first');
    });
    this.session.on('setup', (setup) => settings.learnSetup(setup));
    this.settings = settings;
    this.txData = this.session.sender;
  }

  static async open(transport: Transport, context: OpenContext): Promise<MicroFsk> {
    const keyer = new MicroFsk(transport, context);
    await keyer.session.start();
    keyer.status.report({ identity: keyer.session.banner || undefined });
    return keyer;
  }

  stopTransmitting(): Promise<void> {
    return this.session.stop();
  }

  close(): Promise<void> {
    return this.session.close();
  }
}
