import { ignore, requireTransmittable, RigportError, tolerating } from '@rigport/core';
import type { Command } from '../protocol/codec.js';
import { refusal } from '../session/dial.js';
import type { RigctldSession } from '../session/session.js';
import { showsKeyed, type Radio } from '../session/radio.js';
import type { RadioSettings } from './settings.js';

/** A key-up that follows `ascertain` this closely does not look at the radio again. */
const SURE_FOR_MS = 100;

/** Everything that keys the radio, and what is made sure of first. */
export class Key {
  private readonly session: RigctldSession;
  private sureAtMs = -Infinity;

  constructor(
    private readonly radio: Radio,
    private readonly settings: RadioSettings,
  ) {
    this.session = radio.session;
  }

  async ascertain(): Promise<void> {
    await this.session.run(() => this.makeSure());
    this.sureAtMs = this.session.port.clock.nowMs();
  }

  key(): Promise<void> {
    return this.transmit(['set_ptt', 1], async (overtaken) => {
      this.session.heldByUs = true;
      if (await this.shows(true, () => overtaken.aborted)) return;
      await this.session.release();
      throw new RigportError('rejected', 'the radio does not show the key-up that rigctld has confirmed');
    });
  }

  /** Resolves once the cycle has begun. Polling sees its end. */
  runTuner(): Promise<void> {
    return this.transmit(['vfo_op', 'TUNE'], () => this.radio.cache.outwait());
  }

  async unkey(): Promise<void> {
    const { session } = this;
    const { heldByUs } = session;
    session.overtakeKeyUps();
    if (!this.radio.ptt.settable) return;
    await session.release();
    if (!heldByUs || session.isClosing) return;
    const confirm = async () => {
      if (await this.shows(false, () => session.heldByUs)) return;
      session.heldByUs = true;
      session.status.report({ transmitting: true });
      throw new RigportError(
        'rejected',
        'the radio still transmits after the unkey that rigctld has confirmed',
      );
    };
    await session.run(confirm, { priority: 'urgent' });
  }

  /** Whether the radio itself is in that state. True too when it can't tell, or the question has become moot. */
  private async shows(keyed: boolean, isMoot: () => boolean): Promise<boolean> {
    const { cache } = this.radio;
    if (!this.session.hasWorked('get_ptt') || isMoot()) return true;
    const look = async () => {
      await cache.outwaitStatus();
      const shown = await showsKeyed(this.session).catch(tolerating('rejected'));
      return (shown ?? keyed) === keyed || isMoot();
    };
    return cache.bypass(() => cache.confirms(look));
  }

  private transmit(command: Command, started: (overtaken: AbortSignal) => Promise<void>): Promise<void> {
    const { session } = this;
    const { port, status, untilStopped: signal } = session;
    return session.run(async () => {
      await session.unkeying;
      signal.throwIfAborted();
      const isSure = port.clock.nowMs() - this.sureAtMs <= SURE_FOR_MS;
      this.sureAtMs = -Infinity;
      if (!isSure) await this.makeSure();
      requireTransmittable(this.radio.description.frequency, status.state.tuning);
      signal.throwIfAborted();
      const wasTransmitting = status.state.transmitting;
      status.report({ transmitting: true });
      try {
        await session.ask(command, { signal });
      } catch (error) {
        // A refusal does not prove that nothing was keyed.
        if (!wasTransmitting && !signal.aborted) await session.release().catch(ignore);
        throw error;
      }
      await started(signal);
    });
  }

  private async makeSure(): Promise<void> {
    const { radio, settings } = this;
    await radio.cache.outwaitStatus();
    await radio.cache.bypass(async () => {
      await radio.readPtt();
      const dial = radio.dial.ascertain();
      // The power is read in any case, so that one refusal tells of all that has changed.
      await dial.catch(ignore);
      const powerRose = await settings.ascertainPower();
      await dial;
      if (powerRose) throw refusal(`the radio's power has been raised to ${settings.get('rfPower')} of full`);
    });
  }
}
