import { EventEmitter, RigportError, type ChannelAccess, type Packet } from '@rigport/core';
import { SETTINGS } from '../description/settings.js';
import type { Session } from '../session/session.js';
import type { EngineLine } from './tx-data.js';
import type { Unit } from '../session/unit.js';

/** The `packet` capability. */
export class PacketControl extends EventEmitter<{ frame: [frame: Uint8Array] }> implements Packet {
  constructor(
    private readonly unit: Unit,
    private readonly session: Session,
    private readonly line: EngineLine,
  ) {
    super();
    unit.on('frame', (frame) => this.emit('frame', frame));
  }

  send(frame: Uint8Array): Promise<void> {
    const { session } = this;
    const copy = Uint8Array.from(frame);
    return session.runKeyUp(async (signal) => {
      const { framing } = session.engine;
      if (!framing) throw new RigportError('rejected', 'frames need a packet data mode');
      this.line.requireSettled();
      framing.requireSendable(copy);
      await this.line.prepare();
      await framing.send(copy, signal);
    });
  }

  /** KISS allows longer times than the firmware, whose longest then has to do. */
  async configure({ txDelayMs, persistence, slotTimeMs, fullDuplex }: ChannelAccess): Promise<void> {
    const { settings } = this.unit;
    const setTime = async (name: 'packetTxDelayMs' | 'packetSlotTimeMs', timeMs: number | undefined) => {
      const { maximum, multipleOf } = SETTINGS[name];
      if (timeMs !== undefined)
        await settings.set(name, Math.min(maximum, Math.ceil(timeMs / multipleOf) * multipleOf));
    };
    await setTime('packetTxDelayMs', txDelayMs);
    await setTime('packetSlotTimeMs', slotTimeMs);
    if (persistence !== undefined) await settings.set('packetPersistence', persistence);
    if (fullDuplex !== undefined) await settings.set('packetFullDuplex', fullDuplex);
  }
}
