import {
  EventEmitter,
  RigportError,
  StatusReporter,
  type Clock,
  type Json,
  type Log,
  type OpenContext,
  type SettingStore,
  type TextSender,
  type Transport,
} from '@rigport/core';
import { toBytes } from './codec/bytes.js';
import { decodeControlCharacters, hostString, modeCode, type Tones } from './codec/hf-host.js';
import type { DspcomSettings, READINGS } from './description/settings.js';
import { HfHostPort } from './hf-host-port.js';
import { HfTerminalPort } from './hf-terminal-port.js';
import { LinkProgress } from './link-progress.js';
import { Navigator } from './navigator.js';
import { TncPort } from './tnc-port.js';
import { Wire } from './wire.js';

export type DspcomReadings = Record<keyof typeof READINGS, Json>;
export type Store = SettingStore<DspcomSettings, DspcomReadings>;

export const MAX_PACTOR_CALL_LENGTH = 8;
/** The listen modes answer calls. While they serve to receive broadcasts, the unit goes by names that nobody calls. */
export const IDENTITIES = [
  { setting: 'mycall', command: 'ec', alias: 'QQ0QQQ' },
  { setting: 'selcal', command: 'es', alias: 'QQQQ' },
] as const;

/** What the engines and controls of one open unit share: a port for each dialect, and what is known. */
export class Unit extends EventEmitter<{ data: [bytes: Uint8Array]; frame: [frame: Uint8Array] }> {
  readonly clock: Clock;
  readonly log: Log;
  readonly wire: Wire;
  readonly navigator: Navigator;
  readonly host: HfHostPort;
  readonly terminal: HfTerminalPort;
  readonly tnc: TncPort;
  readonly status = new StatusReporter();
  readonly link = new LinkProgress();

  controlCharacters = decodeControlCharacters('');
  /** The unit keeps tones for each mode. Those that the user chose go with them from mode to mode. */
  chosenTones: Partial<Tones> = {};
  scanning = false;

  /** @param parts are made later, since they need the unit in turn */
  constructor(
    transport: Transport,
    { clock, log }: OpenContext,
    private readonly parts: { settings(): Store; sender(): TextSender },
  ) {
    super();
    this.clock = clock;
    this.log = log;
    this.wire = new Wire(transport, clock);
    this.navigator = new Navigator(this.wire);
    this.host = new HfHostPort(this.wire, this.navigator);
    this.terminal = new HfTerminalPort(this.wire);
    this.tnc = new TncPort(this.wire, this.navigator);
  }

  get settings(): Store {
    return this.parts.settings();
  }

  get sender(): TextSender {
    return this.parts.sender();
  }

  get transmitting(): boolean {
    return this.status.state.transmitting;
  }

  set transmitting(transmitting: boolean) {
    this.status.report({ transmitting });
  }

  received(data: string): void {
    if (data) this.emit('data', toBytes(data));
  }

  linkEnded(failure?: RigportError): void {
    this.sender.discard(failure ?? new RigportError('cancelled', 'the other station ended the link'));
    this.link.end(failure);
  }

  /** Gives the HF side its call sign and selcal, or their aliases. */
  async identify(as: 'itself' | 'alias'): Promise<void> {
    for (const { setting, command, alias } of IDENTITIES) {
      const own = this.settings.get(setting);
      if (own === undefined || own.length > MAX_PACTOR_CALL_LENGTH) continue;
      const name = as === 'alias' ? alias : own;
      const holds = async () => (await this.host.ask(command, 'string')) === name;
      if (!(await holds())) await this.host.setVerified(command, hostString(name), holds);
    }
  }

  /** Leaves the unit in HF host mode with no mode selected and nothing buffered, confirmed to be off the air. */
  async silenceHf(): Promise<void> {
    const { host, navigator } = this;
    for (const throughTerminal of [false, true, true]) {
      // Host mode has no command that breaks a link. If a change of mode does not, terminal mode's QUIT will.
      if (throughTerminal) await navigator.reach('hf-terminal');
      await navigator.reach('hf-host');
      await host.tell('mm', modeCode('host')).catch(unlessRefused);
      await host.tell('bc');
      const { sending, linked } = await host.status();
      if (!sending && !linked) return;
    }
    throw new RigportError('timeout', 'the DSPCOM goes on transmitting although told to stop: switch it off');
  }
}

/** For `catch`, where a refusal is an acceptable answer. */
export function unlessRefused(error: unknown): void {
  if (!(error instanceof RigportError && error.code === 'rejected')) throw error;
}
