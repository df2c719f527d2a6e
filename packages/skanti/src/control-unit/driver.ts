import {
  ActionRunner,
  ignore,
  StatusReporter,
  type Actions,
  type Description,
  type Device,
  type Frequency,
  type Mode,
  type OpenContext,
  type Ptt,
  type Settings,
  type Status,
  type Transport,
} from '@rigport/core';
import { describeSet, identityOf, type Configuration } from '../common/protocol/configuration.js';
import { createActions, type SkantiActions } from './actions.js';
import { KEY } from './codec.js';
import { description } from './description.js';
import { Dial } from './dial.js';
import { FINE_FREQUENCY } from './frequencies.js';
import { Meter } from './meter.js';
import { Panel } from './panel.js';
import { query, SLOW_RESPONSE_MS } from './queries.js';
import { CONFIGURATION } from './responses.js';
import { Session } from './session.js';
import { createSettings, type SkantiReadings, type SkantiSettings } from './settings.js';
import { Transmitter } from './transmitter.js';

/** More than the longest configuration. */
const MAX_LABELS_LENGTH = 32;

/** A TRP8000, through its control unit. */
export class Skanti implements Device {
  description: Description = description;
  private readonly reporter = new StatusReporter();
  readonly status: Status = this.reporter;
  readonly frequency: Frequency = { set: (tuning) => this.dial.tune(tuning) };
  readonly mode: Mode = { set: (name, passbandHz) => this.dial.selectMode(name, passbandHz) };
  readonly ptt: Ptt = { set: (keyed) => (keyed ? this.transmitter.key() : this.stopTransmitting()) };
  readonly settings: Settings<SkantiSettings, SkantiReadings>;
  readonly actions: Actions<SkantiActions>;

  private readonly session: Session;
  private readonly meter: Meter;
  private readonly dial: Dial;
  private readonly transmitter: Transmitter;
  private configuration?: Configuration;
  private fineTuning = false;

  private constructor(transport: Transport, context: OpenContext) {
    const session = (this.session = new Session(transport, context, this.reporter));
    this.meter = new Meter(session);
    const base = {
      session,
      panel: new Panel(session),
      status: this.reporter,
      describe: () => this.description,
    };
    const settings = (this.settings = createSettings({
      ...base,
      meter: this.meter,
      readConfiguration: () => this.readConfiguration(SLOW_RESPONSE_MS),
      setFineTuning: (enabled) => {
        this.fineTuning = enabled;
        this.redescribe();
      },
    }));
    const parts = { ...base, settings };
    this.dial = new Dial(parts);
    this.transmitter = new Transmitter(parts, this.dial);
    const handlers = createActions(parts, this.dial, this.transmitter);
    this.actions = new ActionRunner(() => description.actions, context.unlock, handlers);
  }

  static async open(transport: Transport, context: OpenContext): Promise<Skanti> {
    const radio = new Skanti(transport, context);
    let askingAgain: Promise<void> | undefined;
    if (!(await radio.readConfiguration())) {
      radio.onLateConfiguration(() => (askingAgain = radio.askPatiently().catch(ignore)));
    }
    await radio.session.run(() => radio.dial.readBack());
    await askingAgain;
    return radio;
  }

  stopTransmitting(): Promise<void> {
    return this.session.unkey();
  }

  ascertain(): Promise<void> {
    return this.transmitter.ascertain();
  }

  cutOff(): Promise<void> {
    return this.transmitter.cutOff();
  }

  async standBy({ mayTransmit }: { mayTransmit: boolean }): Promise<void> {
    await this.transmitter.standBy(mayTransmit);
    await this.release();
  }

  async release(): Promise<void> {
    // From now, so that no poll gets in behind this, and again from when the panel is back.
    this.meter.holdOff();
    await this.session.release();
    this.meter.holdOff();
  }

  close(): Promise<void> {
    return this.session.close();
  }

  /** What comes unawaited may have lost a character, so it shows only that the radio answers, and slowly. */
  private onLateConfiguration(listener: () => unknown): void {
    const { link } = this.session;
    let heard = '';
    const take = (character: string) => {
      heard = (heard + character).slice(-MAX_LABELS_LENGTH);
      if (!CONFIGURATION.parse(heard)) return;
      link.off('character', take);
      listener();
    };
    link.on('character', take);
  }

  private async askPatiently(): Promise<void> {
    await this.readConfiguration(SLOW_RESPONSE_MS);
    await this.dial.run(() => this.dial.readBack(SLOW_RESPONSE_MS).then(ignore));
  }

  private async readConfiguration(patienceMs?: number): Promise<Configuration | undefined> {
    const { session } = this;
    const configuration = await session.run(() =>
      query(session, KEY.readConfiguration, CONFIGURATION, patienceMs),
    );
    this.configuration = configuration ?? this.configuration;
    this.redescribe();
    this.reporter.report({ identity: identityOf(this.configuration) });
    return configuration;
  }

  private redescribe(): void {
    const base = this.fineTuning ? { ...description, frequency: FINE_FREQUENCY } : description;
    this.description = describeSet(base, this.configuration);
  }
}
