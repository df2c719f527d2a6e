import {
  ActionRunner,
  encodeText,
  ignore,
  RigportError,
  SettingStore,
  TextSender,
  toRigportError,
  type Actions,
  type Description,
  type Device,
  type Frequency,
  type Link,
  type Morse,
  type OpenContext,
  type Packet,
  type Ptt,
  type RxData,
  type Settings,
  type Status,
  type Transport,
  type TxData,
} from '@rigport/core';
import { MORSE } from './alphabets.js';
import { actionHandlers, type DspcomActions } from './controls/handlers.js';
import { readers } from './controls/readers.js';
import { takeStock } from './controls/stock.js';
import { hasTransceiver, Transceiver } from './controls/transceiver.js';
import { settingWriters } from './controls/writers.js';
import { ACTIONS } from './description/actions.js';
import { description, descriptionWithRadio } from './description/index.js';
import type { DspcomSettings } from './description/settings.js';
import { LinkControl } from './link-control.js';
import { PacketControl } from './packet-control.js';
import { Session } from './session.js';
import { EngineLine } from './text-line.js';
import { Unit, type DspcomReadings, type Store } from './unit.js';

/** A DSPCOM, in whichever of its dialects the data mode needs. */
export class Dspcom implements Device {
  readonly status: Status;
  readonly settings: Settings<DspcomSettings, DspcomReadings>;
  readonly actions: Actions<DspcomActions>;
  readonly txData: TxData;
  readonly rxData: RxData;
  readonly link: Link;
  readonly packet: Packet;
  readonly ptt: Ptt = { set: (keyed) => (keyed ? this.sender.hold() : this.stopTransmitting()) };
  readonly morse: Morse = { alphabet: MORSE, send: (text) => this.sendMorse(text) };

  private readonly unit: Unit;
  private readonly line: EngineLine;
  private readonly sender: TextSender;
  private readonly session: Session;
  private readonly transceiver: Transceiver;

  private constructor(transport: Transport, context: OpenContext) {
    const parts = { settings: (): Store => settings, sender: () => this.sender };
    const unit = (this.unit = new Unit(transport, context, parts));
    const session = (this.session = new Session(unit, transport, () => this.transceiver.follow()));
    const transceiver = (this.transceiver = new Transceiver(unit, session));
    const line = (this.line = new EngineLine(unit, session, transceiver));
    const writers = settingWriters(unit, session, line);
    this.status = unit.status;
    this.rxData = unit;
    const settings = new SettingStore(() => description, writers, readers(unit, session, transceiver));
    this.settings = settings;
    this.actions = new ActionRunner(
      () => ACTIONS,
      context.unlock,
      actionHandlers(unit, session, line, transceiver),
    );
    this.link = new LinkControl(unit, session, line);
    this.packet = new PacketControl(unit, session, line);
    this.txData = this.sender = new TextSender(line, context.clock);
    // Morse has no carrier to keep up between two pieces of text, so it needs no hang time.
    this.txData.on('sent', () => {
      if (this.inCw) this.txData.drain().catch(ignore);
    });
  }

  static async open(transport: Transport, context: OpenContext): Promise<Dspcom> {
    const device = new Dspcom(transport, context);
    const { unit, session } = device;
    try {
      await session.run(async () => {
        await takeStock(unit);
        await session.engine.enter();
      });
    } catch (error) {
      session.end(toRigportError(error));
      throw error;
    }
    return device;
  }

  get description(): Description {
    return hasTransceiver(this.unit) ? descriptionWithRadio : description;
  }

  /** Present while the `transceiver` setting names a radio. */
  get frequency(): Frequency | undefined {
    return hasTransceiver(this.unit) ? this.transceiver : undefined;
  }

  private get inCw(): boolean {
    return this.settings.get('dataMode') === 'cw';
  }

  ascertain(): Promise<void> {
    return this.line.ascertain();
  }

  stopTransmitting(): Promise<void> {
    return this.sender.stop();
  }

  close(): Promise<void> {
    return this.session.close();
  }

  private async sendMorse(text: string): Promise<void> {
    if (!this.inCw) throw new RigportError('rejected', 'Morse needs the data mode cw');
    await this.txData.send(encodeText(text, MORSE));
  }
}
