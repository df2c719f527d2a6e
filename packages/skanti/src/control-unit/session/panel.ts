import { RigportError, type Value } from '@rigport/core';
import { failed } from '../port/errors.js';
import { KEY } from '../protocol/commands.js';
import type { Session } from './session.js';

/** The radio's keyboard, with a record of what it is known to hold. */
export class Panel {
  /** By the name of what was set. It lasts only as long as the operator is kept from the panel. */
  readonly held = new Map<string, Value>();
  /** The keys of each setting that the radio has confirmed, oldest first. */
  private readonly confirmed = new Map<string, string>();

  constructor(private readonly session: Session) {
    session.on('uncertain', () => this.held.clear());
    session.on('lacks', (key) =>
      this.confirmed.forEach((keys, name) => keys.includes(key) && this.forget(name)),
    );
    session.on('transmitterSwitchedOff', () => this.forget('transmitter'));
  }

  /** Within an operation: sends keys, or an entry that ends in ENTER, unless they are known to hold. Returns whether it did. */
  async ensure(name: string, keys: string): Promise<boolean> {
    if (this.held.get(name) === keys) return false;
    await (keys.endsWith(KEY.enter) ? this.enter(keys.slice(0, -1)) : this.session.port.confirm(keys));
    this.forget(name);
    this.held.set(name, keys);
    this.confirmed.set(name, keys);
    return true;
  }

  /** Within an operation: sets again all that has been confirmed. */
  async restore(): Promise<void> {
    for (const [name, keys] of [...this.confirmed]) await this.ensure(name, keys);
  }

  /** Wraps an operation that must not be repeated after a fault: contact is still restored, and then it fails. */
  once<Arguments extends unknown[], T>(
    operation: (...values: Arguments) => Promise<T>,
  ): (...values: Arguments) => Promise<T> {
    let begun = false;
    return async (...values) => {
      if (begun) {
        throw new RigportError(
          'timeout',
          'the radio did not confirm this command, and sending it twice could do harm; check what it did',
        );
      }
      // A radio that has been switched off and on, or is being typed on, is found out while that costs nothing.
      await this.session.provePriority();
      begun = true;
      return operation(...values);
    };
  }

  runOnce<T>(operation: () => Promise<T>): Promise<T> {
    return this.session.run(this.once(operation));
  }

  forget(name: string): void {
    this.held.delete(name);
    this.confirmed.delete(name);
  }

  /**
   * Within an operation: sends a command with its digits, and ENTER only if the radio is known to have each of them
   * exactly once. No key is documented to discard an entry, so one that is in doubt is abandoned.
   */
  async enter(keys: string): Promise<void> {
    const { port } = this.session;
    try {
      await port.confirm(keys);
      await port.confirm(KEY.enter);
    } catch (error) {
      // A command that is refused opens no entry.
      if (!failed(error, 'refused') || error.key !== keys[0] || keys.includes(keys.charAt(0), 1))
        this.session.abandonEntry();
      throw error;
    }
  }
}
