import { ignore, isRigportError, RigportError, tolerating, type ErrorCode } from '@rigport/core';
import type { Cache } from './cache.js';
import type { Command } from './codec.js';
import { closed, type Connection } from './connection.js';
import type { PttAbility } from './description.js';

/** How rigctld answers `set_ptt` when it has no way to key. */
const NO_PTT: readonly ErrorCode[] = ['invalid-argument', 'unsupported'];

/** False when rigctld has no PTT, which in protocol 0 nothing else shows. */
export async function unkeyIfAble(connection: Connection): Promise<boolean> {
  return (await connection.ask(['set_ptt', 0]).catch(tolerating(...NO_PTT))) !== undefined;
}

/** Everything that keys the radio or learns that it is keyed. */
export class Key {
  ability: PttAbility = { settable: true, readable: true };

  /** Aborted by every unkey, so that no earlier key-up outlives one. */
  private keyUps = new AbortController();
  private unkeying: Promise<void> = Promise.resolve();
  private heldByUs = false;
  private closing = false;

  constructor(
    private readonly connection: Connection,
    private readonly cache: Cache,
  ) {}

  async learnAbility(settable: boolean): Promise<void> {
    const readable =
      settable &&
      (await this.connection.ask(['get_ptt']).then(
        () => true,
        (error: unknown) => !isRigportError(error, 'unsupported'),
      ));
    this.ability = { settable, readable };
  }

  /** @param permit rejects if the radio may not transmit where it is by then */
  key(permit: () => Promise<void>): Promise<void> {
    return this.transmit(['set_ptt', 1], permit, async (overtaken) => {
      this.heldByUs = true;
      if (await this.shows(true, () => overtaken.aborted)) return;
      await this.release();
      throw new RigportError('rejected', 'the radio does not show the key-up that rigctld has confirmed');
    });
  }

  /** Resolves once the cycle has begun. Polling sees its end. */
  runTuner(permit: () => Promise<void>): Promise<void> {
    return this.transmit(['vfo_op', 'TUNE'], permit, () => this.cache.outwait());
  }

  async unkey(): Promise<void> {
    this.keyUps.abort(new RigportError('cancelled', 'an unkey overtook this key-up'));
    if (!this.closing) this.keyUps = new AbortController();
    if (!this.ability.settable) return;
    const { connection, heldByUs } = this;
    await this.release();
    if (!heldByUs || this.closing) return;
    const confirm = async () => {
      if (await this.shows(false, () => this.heldByUs)) return;
      this.heldByUs = true;
      connection.status.report({ transmitting: true });
      throw new RigportError(
        'rejected',
        'the radio still transmits after the unkey that rigctld has confirmed',
      );
    };
    await connection.run(confirm, { priority: 'urgent' });
  }

  /** Call it within an operation. */
  async poll(): Promise<void> {
    if (!this.ability.readable) return;
    const [ptt] = await this.connection.ask(['get_ptt']);
    const transmitting = Number(ptt) !== 0;
    // A radio that misreports our key would otherwise stay on the air with nobody watching it.
    if (this.heldByUs && !transmitting) await this.release();
    else this.connection.status.report({ transmitting });
  }

  async close(): Promise<void> {
    this.closing = true;
    this.keyUps.abort(closed());
    if (this.connection.status.state.transmitting) await this.release().catch(ignore);
  }

  /** Whether the radio itself is in that state. True too when it can't tell, or the question has become moot. */
  private async shows(keyed: boolean, isMoot: () => boolean): Promise<boolean> {
    const { connection, cache } = this;
    if (!this.ability.readable || isMoot()) return true;
    const look = async () => {
      await cache.outwaitStatus();
      const values = await connection.ask(['get_ptt']).catch(tolerating('rejected', 'unsupported'));
      return !values || (Number(values[0]) !== 0) === keyed || isMoot();
    };
    return cache.bypass(() => cache.confirms(look));
  }

  private transmit(
    command: Command,
    permit: () => Promise<void>,
    started: (overtaken: AbortSignal) => Promise<void>,
  ): Promise<void> {
    const { connection } = this;
    const { signal } = this.keyUps;
    return connection.run(async () => {
      await this.unkeying;
      signal.throwIfAborted();
      await permit();
      signal.throwIfAborted();
      const wasTransmitting = connection.status.state.transmitting;
      connection.status.report({ transmitting: true });
      try {
        await connection.ask(command, { signal });
      } catch (error) {
        // A refusal does not prove that nothing was keyed.
        if (!wasTransmitting && !signal.aborted) await this.release().catch(ignore);
        throw error;
      }
      await started(signal);
    });
  }

  private release(): Promise<void> {
    const released = this.connection.ask(['set_ptt', 0], { priority: 'urgent' }).then(() => {
      this.heldByUs = false;
      this.connection.status.report({ transmitting: false });
    });
    this.unkeying = released.catch(ignore);
    return released;
  }
}
