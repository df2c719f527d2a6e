import { RigportError, type Alphabet, type TextLine } from '@rigport/core';
import { toText } from '../protocol/bytes.js';
import type { Transceiver } from './frequency.js';
import type { Session } from '../session/session.js';
import type { Unit } from '../session/unit.js';

/** A key-up this soon after `ascertain` does not check again. */
const ASCERTAINED_MS = 250;

/** Gives the text sender whichever engine runs. */
export class EngineLine implements TextLine {
  /** Text accepted now would be checked against one mode and sent in another. */
  modeChanges = 0;
  private ascertainedAtMs = -Infinity;

  constructor(
    private readonly unit: Unit,
    private readonly session: Session,
    private readonly transceiver: Transceiver,
  ) {}

  alphabet(): Alphabet | undefined {
    return this.session.engine.alphabet;
  }

  linked(): boolean {
    return this.unit.link.linked;
  }

  requireReady(): void {
    const { keying, linking } = this.session.engine;
    const { link, settings } = this.unit;
    if (link.state.phase === 'connected') return;
    this.requireSettled();
    if (keying) return;
    const why = linking ? 'needs a link: connect first' : 'sends no text: choose another data mode';
    throw new RigportError(
      'rejected',
      link.linked ? 'the link is ending' : `${settings.get('dataMode')} ${why}`,
    );
  }

  /** Throws while it is uncertain in which mode, or on which frequency, a transmission would go out. */
  requireSettled(): void {
    if (this.modeChanges > 0) throw new RigportError('rejected', 'the data mode is being changed');
    if (this.unit.scanning) throw new RigportError('rejected', 'the scanner is running: stop-scan first');
  }

  ascertain(): Promise<void> {
    return this.session.run(async () => {
      await this.prepare();
      this.ascertainedAtMs = this.unit.port.clock.nowMs();
    });
  }

  /** Within a task, before anything keys: makes sure that the unit and its radio hold what is reported. */
  async prepare(): Promise<void> {
    const { unit, session, transceiver } = this;
    const isFresh = unit.port.clock.nowMs() - this.ascertainedAtMs < ASCERTAINED_MS;
    this.ascertainedAtMs = -Infinity;
    if (isFresh && !transceiver.displaced) return;
    if (unit.link.state.listening) await session.engine.poll();
    if (unit.transmitting) return;
    await session.engine.verify();
    await transceiver.align();
  }

  windowBytes(): number {
    return this.session.engine.windowBytes ?? 0;
  }

  stallMs(): number | undefined {
    return this.session.engine.keying?.stallMs;
  }

  key(signal: AbortSignal): Promise<void> {
    const key = async () => {
      await this.prepare();
      await this.session.engine.keying?.key(signal);
    };
    return this.session.run(key, { signal });
  }

  write(bytes: Uint8Array, signal: AbortSignal): Promise<void> {
    return this.session.run(async () => this.session.engine.write?.(toText(bytes), signal), { signal });
  }

  async unkey(signal: AbortSignal): Promise<void> {
    const { keying } = this.session.engine;
    if (!keying) return;
    await this.session.run(() => keying.unkey(signal), { signal });
  }

  stop(): Promise<void> {
    return this.session.stop(new RigportError('cancelled', 'the transmission was stopped'));
  }
}
