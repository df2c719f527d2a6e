import { ignore } from '@rigport/core';
import type { RigctldSession } from './session.js';
import type { RadioState } from '../protocol/dump-state.js';

/** rigctld answers reads from a cache that lasts 500 ms in Hamlib 4 and 1 s in 5. */
const LONGEST_LIFETIME_MS = 1050;
/** The Kenwood back end keeps the radio's VFO, split and PTT for 500 ms more, and in 4.5.4 nothing clears that. */
const KENWOOD_STATUS_MS = 520;
/** Some radios take a moment before they show what they were told. */
const SECOND_LOOK_MS = 200;
const NO_BYPASS = "rigctld's cache may hide a change for up to a second";

/** The way past rigctld's cache, which hides the operator's hand and repeats a setter that the radio ignored. */
export class Cache {
  private constructor(
    private readonly session: RigctldSession,
    /** 0 where there is no cache, or no way to switch it off. */
    private readonly lifetimeMs: number,
    private readonly statusLifetimeMs: number,
  ) {}

  static async of(session: RigctldSession, { version, isKenwood }: RadioState): Promise<Cache> {
    // Every rigctld that names its version has the cache's commands. An older one would not answer them.
    const [lifetimeMs = 0] = (version && (await session.askIfAble(['get_cache'], NO_BYPASS))) || [];
    return new Cache(session, Number(lifetimeMs), isKenwood ? KENWOOD_STATUS_MS : 0);
  }

  /** Switches the cache off for some work. Call it within an operation. */
  async bypass<T>(work: () => Promise<T>): Promise<T> {
    const { session, lifetimeMs } = this;
    if (lifetimeMs === 0) return work();
    const restore = ['set_cache', lifetimeMs] as const;
    session.port.farewell = restore;
    try {
      await session.askIfAble(['set_cache', 0], NO_BYPASS);
      return await work();
    } finally {
      await session.askIfAble(restore, NO_BYPASS).catch(ignore);
      session.port.farewell = undefined;
    }
  }

  /** Waits until the next look at VFO, split or PTT reaches the radio. */
  async outwaitStatus(): Promise<void> {
    const leftMs =
      this.session.port.statusAskedAtMs + this.statusLifetimeMs - this.session.port.clock.nowMs();
    if (leftMs > 0) await this.session.port.pause(leftMs);
  }

  /** A VFO operation does not clear the cache, which goes on showing the radio as it was before. */
  outwait(): Promise<void> {
    return this.session.port.pause(LONGEST_LIFETIME_MS);
  }

  /** Whether the radio shows what it was told, at the first look or the second. */
  async confirms(look: () => Promise<boolean>): Promise<boolean> {
    return (await look()) || this.session.port.pause(SECOND_LOOK_MS).then(look);
  }
}
