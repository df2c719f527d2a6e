import {
  entryOf,
  isSurprise,
  mapValues,
  parseSetting,
  RigportError,
  SettingStore,
  toRigportError,
  type Readers,
  type SettingValues,
  type SettingWriters,
  type Value,
} from '@rigport/core';
import {
  CONTROLS,
  type Control,
  type ControlReadings,
  type ControlSettings,
  type Knob,
} from '../description/controls.js';
import type { OWN_SETTINGS } from '../description/index.js';
import { describeRadio } from '../protocol/describe.js';
import { fromHamlibNumber, toHamlibNumber } from '../protocol/values.js';
import type { Radio } from '../session/radio.js';

type OwnSettings = SettingValues<typeof OWN_SETTINGS>;
export type HamlibSettings = OwnSettings & ControlSettings;
export type HamlibReadings = ControlReadings;

/** The Kenwood back end reads these by setting them to both their limits and back. */
const SWEPT_LEVELS = ['RFPOWER', 'MICGAIN'];
/** A radio rounds a level to its own steps, and raises it to its own minimum. */
const ROUNDING = { absolute: 0.06, relative: 0.1 };

/** The radio's levels and functions. Reading one may write to the radio, so none is read that nobody has asked for. */
export class RadioSettings extends SettingStore<HamlibSettings, HamlibReadings> {
  /** rigctld closes and reopens the radio after each such read, so these are read only on request. */
  private readonly unanswered = new Set<Knob>();

  constructor(private readonly radio: Radio) {
    const { session } = radio;
    const writers: SettingWriters<OwnSettings> = {
      pollIntervalMs(intervalMs) {
        radio.pollIntervalMs = intervalMs;
        radio.poller.restart();
      },
      replyTimeoutMs: (timeoutMs) => void (session.port.replyTimeoutMs = timeoutMs),
      extraWaitMs: (extraMs) => void (session.port.extraWaitMs = extraMs),
      ignoreTransmitRanges: (ignored) =>
        void (radio.description = describeRadio(radio.state, radio.ptt, ignored)),
    };
    const readers = mapValues(CONTROLS, (control) => () => session.run(() => ask(radio, control)));
    super(
      () => radio.description,
      writers as SettingWriters<HamlibSettings>,
      readers as Readers<HamlibReadings>,
    );
  }

  override async set<Name extends keyof HamlibSettings>(
    name: Name,
    input: HamlibSettings[Name],
  ): Promise<void> {
    if (!isKnob(name)) return super.set(name, input);
    const value = parseSetting(this.radio.description.settings, name, input);
    await this.radio.session.run(() => this.write(name, value));
  }

  async refresh(name: string): Promise<void> {
    if (!isKnob(name) || !this.isReadable(name)) return;
    await this.radio.session.run(async () => {
      if (!(await this.wouldSweepOnAir(name))) return this.hold(name, await ask(this.radio, CONTROLS[name]));
      if (this.get(name) === undefined)
        throw new RigportError('rejected', `reading ${name} now would change it during the transmission`);
    });
  }

  /** Within an operation: a power that is being shown is read back, or else entered again. True if it had risen. */
  async ascertainPower(): Promise<boolean> {
    const { session, description } = this.radio;
    const shown = description.settings?.rfPower && this.get('rfPower');
    if (shown === undefined || session.status.state.transmitting) return false;
    const held = await this.readBack('rfPower');
    if (held === undefined) await this.send('rfPower', shown);
    else this.hold('rfPower', held);
    return Number(held) > shown + ROUNDING.absolute;
  }

  private async write(name: Knob, value: Value): Promise<void> {
    const control: Control = CONTROLS[name];
    const asked = toHamlibNumber(control, value);
    await this.send(name, value);
    let held = value;
    const taken = await this.radio.cache.confirms(async () => {
      held = ((await this.wouldSweepOnAir(name)) ? undefined : await this.readBack(name)) ?? value;
      const error = Math.abs(toHamlibNumber(control, held) - asked);
      return error <= Math.max(ROUNDING.absolute, ROUNDING.relative * Math.abs(asked));
    });
    this.hold(name, held);
    if (!taken) throw new RigportError('rejected', `the radio has ${name} at ${held}, not ${value}`);
  }

  private async send(name: Knob, value: Value): Promise<void> {
    const control: Control = CONTROLS[name];
    await this.radio.session.ask([`set_${control.kind}`, control.hamlibName, toHamlibNumber(control, value)]);
  }

  /** `undefined` from a radio that can't tell. */
  private async readBack(name: Knob): Promise<Value | undefined> {
    if (!this.isReadable(name) || this.unanswered.has(name)) return undefined;
    return ask(this.radio, CONTROLS[name]).catch((error: unknown) => {
      if (this.radio.session.status.closed) throw error;
      if (isSurprise(error)) this.unanswered.add(name);
      this.radio.session.surprise(`${name} is not read back: ${toRigportError(error).message}`);
      return undefined;
    });
  }

  private async wouldSweepOnAir(name: Knob): Promise<boolean> {
    const { state, cache } = this.radio;
    const { status } = this.radio.session;
    if (!state.isKenwood || !SWEPT_LEVELS.includes(CONTROLS[name].hamlibName)) return false;
    if (!status.state.transmitting) await cache.bypass(() => this.radio.readPtt());
    return status.state.transmitting;
  }

  private isReadable(name: Knob): boolean {
    const { kind, hamlibName } = CONTROLS[name];
    return this.radio.state[kind].get.includes(hamlibName);
  }

  private hold(name: Knob, value: Value | undefined): void {
    this.learn(name, value as never);
  }
}

function isKnob(name: string): name is Knob {
  return entryOf<Control>(CONTROLS, name)?.setting !== undefined;
}

async function ask({ session }: Radio, control: Control): Promise<Value | undefined> {
  const [number] = await session.ask([`get_${control.kind}`, control.hamlibName]);
  return fromHamlibNumber(control, Number(number));
}
