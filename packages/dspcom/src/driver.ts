import {
  ActionRunner,
  SettingStore,
  TextSender,
  type Actions,
  type Description,
  type Device,
  type Frequency,
  type Link,
  type Morse,
  type OpenContext,
  type Packet,
  type Probe,
  type Ptt,
  type RxData,
  type Settings,
  type Status,
  type Transport,
  type TxData,
} from '@rigport/core';
import { morseCapability } from './capabilities/morse.js';
import { Port } from './port/port.js';
import { actionHandlers, type DspcomActions } from './capabilities/actions/handlers.js';
import { readers } from './capabilities/settings/readers.js';
import { hasTransceiver, Transceiver } from './capabilities/frequency.js';
import { settingWriters } from './capabilities/settings/writers.js';
import { ACTIONS } from './description/actions.js';
import { description, descriptionWithRadio } from './description/index.js';
import type { DspcomReadings, DspcomSettings, Store } from './description/settings.js';
import { LinkControl } from './capabilities/link.js';
import { PacketControl } from './capabilities/packet.js';
import { Session } from './session/session.js';
import { EngineLine } from './capabilities/tx-data.js';
import { Unit } from './session/unit.js';

/** A DSPCOM, in whichever of its dialects the data mode needs. */
export class Dspcom implements Device {
  readonly status: Status;
  readonly settings: Settings<DspcomSettings, DspcomReadings>;
  readonly actions: Actions<DspcomActions>;
  readonly txData: TxData;
  readonly rxData: RxData;
  readonly link: Link;
  readonly packet: Packet;
  readonly ptt: Ptt = { set: (keyed) => (keyed ? this.unit.sender.hold() : this.stopTransmitting()) };
  readonly morse: Morse;

  private readonly unit: Unit;
  private readonly line: EngineLine;
  private readonly session: Session;
  private readonly transceiver: Transceiver;

  private constructor(transport: Transport, context: OpenContext) {
    const parts = {
      settings: (): Store => settings,
      sender: (): TextSender => sender,
      policy: (): Session => session,
    };
    const unit = (this.unit = new Unit(new Port(transport, context), parts));
    const session = (this.session = new Session(unit, () => this.transceiver.follow()));
    const transceiver = (this.transceiver = new Transceiver(unit, session));
    const line = (this.line = new EngineLine(unit, session, transceiver));
    const writers = settingWriters(unit, session, line, transceiver);
    this.status = unit.status;
    this.rxData = unit;
    const settings = new SettingStore(() => description, writers, readers(unit, session, transceiver));
    this.settings = settings.on('change', () => transceiver.noteSettings());
    const handlers = actionHandlers(unit, session, line, transceiver);
    this.actions = new ActionRunner(() => ACTIONS, context.unlock, handlers);
    this.link = new LinkControl(unit, session, line);
    this.packet = new PacketControl(unit, session, line);
    const sender = (this.txData = new TextSender(line, context.clock));
    this.morse = morseCapability(unit);
  }

  static async open(transport: Transport, context: OpenContext): Promise<Dspcom> {
    const device = new Dspcom(transport, context);
    await device.session.open();
    return device;
  }

  get description(): Description {
    return hasTransceiver(this.unit) ? descriptionWithRadio : description;
  }

  /** Present while the `transceiver` setting names a radio. */
  get frequency(): Frequency | undefined {
    return hasTransceiver(this.unit) ? this.transceiver : undefined;
  }

  ascertain(): Promise<void> {
    return this.line.ascertain();
  }

  stopTransmitting(): Promise<void> {
    return this.unit.sender.stop();
  }

  async loadProbes(): Promise<Readonly<Record<string, Probe>>> {
    const { probes } = await import('./capabilities/probes.js');
    return probes(this.unit, this.session, this.transceiver, this.packet);
  }

  close(): Promise<void> {
    return this.session.close();
  }
}
