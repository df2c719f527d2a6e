import { ignore, isRigportError, RigportError, type ErrorCode } from '@rigport/core';
import type { Command } from './codec.js';
import { closed, type Connection } from './connection.js';
import type { PttAbility } from './description.js';

/** How rigctld answers `set_ptt` when it has no way to key. */
const NO_PTT: readonly ErrorCode[] = ['invalid-argument', 'unsupported'];

/** Everything that keys the radio or learns that it is keyed. */
export class Key {
  ability: PttAbility = { settable: true, readable: true };

  /** Aborted by every unkey, so that no earlier key-up outlives one. */
  private keyUps = new AbortController();
  private unkeying: Promise<void> = Promise.resolve();
  private heldByUs = false;
  private closing = false;

  constructor(private readonly connection: Connection) {}

  /** False when rigctld has no PTT, which in protocol 0 nothing else shows. */
  unkeyIfAble(): Promise<boolean> {
    return this.release().then(
      () => true,
      (error: unknown) => {
        if (NO_PTT.some((code) => isRigportError(error, code))) return false;
        throw error;
      },
    );
  }

  async learnAbility(settable: boolean): Promise<void> {
    const readable =
      settable &&
      (await this.connection.ask(['get_ptt']).then(
        () => true,
        (error: unknown) => !isRigportError(error, 'unsupported'),
      ));
    this.ability = { settable, readable };
  }

  /** @param permit throws if the radio may not transmit where it is by then */
  key(permit: () => void): Promise<void> {
    return this.transmit(['set_ptt', 1], permit, () => {
      this.heldByUs = true;
    });
  }

  /** Resolves once the cycle has begun. Polling sees its end. */
  runTuner(permit: () => void): Promise<void> {
    return this.transmit(['vfo_op', 'TUNE'], permit, (signal) => this.connection.outwaitCache(signal));
  }

  unkey(): Promise<void> {
    this.keyUps.abort(new RigportError('cancelled', 'an unkey overtook this key-up'));
    if (!this.closing) this.keyUps = new AbortController();
    return this.ability.settable ? this.release() : Promise.resolve();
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

  private transmit(
    command: Command,
    permit: () => void,
    started: (signal: AbortSignal) => Promise<void> | void,
  ): Promise<void> {
    const { connection } = this;
    const { signal } = this.keyUps;
    return connection.run(async (operationSignal) => {
      await this.unkeying;
      signal.throwIfAborted();
      permit();
      const wasTransmitting = connection.status.state.transmitting;
      connection.status.report({ transmitting: true });
      try {
        await connection.ask(command, { signal });
      } catch (error) {
        // A refusal does not prove that nothing was keyed.
        if (!wasTransmitting && !signal.aborted) await this.release().catch(ignore);
        throw error;
      }
      await started(operationSignal);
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
