import { RigportError, toRigportError, type Link, type LinkState } from '@rigport/core';
import type { Session } from '../session/session.js';
import type { EngineLine } from './tx-data.js';
import type { Unit } from '../session/unit.js';

const NEEDS_LINK_MODE = 'links need the data mode amtor, pactor, or packet radio without nativeKiss';

/** The `link` capability, for AMTOR, PACTOR and packet radio alike. */
export class LinkControl implements Link {
  readonly on: Link['on'];
  readonly once: Link['once'];
  readonly off: Link['off'];

  constructor(
    private readonly unit: Unit,
    private readonly session: Session,
    private readonly line: EngineLine,
  ) {
    const { link } = unit;
    this.on = link.on.bind(link);
    this.once = link.once.bind(link);
    this.off = link.off.bind(link);
  }

  get state(): LinkState {
    return this.unit.link.state;
  }

  get eightBitClean(): boolean {
    const { linking, alphabet } = this.session.engine;
    return linking !== undefined && alphabet === undefined;
  }

  async connect(call: string): Promise<void> {
    const { unit, session } = this;
    const target = call.trim().toUpperCase();
    const { answered } = await session.runKeyUp(async (signal) => {
      const { linking } = session.engine;
      if (!linking) throw new RigportError('rejected', NEEDS_LINK_MODE);
      const remoteCall = linking.remoteCall(target);
      this.line.requireSettled();
      await session.requireIdle('a call');
      await this.line.prepare();
      // Preparing polls, and may have found a caller.
      if (unit.link.active) await session.requireIdle('a call');
      signal.throwIfAborted();
      unit.transmitting = true;
      const answered = unit.link.calling(remoteCall);
      await linking.call(target).catch((error: unknown) => {
        const { code, message } = toRigportError(error);
        throw code === 'rejected' ? new RigportError('protocol', message) : error;
      });
      // In a box, so that the task ends without waiting for it.
      return { answered };
    });
    await answered;
  }

  /** In a mode without links it takes effect on the change to one that has them. */
  listen(enabled: boolean): Promise<void> {
    const { unit, session } = this;
    return session.run(async () => {
      const { engine } = session;
      if (enabled === this.state.listening) return;
      if (enabled) engine.linking?.requireOwnCall();
      if (enabled && engine.linking) await this.line.prepare();
      // A call that has just been answered is a link like any other.
      if (engine.linking && !enabled) await engine.poll();
      unit.link.setListening(enabled);
      if (engine.linking && !unit.link.active) await engine.refresh();
    });
  }

  async disconnect(): Promise<void> {
    const { link, sender } = this.unit;
    if (link.linked) await link.disconnecting();
    else if (link.active) await sender.stop();
  }
}
