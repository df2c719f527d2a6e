import {
  ActionRunner,
  fitMode,
  fitTuning,
  isRigportError,
  requireTransmittable,
  RigportError,
  SettingStore,
  StatusReporter,
  type ActionHandlers,
  type Actions,
  type Description,
  type Device,
  type Frequency,
  type Mode,
  type ModeSelection,
  type OpenContext,
  type Settings,
  type SettingValues,
  type Status,
  type Transport,
  type Tuning,
} from '@rigport/core';
import { voiceChannel } from '../common/channels.js';
import { describeSet, identityOf, type Configuration } from '../common/configuration.js';
import { FREQUENCY, parseScanPair, sidesOf, tuningOf } from '../common/frequencies.js';
import { ALLOWED, defaultAgc, requireAgcAllowed, selectionOf } from '../common/modes.js';
import {
  CHOICES,
  COMMAND,
  fillScanCommand,
  frequencyCommands,
  modeCommand,
  modeCommands,
  withFrequency,
  withSteps,
} from './codec.js';
import { description } from './description.js';
import {
  BFO,
  CONFIGURATION,
  MENU,
  RECEIVER,
  selfCheckErrors,
  TRANSMITTER,
  VERSION,
  type ReceiverStatus,
  type TransmitterStatus,
  type Warnings,
} from './messages.js';
import { TuSession } from './session.js';

export type SkantiTuSettings = SettingValues<typeof description.settings>;
export type SkantiTuReadings = {
  warnings: Warnings;
  receiverStatus: ReceiverStatus;
  transmitterStatus: TransmitterStatus;
  bfo: number;
  configuration: Configuration;
  version: string;
  menu: readonly string[];
};
export type SkantiTuActions = ActionHandlers<typeof description.actions>;

const WARNING_TEXTS: Record<keyof Warnings, string> = {
  swrHigh: 'the SWR is above 4',
  powerReduced: 'the power has been reduced to protect the amplifier',
  tunerFailed: 'the antenna tuner does not respond',
};

/** A TRP8000, through its transceiver unit. */
export class SkantiTu implements Device {
  description: Description = description;
  private readonly reporter = new StatusReporter();
  readonly status: Status = this.reporter;
  readonly frequency: Required<Frequency> = {
    set: (tuning) => this.tune(tuning),
    read: () => this.readDial(),
  };
  readonly mode: Mode = { set: (name, passbandHz) => this.selectMode(name, passbandHz) };
  readonly settings: Settings<SkantiTuSettings, SkantiTuReadings>;
  readonly actions: Actions<SkantiTuActions>;

  private readonly session: TuSession;
  private readonly store: SettingStore<SkantiTuSettings, SkantiTuReadings>;
  private warnings: Warnings = { swrHigh: false, powerReduced: false, tunerFailed: false };

  private constructor(transport: Transport, { clock, log, unlock }: OpenContext) {
    this.session = new TuSession(transport, clock, this.reporter, () =>
      this.store.learn('transmitter', false),
    );
    this.session.terminal.on('warning', (warning) => {
      this.warnings = { ...this.warnings, ...warning };
      for (const [name, text] of Object.entries(WARNING_TEXTS)) {
        if (warning[name as keyof Warnings]) log('warn', text);
      }
    });
    this.settings = this.store = this.createSettings();
    this.actions = new ActionRunner(() => description.actions, unlock, this.createActions());
  }

  static async open(transport: Transport, context: OpenContext): Promise<SkantiTu> {
    const radio = new SkantiTu(transport, context);
    // The wording of the answers is only partly known, and a unit that words one otherwise is still of use.
    const tolerate = (error: unknown) => {
      if (!isRigportError(error, 'protocol') && !isRigportError(error, 'rejected')) throw error;
      context.log('warn', error.message);
      return undefined;
    };
    const configuration = await radio.session.ask(CONFIGURATION).catch(tolerate);
    radio.description = describeSet(description, configuration);
    radio.reporter.report({ identity: identityOf(configuration) });
    await radio.readDial().catch(tolerate);
    await radio.readBfo().catch(tolerate);
    return radio;
  }

  stopTransmitting(): Promise<void> {
    return this.session.stopTransmitting();
  }

  standBy(): Promise<void> {
    return this.settings.set('transmitter', true);
  }

  close(): Promise<void> {
    return this.session.close();
  }

  private createSettings() {
    const { session } = this;
    const choose =
      <Choice extends string>(commands: Record<Choice, string>) =>
      (choice: Choice) =>
        session.command(commands[choice]);
    const toggle = (commands: Record<`${boolean}`, string>) => (on: boolean) =>
      choose(commands)(on ? 'true' : 'false');
    return new SettingStore<SkantiTuSettings, SkantiTuReadings>(
      () => this.description,
      {
        transmitter: toggle(CHOICES.transmitter),
        duplex: toggle(CHOICES.duplex),
        preamp: toggle(CHOICES.preamp),
        attenuator: toggle(CHOICES.attenuator),
        dummyLoad: toggle(CHOICES.dummyLoad),
        power: choose(CHOICES.power),
        telexFrequency: choose(CHOICES.telexFrequency),
        ctPower: choose(CHOICES.ctPower),
        meterUnit: choose(CHOICES.meterUnit),
        tuningRate: () => undefined,
        bfoHz: (bfoHz) => session.command(withFrequency(COMMAND.setBfo, bfoHz)),
        telexShiftHz: (shiftHz) => session.command(withFrequency(COMMAND.telexShift, shiftHz)),
        powerLimit: (limit) => session.command(`${COMMAND.powerLimit}${limit}`),
        agc: (agc) => {
          requireAgcAllowed(this.reporter.state.mode, agc);
          return choose(CHOICES.agc)(agc);
        },
      },
      {
        warnings: () => this.warnings,
        receiverStatus: () => session.ask(RECEIVER),
        transmitterStatus: () => session.ask(TRANSMITTER),
        bfo: () => this.readBfo(),
        configuration: () => session.ask(CONFIGURATION),
        version: () => session.ask(VERSION),
        menu: () => session.ask(MENU),
      },
    );
  }

