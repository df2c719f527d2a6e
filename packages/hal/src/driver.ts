import {
  ActionRunner,
  EventEmitter,
  ignore,
  SettingStore,
  StatusReporter,
  within,
  type Actions,
  type Device,
  type Link,
  type OpenContext,
  type Ptt,
  type RxData,
  type SecondaryPort,
  type Settings,
  type SettingWriters,
  type Status,
  type Transport,
  type TxData,
  type Value,
} from '@rigport/core';
import { AT_ACTIONS, type HalActions } from './actions.js';
import { RESET_BAUD_RATE } from './commands.js';
import { Configuration } from './configuration.js';
import { inAtMode, isDsp4100 } from './contact.js';
import { description, DSP4100, DXP38 } from './description.js';
import { ArqLink } from './link.js';
import { MODES, type HalMode } from './modes.js';
import { readers } from './observer.js';
import { AT_IDENTITY, operations } from './operations.js';
import { isCommand } from './parameters.js';
import { DECODERS, type HalReadings } from './readings.js';
import { secondaryPort } from './secondary-port.js';
import { Session } from './session.js';
import { SETTINGS, type HalSettings, type SettingName } from './settings.js';
import { Transmitter } from './transmitter.js';

const CLOSE_LIMIT_MS = 4000;
const NO_DTR =
  'this port has no DTR, so a stop waits for the text inside the modem: in CLOVER up to ' +
  `${MODES.clover.windowBytes} bytes, which can be 30 s or more on the air`;

/** Changed in mid-flight, these would break the link or alter what the waiting text means. */
const FIXED_WHILE_SENDING: readonly SettingName[] = [
  'dataMode',
  'ita2',
  'amtorLowerCase',
  'fiveCharacterBlocks',
  'bias',
  'cloverCrcMask',
  'pactorCrcMask',
];

/** A DSP4100 or a DXP38. */
export class Hal implements Device {
  description = description;
  readonly status: Status;
  readonly rxData: RxData;
  readonly ptt: Ptt = { set: (keyed) => (keyed ? this.transmitter.sender.hold() : this.stopTransmitting()) };
  readonly txData: TxData;
  readonly settings: Settings<HalSettings, HalReadings>;
  readonly actions: Actions<HalActions>;

  private readonly reporter = new StatusReporter();
  private readonly session: Session;
  private readonly configuration: Configuration;
  private readonly transmitter: Transmitter;
  private readonly arq: ArqLink;
  private closing?: Promise<void>;

  private constructor(
    transport: Transport,
    private readonly context: OpenContext,
  ) {
    const status = (this.status = this.reporter);
    const rxData = (this.rxData = new EventEmitter<{ data: [bytes: Uint8Array] }>());
    const session = (this.session = new Session(transport, context, {
      status,
      setUp: () => this.setUp(),
      textDelayMs: () => this.transmitter.textDelayMs(),
      maxSilenceMs: () => this.transmitter.maxSilenceMs(),
    }));
    const configuration = (this.configuration = new Configuration(session, context.log));
    const transmitter = (this.transmitter = new Transmitter(session, configuration, status, context));
    const link = (this.arq = new ArqLink(session, configuration, transmitter, context.clock));
    session.port.on('received', (bytes) => session.state === 'ready' && rxData.emit('data', bytes));

    const writers = Object.fromEntries(
      (Object.keys(SETTINGS) as SettingName[]).map((name) => [
        name,
        (value: Value) => this.write(name, value),
      ]),
    ) as SettingWriters<HalSettings>;
    const handlers = operations({ session, configuration, transmitter, link, status });
    this.txData = transmitter.sender;
    const settings = (this.settings = new SettingStore<HalSettings, HalReadings>(
      () => this.description,
      writers,
      readers(session, configuration, context.clock),
    ));
    configuration.on('withdrawn', (name) => settings.learn(name, configuration.wanted[name]));
    this.actions = new ActionRunner(() => this.description.actions, context.unlock, handlers);
  }

  static async open(transport: Transport, context: OpenContext): Promise<Hal> {
    const modem = new Hal(transport, context);
    await modem.session.start();
    if (!(await modem.session.port.hasDtr())) context.log('warn', NO_DTR);
    if (modem.session.state !== 'at-mode') return modem;
    if (!context.unlock.some((name) => name in AT_ACTIONS)) {
      await modem.session.end();
      throw inAtMode();
    }
    modem.reporter.report({ identity: AT_IDENTITY });
    return modem;
  }

  get link(): Link {
    return this.arq;
  }

  get secondaryPort(): SecondaryPort | undefined {
    return this.description === DXP38 ? undefined : secondaryPort(this.session, this.configuration);
  }

  stopTransmitting(): Promise<void> {
    return this.transmitter.stopAll();
  }

  close(): Promise<void> {
    this.closing ??= within(this.context.clock, CLOSE_LIMIT_MS, this.leave().catch(ignore), ignore).then(() =>
      this.session.end(),
    );
    return this.closing;
  }

  /** Nobody will be there to watch a link, and the next program expects 9600 baud. */
  private async leave(): Promise<void> {
    const { session } = this;
    const stopped = this.stopTransmitting();
    // From here on nothing new may start, so this overtakes whatever waits, and ends the session in the same turn.
    const parting = async () => {
      await this.configuration.change({ answerCalls: false });
      if (this.transmitter.activity) await session.command('abort');
      await session.changeBaudRate(RESET_BAUD_RATE);
      await session.end();
    };
    await Promise.all([stopped, session.run(parting, { priority: 'urgent' })]);
  }

  private async setUp(): Promise<void> {
    const { port } = this.session;
    this.description = (await isDsp4100(port)) ? DSP4100 : DXP38;
    this.configuration.isDxp38 = this.description === DXP38;
    // Revision D added these, and the DXP38 stays at revision C (§3).
    if (this.configuration.isDxp38) this.session.repertoire.exclude('alternateMycall', 'alternateCall');
    const version = DECODERS.firmwareVersion(await port.ask('firmwareVersion'));
    this.reporter.report({ identity: `${this.description.name}, firmware ${version}` });
    await this.configuration.restore();
  }

  private write(name: SettingName, value: Value): Promise<void> {
    const { configuration } = this;
    const write = async () => {
      if (value === configuration.wanted[name]) return;
      if (isCommand(name)) this.session.repertoire.require(name);
      if (FIXED_WHILE_SENDING.includes(name)) this.transmitter.requireIdle(`changing ${name}`);
      if (name === 'dataMode') await this.arq.selectMode(value as HalMode);
      else await configuration.change({ [name]: value });
    };
    return this.session.run(write, { inAtMode: true });
  }
}
