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
import { Radio } from './session/radio.js';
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
    private readonly radio: Radio,
    { unlock }: OpenContext,
  ) {
    const settings = (this.settings = new RadioSettings(radio));
    const key = (this.key = new Key(radio, settings));
    this.status = radio.session.status;
    this.frequency = createFrequency(radio);
    if (radio.description.modes) this.mode = createMode(radio);
    if (radio.ptt.settable) this.ptt = { set: (keyed) => (keyed ? key.key() : key.unkey()) };
    if (radio.description.actions) this.actions = createActions(radio, key, unlock);
  }

  static async open(transport: Transport, context: OpenContext): Promise<HamlibRadio> {
    const spec = OWN_SETTINGS.replyTimeoutMs;
    const timeoutMs = parseValue('replyTimeoutMs', spec, context.settings.replyTimeoutMs ?? spec.default);
    const session = new RigctldSession(new RigctldPort(transport, context, timeoutMs));
    return new HamlibRadio(await Radio.open(session), context);
  }

  get description(): RadioDescription {
    return this.radio.description;
  }

  ascertain(): Promise<void> {
    return this.key.ascertain();
  }

  stopTransmitting(): Promise<void> {
    return this.key.unkey();
  }

  close(): Promise<void> {
    return (this.closing ??= this.radio.session.close());
  }
}
