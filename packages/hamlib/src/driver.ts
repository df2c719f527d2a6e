import {
  parseValue,
  type Actions,
  type Device,
  type Frequency,
  type Mode,
  type OpenContext,
  type Ptt,
  type Settings,
  type StatusReporter,
  type Transport,
} from '@rigport/core';
import { createActions, type Handlers } from './capabilities/actions.js';
import { createFrequency } from './capabilities/frequency.js';
import { createMode } from './capabilities/mode.js';
import { Key } from './capabilities/ptt.js';
import { RadioSettings, type HamlibReadings, type HamlibSettings } from './capabilities/settings.js';
import { OWN_SETTINGS, type RadioDescription } from './description/index.js';
import { RigctldPort } from './port.js';
import { RigctldSession } from './session/session.js';

/** Whatever radio a rigctld controls. */
export class HamlibRadio implements Device {
  readonly status: StatusReporter;
  readonly frequency: Frequency;
  readonly mode?: Mode;
  readonly ptt?: Ptt;
  readonly settings: Settings<HamlibSettings, HamlibReadings>;
  readonly actions?: Actions<Handlers>;

  private readonly key: Key;
  private closing?: Promise<void>;

  private constructor(
    private readonly session: RigctldSession,
    { unlock }: OpenContext,
  ) {
    const settings = (this.settings = new RadioSettings(session));
    const key = (this.key = new Key(session, settings));
    this.status = session.status;
    this.frequency = createFrequency(session);
    if (session.description.modes) this.mode = createMode(session);
    if (session.ptt.settable) this.ptt = { set: (keyed) => (keyed ? key.key() : key.unkey()) };
    if (session.description.actions) this.actions = createActions(session, key, unlock);
  }

  static async open(transport: Transport, context: OpenContext): Promise<HamlibRadio> {
    const spec = OWN_SETTINGS.replyTimeoutMs;
    const timeoutMs = parseValue('replyTimeoutMs', spec, context.settings.replyTimeoutMs ?? spec.default);
    return new HamlibRadio(
      await RigctldSession.open(new RigctldPort(transport, context, timeoutMs)),
      context,
    );
  }

  get description(): RadioDescription {
    return this.session.description;
  }

  ascertain(): Promise<void> {
    return this.key.ascertain();
  }

  stopTransmitting(): Promise<void> {
    return this.key.unkey();
  }

  close(): Promise<void> {
    return (this.closing ??= this.session.close());
  }
}
