import { isDeepStrictEqual } from 'node:util';
import { EventEmitter, type Log, type SettingTable } from '@rigport/core';
import { isRefusal, type Words } from '../protocol/codec.js';
import { commandNamed, COMMANDS, type CommandName, type Engine } from '../description/opcodes.js';
import { MODES } from '../description/modes.js';
import { commandsFor, type Wanted } from '../protocol/settings.js';
import { SETTING_NAMES, SETTINGS, type KnownSettings, type SettingName } from '../description/settings.js';

const DEFAULTS = Object.fromEntries(
  Object.entries(SETTINGS as SettingTable).map(([name, spec]) => [name, spec.default]),
) as KnownSettings;

/** Revision D gives these as off because firmware 5.1 dropped them. What a DXP38 starts with, it does not say. */
const WITHDRAWN = ['autoPower', 'autoCwId', 'monitor'] as const;

interface Commander {
  readonly state: string;
  command(name: CommandName, words?: Words): Promise<Words>;
}

/**
 * What the modem is to hold, and the commands that make it so. A setting for the engine that is not running waits
 * until that is selected. Every method is for use inside `Session.run`.
 */
export class HeldSettings extends EventEmitter<{ withdrawn: [name: SettingName] }> {
  wanted: Wanted = { ...DEFAULTS, answerCalls: false };
  isDxp38 = false;
  engine?: Engine;

  private readonly held = new Map<CommandName, Words | undefined>();
  private selected?: CommandName;

  constructor(
    private readonly session: Commander,
    private readonly log: Log,
  ) {
    super();
  }

  /** If the modem refuses, what was wanted before holds again. */
  async change(changes: Partial<Wanted>): Promise<void> {
    const before = this.wanted;
    this.wanted = { ...before, ...changes };
    if (this.session.state === 'at-mode') return;
    try {
      await this.apply(before.dataMode === this.wanted.dataMode ? 'strictly' : 'leniently');
    } catch (error) {
      this.wanted = before;
      // The modem may have taken the commands before the one that it refused.
      if (isRefusal(error)) await this.apply('leniently');
      throw error;
    }
  }

  /** After a reset. */
  async restore(): Promise<void> {
    for (const name of Object.keys(COMMANDS) as CommandName[])
      this.held.set(name, commandNamed(name).factory);
    this.engine = undefined;
    await this.apply('leniently');
  }

  /** After something that may have left the modem in another FSK code. */
  async reselect(): Promise<void> {
    const { select } = MODES[this.wanted.dataMode];
    if (select) await this.session.command(select);
    this.selected = select;
  }

  /** Leniently, a setting that was accepted earlier and is refused now does not keep the modem from working. */
  private async apply(how: 'strictly' | 'leniently'): Promise<void> {
    const { engine, select } = MODES[this.wanted.dataMode];
    if (engine !== this.engine) await this.switchTo(engine);
    if (select !== this.selected) {
      // §3.4 lists two pairs of default tones, and no default filter, so each code may bring its own.
      this.forget('tones', 'filterBandwidthHz');
      await this.reselect();
    }
    for (const [name, words] of commandsFor(this.wanted)) {
      if (isDeepStrictEqual(words, this.held.get(name))) continue;
      const hold = () => this.held.set(name, words);
      await this.session.command(name, words).then(hold, (error: unknown) => {
        if (how === 'strictly' || name === 'answerCalls' || !isRefusal(error)) throw error;
        this.log('warn', error.message);
        this.withdraw(name);
      });
      // Setting the format resets the rest of the secondary port (§2.1).
      if (name === 'secondaryFormat') this.forget('secondaryRate', 'secondaryOutputs');
    }
  }

  /** Gives up the settings that a refused command stood for, so that none is shown that the modem does not hold. */
  private withdraw(command: CommandName): void {
    const wordsFor = (wanted: Wanted) => new Map(commandsFor(wanted)).get(command);
    for (const name of SETTING_NAMES) {
      const without = { ...this.wanted, [name]: DEFAULTS[name] };
      if (name === 'dataMode' || isDeepStrictEqual(wordsFor(without), wordsFor(this.wanted))) continue;
      this.wanted = without;
      this.emit('withdrawn', name);
    }
    this.held.set(command, wordsFor(this.wanted));
  }

  private async switchTo(engine: Engine): Promise<void> {
    await this.session.command(engine === 'clover' ? 'selectClover' : 'selectFsk');
    this.engine = engine;
    this.selected = undefined;
    // The manual does not say that parameters outlast the switch. The secondary port's are left alone, as it may be in use.
    for (const [name, words] of this.held) {
      if (!name.startsWith('secondary') && !isDeepStrictEqual(words, commandNamed(name).factory))
        this.forget(name);
    }
    this.forget('answerCalls', ...(this.isDxp38 ? WITHDRAWN : []));
  }

  private forget(...names: CommandName[]): void {
    for (const name of names) this.held.delete(name);
  }
}
