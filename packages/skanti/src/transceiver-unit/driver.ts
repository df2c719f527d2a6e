import {
  ActionRunner,
  fitMode,
  fitTuning,
  isRigportError,
  RigportError,
  SettingStore,
  StatusReporter,
  type ActionHandlers,
  type Actions,
  type Description,
  type Device,
  type Frequency,
  type Mode,
  type OpenContext,
  type Settings,
  type SettingValues,
  type Status,
  type Transport,
  type Value,
} from '@rigport/core';
import { voiceChannel } from '../common/description/channels.js';
import { describeSet, identityOf, type Configuration } from '../common/protocol/configuration.js';
import { FREQUENCY, parseScanPair } from '../common/description/frequencies.js';
import { requireAgcAllowed } from '../common/description/modes.js';
import { CHOICES, COMMAND, fillScanCommand, settingCommand, withSteps, type UnitSetting } from './codec.js';
import { description } from './description.js';
import { Dial } from './dial.js';
import {
  BFO,
  CONFIGURATION,
  MENU,
  RECEIVER,
  selfCheckErrors,
  TRANSMITTER,
  VERSION,
  type Question,
  type ReceiverStatus,
  type TransmitterStatus,
  type Warnings,
} from './messages.js';
import { Mirror } from './mirror.js';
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
    set: async (tuning) => {
      const fitted = fitTuning(FREQUENCY, tuning);
      await this.session.run(() => this.dial.tune(fitted));
    },
    read: () => this.session.run(() => this.mirror.read()),
  };
  readonly mode: Mode = {
    set: async (name, passbandHz) => {
      const mode = fitMode(this.description.modes, name, passbandHz);
      await this.session.run(() => this.dial.selectMode(mode));
    },
  };
  readonly settings: Settings<SkantiTuSettings, SkantiTuReadings>;
  readonly actions: Actions<SkantiTuActions>;

  private readonly session: TuSession;
  private readonly store: SettingStore<SkantiTuSettings, SkantiTuReadings>;
  private readonly mirror: Mirror;
  private readonly dial: Dial;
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
    this.mirror = new Mirror(this.session, this.reporter, this.store);
    this.dial = new Dial(this.session, this.mirror, clock);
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
    const configuration = await radio.ask(CONFIGURATION).catch(tolerate);
    radio.description = describeSet(description, configuration);
    radio.reporter.report({ identity: identityOf(configuration) });
    await radio.frequency.read().catch(tolerate);
    // It may have been lost for ignoring a small shift, which is about to be entered again.
    if (context.interrupted) radio.mirror.lastRead = {};
    await radio.readBfo().catch(tolerate);
    return radio;
  }

  stopTransmitting(): Promise<void> {
    return this.session.stopTransmitting();
  }

  ascertain(): Promise<void> {
    return this.session.run(() => this.dial.ascertain());
  }

  cutOff(): Promise<void> {
    return this.session.cutOff();
  }

  standBy(options?: { readonly mayTransmit: boolean }): Promise<void> {
    return this.dial.standBy(options?.mayTransmit ?? true);
  }

  close(): Promise<void> {
    return this.session.close();
  }

  private createSettings() {
    const { session } = this;
    const write = (name: UnitSetting) => (value: Value) =>
      session.run(() => session.command(settingCommand(name, value)));
    return new SettingStore<SkantiTuSettings, SkantiTuReadings>(
      () => this.description,
      {
        transmitter: (on) => session.run(() => this.dial.select('transmitter', on)),
        duplex: write('duplex'),
        preamp: write('preamp'),
        attenuator: write('attenuator'),
        dummyLoad: write('dummyLoad'),
        telexFrequency: write('telexFrequency'),
        ctPower: write('ctPower'),
        meterUnit: write('meterUnit'),
        bfoHz: write('bfoHz'),
        telexShiftHz: write('telexShiftHz'),
        powerLimit: write('powerLimit'),
        tuningRate: () => undefined,
        power: (power) => session.run(() => this.dial.select('power', power)),
        agc: (agc) =>
          session.run(() => {
            requireAgcAllowed(this.mirror.receiveMode, agc);
            return session.command(settingCommand('agc', agc));
          }),
      },
      {
        warnings: () => this.warnings,
        receiverStatus: () => this.ask(RECEIVER),
        transmitterStatus: () => this.ask(TRANSMITTER),
        bfo: () => this.readBfo(),
        configuration: () => this.ask(CONFIGURATION),
        version: () => this.ask(VERSION),
        menu: () => this.ask(MENU),
      },
    );
  }

  private createActions(): SkantiTuActions {
    const { session } = this;
    const step = async (command: string, steps: number) => {
      if (steps !== 0) await session.run(() => session.commandOnce(withSteps(command, steps)));
    };
    const selectMode = (side: 'receiver' | 'transmitter', name: string) =>
      session.run(() => this.dial.selectMode(fitMode(this.description.modes, name), side));
    return {
      channel: async (number) => {
        const tuning = voiceChannel(number);
        await session.run(async () => {
          await this.dial.tune(tuning);
          await this.dial.selectMode(fitMode(this.description.modes, 'USB'));
        });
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
      'receive-mode': (name) => selectMode('receiver', name),
      'transmit-mode': (name) => selectMode('transmitter', name),
      'fill-scan': async (...words) => {
        const command = fillScanCommand(words.map(parseScanPair));
        await session.run(() => session.command(command));
      },
      'step-scan': (steps = 1) =>
        session.run(() => {
          this.reporter.report({ tuning: undefined });
          return session.commandOnce(COMMAND.stepScan + '#'.repeat(steps));
        }),
      'self-check': async (test) => {
        const command = COMMAND.selfCheck + String(test).padStart(2, '0');
        const lines = await session.transmit(command, (signal) => this.dial.prepare({ signal }));
        // The manual does not say what a test leaves behind.
        session.inDoubt = true;
        return { errors: selfCheckErrors(lines) };
      },
    };
  }

  private ask<Answer>(question: Question<Answer>): Promise<Answer> {
    return this.session.run(() => this.session.ask(question));
  }

  private stepReceiver(steps: number): Promise<void> {
    const command = withSteps(CHOICES.tuningRate[this.store.get('tuningRate') ?? 'normal'], steps);
    return this.session.run(() => this.dial.stepReceiver(command));
  }

  private async tuneAntenna(): Promise<void> {
    this.warnings = { ...this.warnings, tunerFailed: false };
    try {
      await this.session.transmit(COMMAND.tuneAntenna, (signal) =>
        this.dial.prepare({ signal, switchesOn: true }),
      );
    } catch (error) {
      // No prompt need follow the tuner's failure.
      if (!this.warnings.tunerFailed || !isRigportError(error, 'timeout') || this.reporter.closed)
        throw error;
    }
    if (this.warnings.tunerFailed)
      throw new RigportError('rejected', `${WARNING_TEXTS.tunerFailed}; check its cable`);
  }

  private async readBfo(): Promise<number> {
    const bfoHz = await this.ask(BFO);
    this.store.learn('bfoHz', bfoHz);
    return bfoHz;
  }
}
