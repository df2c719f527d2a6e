import { ActionRunner } from '@rigport/core';
import type {
  Actions,
  Description,
  Device,
  Frequency,
  Mode,
  OpenContext,
  Probe,
  Ptt,
  Settings,
  Status,
  Transport,
} from '@rigport/core';
import { createActions, type SkantiActions } from './capabilities/actions/index.js';
import { tune } from './capabilities/frequency.js';
import { selectMode } from './capabilities/mode.js';
import { Transmitter } from './capabilities/ptt.js';
import { createSettings } from './capabilities/settings/index.js';
import { Meter } from './capabilities/settings/meter.js';
import { Dial } from './session/dial.js';
import { Identity } from './session/identity.js';
import { Panel } from './session/panel.js';
import type { SkantiReadings, SkantiSettings } from './session/parts.js';
import { Session } from './session/session.js';

/** A TRP8000, through its control unit. */
export class Skanti implements Device {
  description: Description;
  readonly status: Status;
  readonly frequency: Frequency = { set: (tuning) => tune(this.dial, tuning) };
  readonly mode: Mode = { set: (name, passbandHz) => selectMode(this.dial, name, passbandHz) };
  readonly ptt: Ptt = { set: (keyed) => (keyed ? this.transmitter.key() : this.stopTransmitting()) };
  readonly settings: Settings<SkantiSettings, SkantiReadings>;
  readonly actions: Actions<SkantiActions>;

  private readonly meter: Meter;
  private readonly dial: Dial;
  private readonly transmitter: Transmitter;

  private constructor(
    private readonly session: Session,
    { unlock }: OpenContext,
  ) {
    const identity = new Identity(session, (description) => (this.description = description));
    const parts = { session, identity, panel: new Panel(session), status: session.status };
    this.description = identity.description;
    this.status = session.status;
    this.meter = new Meter(session);
    const settings = (this.settings = createSettings(parts, this.meter));
    this.dial = new Dial({ ...parts, settings });
    this.transmitter = new Transmitter(this.dial.parts, this.dial);
    this.actions = new ActionRunner(
      () => this.description.actions,
      unlock,
      createActions(this.dial, this.transmitter),
    );
  }

  static async open(transport: Transport, context: OpenContext): Promise<Skanti> {
    const radio = new Skanti(new Session(transport, context), context);
    const { dial } = radio;
    await dial.parts.identity.learn((isDue) => dial.run(() => dial.readBack(isDue)));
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

  async loadProbes(): Promise<Record<string, Probe>> {
    const { createProbes } = await import('./capabilities/probes.js');
    return createProbes(this.dial, this.meter, this.ptt);
  }

  close(): Promise<void> {
    return this.session.close();
  }
}
