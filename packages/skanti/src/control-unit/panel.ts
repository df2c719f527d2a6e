import { RigportError, type Value } from '@rigport/core';
import { KEY } from './codec.js';
import type { Session } from './session.js';

/** Wraps an operation that must not be repeated after a fault: the link is still recovered, and then it fails. */
export function once<Arguments extends unknown[], T>(
  operation: (...values: Arguments) => Promise<T>,
): (...values: Arguments) => Promise<T> {
  let begun = false;
  return (...values) => {
    if (begun) {
      throw new RigportError(
        'timeout',
        'the radio did not confirm this command, and sending it twice could do harm; check what it did',
      );
    }
    begun = true;
    return operation(...values);
  };
}

/** The radio's keyboard, with a record of what it is known to hold. */
export class Panel {
  /** By the name of what was set. It lasts only as long as the operator is kept from the panel. */
  readonly held = new Map<string, Value>();

  constructor(private readonly session: Session) {
    session.on('uncertain', () => this.held.clear());
    session.on('transmitterSwitchedOff', () => this.held.delete('transmitter'));
  }

  /** Within an operation: sends keys, or an entry that ends in ENTER, unless they are known to hold. Returns whether it did. */
  async ensure(name: string, keys: string): Promise<boolean> {
    if (this.held.get(name) === keys) return false;
    const { link } = this.session;
    await (keys.endsWith(KEY.enter) ? link.enter(keys.slice(0, -1)) : link.press(keys));
    this.held.set(name, keys);
    return true;
  }

  /** Within an operation that is run `once`, and so will not begin the entry again. */
  async enterOrAbandon(keys: string): Promise<void> {
    try {
      await this.session.link.enter(keys);
    } catch (error) {
      this.session.abandonEntry();
      throw error;
    }
  }
}
