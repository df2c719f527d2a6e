import { isRigportError, RigportError } from '@rigport/core';
import { hasHarmlessArguments, isRefusal, refusal, UNKNOWN_COMMAND, type Words } from '../protocol/codec.js';
import { commandNamed, type CommandName } from '../description/opcodes.js';

/**
 * Which commands the firmware has. It can't know how many arguments follow one that it lacks, and runs them as
 * commands: 0B keys the transmitter, and 0F 00 erases the flash memory.
 */
export class Repertoire {
  private readonly has = new Map<CommandName, boolean>();

  constructor(private readonly exchange: (name: CommandName, words: Words) => Promise<Words>) {}

  exclude(...names: CommandName[]): void {
    for (const name of names) this.has.set(name, false);
  }

  /** Throws if the firmware is known to lack the command. */
  require(name: CommandName): void {
    if (this.has.get(name) === false) throw refusal(name, [commandNamed(name).code, UNKNOWN_COMMAND]);
  }

  async ask(name: CommandName, words: Words): Promise<Words> {
    const { probe } = commandNamed(name);
    if (hasHarmlessArguments(name, words)) return this.exchange(name, words);
    this.require(name);
    const probing = probe && !this.has.has(name);
    if (probing) {
      // Twice, since a refusal that loses its first byte reads as the echo.
      await this.exchange(name, probe);
      await this.exchange(name, probe);
      this.has.set(name, true);
    }
    return this.exchange(name, words).catch((error: unknown) => {
      const lacking = isRigportError(error, 'unsupported');
      if (lacking) this.exclude(name);
      // The arguments have run, or the modem still holds those of the probe. Either calls for a restart.
      if (isRefusal(error) && (lacking || probing)) throw new RigportError('protocol', error.message);
      throw error;
    });
  }
}