  private createActions(): SkantiTuActions {
    const { session } = this;
    const step = async (command: string, steps: number) => {
      if (steps !== 0) await session.commandOnce(withSteps(command, steps));
    };
    return {
      channel: async (number) => {
        const tuning = voiceChannel(number);
        await this.tune(tuning);
        await this.selectMode('USB');
        return tuning;
      },
      tune: () => this.tuneAntenna(),
      'tune-up': () => this.stepReceiver(1),
      'tune-down': () => this.stepReceiver(-1),
      sensitivity: (steps) => step(COMMAND.sensitivity, steps),
      'step-bfo': async (steps) => {
        this.store.learn('bfoHz', undefined);
        await step(COMMAND.stepBfo, steps);
        return this.readBfo();
      },
      'receive-mode': async (name) => {
        await session.command(COMMAND.receiver + modeCommand(name));
        this.modeChanged(fitMode(this.description.modes, name));
      },
      'transmit-mode': (name) => session.command(COMMAND.transmitter + modeCommand(name)),
      'fill-scan': async (...words) => session.command(fillScanCommand(words.map(parseScanPair))),
      'step-scan': (steps = 1) => {
        this.reporter.report({ tuning: undefined });
        return session.commandOnce(COMMAND.stepScan + '#'.repeat(steps));
      },
      'self-check': async (test) => {
        const lines = await session.transmit(COMMAND.selfCheck + String(test).padStart(2, '0'));
        return { errors: selfCheckErrors(lines) };
      },
    };
  }

  private async tune(asked: Tuning): Promise<void> {
    const tuning = fitTuning(FREQUENCY, asked);
    await this.session.command(...frequencyCommands(sidesOf(FREQUENCY, tuning)));
    this.reporter.report({ tuning });
  }

  private async selectMode(name: string, passbandHz?: number): Promise<void> {
    const mode = fitMode(this.description.modes, name, passbandHz);
    await this.session.command(...modeCommands(mode));
    this.modeChanged(mode);
  }

  private modeChanged(mode: ModeSelection): void {
    this.reporter.report({ mode });
    this.store.learn('agc', defaultAgc(mode.name));
  }

  /** The manual does not give the size of a step, so the result is read back. Outside split operation the transmitter follows. */
  private async stepReceiver(steps: number): Promise<void> {
    const before = this.reporter.state.tuning;
    const command = CHOICES.tuningRate[this.store.get('tuningRate') ?? 'normal'];
    try {
      await this.session.commandOnce(withSteps(command, steps));
      const tuning = { ...before, receiveHz: (await this.session.ask(RECEIVER)).frequencyHz };
      await this.session.command(...frequencyCommands({ transmitHz: sidesOf(FREQUENCY, tuning).transmitHz }));
      this.reporter.report({ tuning });
    } catch (error) {
      this.reporter.report({ tuning: undefined });
      throw error;
    }
  }

  private async tuneAntenna(): Promise<void> {
    requireTransmittable(FREQUENCY, this.reporter.state.tuning);
    this.warnings = { ...this.warnings, tunerFailed: false };
    try {
      await this.session.transmit(COMMAND.tuneAntenna, CHOICES.transmitter.true);
      this.store.learn('transmitter', true);
    } catch (error) {
      // No prompt need follow the tuner's failure.
      if (!this.warnings.tunerFailed || !isRigportError(error, 'timeout') || this.reporter.closed)
        throw error;
    }
    if (this.warnings.tunerFailed)
      throw new RigportError('rejected', `${WARNING_TEXTS.tunerFailed}; check its cable`);
  }

  private async readDial(): Promise<Tuning> {
    const { store, reporter: status } = this;
    const receiver = await this.session.ask(RECEIVER);
    const transmitter = await this.session.ask(TRANSMITTER);
    const tuning = tuningOf({ receiveHz: receiver.frequencyHz, transmitHz: transmitter.frequencyHz });
    const { emission, filter = ALLOWED[emission].filters[0] } = receiver;
    status.report({ tuning, mode: selectionOf(emission, filter, status.state.mode) });
    for (const name of ['agc', 'preamp', 'attenuator', 'duplex'] as const) store.learn(name, receiver[name]);
    store.learn('power', transmitter.power);
    store.learn('transmitter', transmitter.on);
    return tuning;
  }

  private async readBfo(): Promise<number> {
    const bfoHz = await this.session.ask(BFO);
    this.store.learn('bfoHz', bfoHz);
    return bfoHz;
  }
}
