import {
  EventEmitter,
  LinkProgress,
  RigportError,
  StatusReporter,
  tolerating,
  type TextSender,
} from '@rigport/core';
import type { Menu, UnitMode } from '../description/modes.js';
import type { Store } from '../description/settings.js';
import { HfHost } from '../port/hf-host.js';
import { HfTerminal } from '../port/hf-terminal.js';
import { Navigator, type Policy } from '../port/navigator.js';
import { PacketHost } from '../port/packet-host.js';
import type { Port } from '../port/port.js';
import { plain, toBytes } from '../protocol/bytes.js';
import {
  decodeControlCharacters,
  modeCode,
  type FLAGS,
  type Tones,
  type UnitStatus,
} from '../protocol/hf-host.js';
import { terminalCommand } from '../protocol/hf-terminal.js';
import { POLL_CHANNEL } from '../protocol/packet-host.js';

export const MAX_PACTOR_CALL_LENGTH = 8;
/** The listen modes answer calls. While they serve to receive broadcasts, the unit goes by names that nobody calls. */
export const IDENTITIES = [
  { setting: 'mycall', command: 'ec', alias: 'QQ0QQQ' },
  { setting: 'selcal', command: 'es', alias: 'QQQQ' },
] as const;

const SILENCE_ATTEMPTS = 3;
/** By the status's mode, where it is not PACTOR's. */
const QUIT_MENUS: Partial<Record<string, Menu>> = { rtty: 'R', fec: 'A', amtor: 'A' };

/** What the engines and capabilities of one open unit share: a way to speak each dialect, and what is known. */
export class Unit extends EventEmitter<{ data: [bytes: Uint8Array]; frame: [frame: Uint8Array] }> {
  readonly navigator: Navigator;
  readonly host: HfHost;
  readonly terminal: HfTerminal;
  readonly tnc: PacketHost;
  readonly status = new StatusReporter();
  readonly link = new LinkProgress();

  controlCharacters = decodeControlCharacters();
  /** The unit keeps tones for each mode. Those that the user chose go with them from mode to mode. */
  chosenTones: Partial<Tones> = {};
  scanning = false;
  /** Where a power cycle leads; `undefined` when unknown. */
  powerUpMode?: UnitMode;
  /** The flags that rigport has changed for its own sake, as they were found. */
  readonly foundFlags = new Map<keyof typeof FLAGS, boolean>();
  /** Those that the user has set, which stay so. */
  readonly chosenFlags = new Set<string>();
  /** What rigport has changed in the packet firmware, as it was found, by command. */
  readonly foundInFirmware = new Map<string, string | undefined>();
  /** How often in a row each thing that the unit can do without has failed, by its consequence. */
  readonly failures = new Map<string, number>();
  /** How often in a row the settings have not read back. */
  mendings = 0;
  /** Asking the unit for it makes the unit forget it. */
  heardCall = '';

  /** @param parts are made later, since they need the unit in turn */
  constructor(
    readonly port: Port,
    private readonly parts: { settings(): Store; sender(): TextSender; policy(): Policy },
  ) {
    super();
    this.navigator = new Navigator(port, () => this.policy);
    this.host = new HfHost(this.navigator);
    this.terminal = new HfTerminal(this.navigator);
    this.tnc = new PacketHost(this.navigator);
  }

  get settings(): Store {
    return this.parts.settings();
  }

  get sender(): TextSender {
    return this.parts.sender();
  }

  get policy(): Policy {
    return this.parts.policy();
  }

  get transmitting(): boolean {
    return this.status.state.transmitting;
  }

  set transmitting(transmitting: boolean) {
    this.status.report({ transmitting });
  }

  /** As the policy's `optional`, for what is wanted again and again: after so many failures it is not tried any more. */
  async unlessLacking<Result>(
    consequence: string,
    exchange: () => Promise<Result>,
    tries = 1,
  ): Promise<Result | undefined> {
    const failures = this.failures.get(consequence) ?? 0;
    if (failures >= tries) return undefined;
    const outcome = await this.policy.optional(consequence, async () => ({ result: await exchange() }));
    this.failures.set(consequence, outcome ? 0 : failures + 1);
    return outcome?.result;
  }

  /** The user has taken over a flag that rigport may have borrowed. */
  choose(flag: string): void {
    this.chosenFlags.add(flag);
    this.foundFlags.delete(flag as keyof typeof FLAGS);
  }

  received(data: string): void {
    if (data) this.emit('data', toBytes(data));
  }

  /** A link that leaves data unacknowledged has failed, however politely the other station ended it. */
  linkEnded(failure?: RigportError): void {
    const { pendingBytes } = this.sender;
    const ended = 'the other station ended the link';
    const loss = pendingBytes > 0 ? `${ended} with ${pendingBytes} bytes unacknowledged` : undefined;
    this.sender.discard(failure ?? new RigportError('cancelled', ended));
    this.link.end(failure ?? (loss ? new RigportError('rejected', loss) : undefined));
  }

  /** After a power cycle into the Morse keyboard, even the `G` of a poll would be sent. */
  get mayStartInMorse(): boolean {
    return (this.powerUpMode ?? 'cw') === 'cw';
  }

  /** Before data, which terminal mode would take for commands. */
  async makeSureOfPacketHost(): Promise<void> {
    await (this.mayStartInMorse ? this.tnc.knock() : this.tnc.command('G', POLL_CHANNEL));
  }

  /** Gives the HF side its call sign and selcal, or their aliases. */
  async identify(as: 'itself' | 'alias'): Promise<void> {
    for (const { setting, command, alias } of IDENTITIES) {
      const own = this.settings.get(setting);
      if (own === undefined || own.length > MAX_PACTOR_CALL_LENGTH) continue;
      const name = as === 'alias' ? alias : own;
      if (plain(await this.host.ask(command, 'string')) !== plain(name))
        await this.host.set(command, 'string', name);
    }
  }

  /** Leaves the unit in HF host mode with no mode selected and nothing buffered, confirmed to be off the air. */
  async silenceHf(): Promise<void> {
    const { host, navigator, port } = this;
    for (let attempt = 1; ; attempt++) {
      await navigator.reach('hf-host');
      const { sending, linked, mode } = await this.deselect();
      await host.tell('bc');
      if (!sending && !linked) return;
      if (attempt === SILENCE_ATTEMPTS) break;
      // Host mode has no command that breaks a link. Leaving terminal mode says QUIT, which the K and T menus lack.
      await navigator.reach('hf-terminal');
      await port.converse(terminalCommand(QUIT_MENUS[mode] ?? 'P'));
    }
    throw new RigportError('timeout', 'the DSPCOM goes on transmitting although told to stop: switch it off');
  }

  /** In host mode: leaves whatever mode is selected. The manual lists `mm 0` in brackets, so it may do nothing. */
  async deselect(): Promise<UnitStatus> {
    const { host } = this;
    await host
      .ask('mm', 'ack', { argument: modeCode('host'), mayBeLacking: true })
      .catch(tolerating('rejected'));
    const status = await host.status();
    const { mode, standby, listen, sending, linked } = status;
    if (mode === 'ready' && !(standby || listen || sending || linked)) return status;
    if (sending && !linked && !mode.startsWith('cw'))
      await host.ask('er', 'ack', { mayBeLacking: true }).catch(tolerating('rejected'));
    // Unlike `mm 0`, this is promised to clear status byte 1.
    await host.tell('mp').catch(tolerating('rejected'));
    return host.status();
  }
}
