import { isDeepStrictEqual } from 'node:util';
import {
  EventEmitter,
  isRigportError,
  type RigportError,
  type SettingTable,
  type Value,
} from '@rigport/core';
import { isRefusal, type Words } from '../protocol/codec.js';
import { commandNamed, COMMANDS, type CommandName, type Engine } from '../description/opcodes.js';
import { MODES } from '../description/modes.js';
import { carriedBy, commandsFor, tonesOf, type Wanted } from '../protocol/settings.js';
import { SETTING_NAMES, SETTINGS, type KnownSettings, type SettingName } from '../description/settings.js';
import { Unanswered } from './exchange.js';

const DEFAULTS = {
  ...Object.fromEntries(Object.entries(SETTINGS as SettingTable).map(([name, spec]) => [name, spec.default])),
  markHz: undefined,
  spaceHz: undefined,
} as KnownSettings;

/** Revision D gives these as off because firmware 5.1 dropped them. What earlier firmware starts with, it does not say. */
const WITHDRAWN = ['autoPower', 'autoCwId', 'monitor'] as const;

interface Commander {
  readonly state: string;
  command(name: CommandName, words?: Words): Promise<Words>;
  surprise(message: string): void;
}

/**
 * What the modem is to hold, and the commands that make it so. A setting for the engine that is not running waits
 * until that is selected. Every method is for use inside `Session.run`.
 */
export class HeldSettings extends EventEmitter<{ applied: [] }> {
  wanted: Wanted = { ...DEFAULTS, answerCalls: false };
  hasEarlyFirmware = false;
  engine?: Engine;

  private readonly held = new Map<CommandName, Words | undefined>();
  /** These are sent again only when a client asks for it, or after a reset. */
  private readonly failing = new Set<CommandName>();
  private unknown: readonly string[] = [];
  private selected?: CommandName;

  constructor(private readonly session: Commander) {
    super();
  }

  /** What clients are told: nothing, if the modem may hold something else. */
  shown(name: SettingName): Value | undefined {
    if (this.unknown.includes(name)) return undefined;
    return name === 'markHz' || name === 'spaceHz' ? tonesOf(this.wanted)[name] : this.wanted[name];
  }

  /** If the modem refuses, what was wanted before holds again. */
  async change(changes: Partial<Wanted>): Promise<void> {
    const before = this.wanted;
    this.wanted = { ...before, ...changes };
    if (this.session.state === 'at-mode') return;
    try {
      await this.apply(Object.keys(changes));
    } catch (error) {
      this.wanted = before;
      // The modem may have taken the commands before the one that it refused.
      if (isRefusal(error)) await this.apply();
      throw error;
    }
  }

  /** After a reset. */
  async restore(): Promise<void> {
    for (const name of Object.keys(COMMANDS) as CommandName[])
      this.held.set(name, commandNamed(name).factory);
    this.failing.clear();
    this.engine = undefined;
    await this.apply();
  }

  /** After something that may have cut a change short, or left the modem in another FSK code. */
  async reselect(): Promise<void> {
    await this.apply();
    if (this.selected) await this.session.command(this.selected);
  }

  /** Only what a client has just asked for may fail. Any other refusal costs its setting, and the rest goes on. */
  private async apply(askedFor: readonly string[] = []): Promise<void> {
    const { engine, select } = MODES[this.wanted.dataMode];
    if (engine !== this.engine) await this.switchTo(engine);
    if (select && select !== this.selected) {
      // §3.4 lists two pairs of default tones, and no default filter, so each code may bring its own.
      this.forget('tones', 'filterBandwidthHz');
      this.selected = undefined;
      await this.session.command(select);
      this.selected = select;
    }
    for (const [name, words] of commandsFor(this.wanted)) {
      if (isDeepStrictEqual(words, this.held.get(name))) continue;
      const mayFail =
        name === 'answerCalls' || carriedBy(name, this.wanted).some((key) => askedFor.includes(key));
      if (!mayFail && this.failing.has(name)) continue;
      await this.give(name, words).catch((error: unknown) => {
        if (mayFail || !isRefusal(error)) throw error;
        this.withdraw(name, error);
      });
    }
    this.unknown = commandsFor(this.wanted).flatMap(([name, words]) =>
      isDeepStrictEqual(words, this.held.get(name)) ? [] : carriedBy(name, this.wanted),
    );
    this.emit('applied');
  }

  private async give(name: CommandName, words: Words): Promise<void> {
    const before = this.held.get(name);
    // Setting the format resets the rest of the secondary port (§2.1).
    if (name === 'secondaryFormat') this.forget('secondaryRate', 'secondaryOutputs');
    this.forget(name);
    try {
      await this.session.command(name, words);
      this.held.set(name, words);
      this.failing.delete(name);
    } catch (error) {
      const unchanged = isRigportError(error, 'unsupported')
        ? (before ?? commandNamed(name).factory)
        : before;
      if (isRefusal(error) && !(error instanceof Unanswered)) this.held.set(name, unchanged);
      throw error;
    }
  }

  private withdraw(command: CommandName, error: RigportError): void {
    this.session.surprise(`a setting is not in effect: ${error.message}`);
    this.failing.add(command);
    const names = SETTING_NAMES.filter((name) => carriedBy(command, this.wanted).includes(name));
    this.wanted = { ...this.wanted, ...Object.fromEntries(names.map((name) => [name, DEFAULTS[name]])) };
  }

  private async switchTo(engine: Engine): Promise<void> {
    this.engine = this.selected = undefined;
    await this.session.command(engine === 'clover' ? 'selectClover' : 'selectFsk');
    this.engine = engine;
    // The manual does not say that parameters outlast the switch. The secondary port's are left alone, as it may be in use.
    for (const [name, words] of this.held) {
      if (!name.startsWith('secondary') && !isDeepStrictEqual(words, commandNamed(name).factory))
        this.forget(name);
    }
    this.forget('answerCalls', ...(this.hasEarlyFirmware ? WITHDRAWN : []));
  }

  private forget(...names: CommandName[]): void {
    for (const name of names) this.held.delete(name);
  }
}
