import { isRigportError, Poller, tolerating, toRigportError } from '@rigport/core';
import { OWN_SETTINGS, type RadioDescription } from '../description/index.js';
import { describeRadio, type PttAbility } from '../protocol/describe.js';
import { parseDumpState, type RadioState } from '../protocol/dump-state.js';
import { Cache } from './cache.js';
import { Dial } from './dial.js';
import type { RigctldSession } from './session.js';

/** `undefined` from a radio that can't tell. */
export async function showsKeyed(session: RigctldSession): Promise<boolean | undefined> {
  const values = await session.askIfAble(['get_ptt'], "the radio's own PTT can't be seen");
  return values && Number(values[0]) !== 0;
}

/** The open radio: what it can do, and following its dial and PTT. */
export class Radio {
  description: RadioDescription;
  pollIntervalMs: number = OWN_SETTINGS.pollIntervalMs.default;
  readonly poller: Poller;
  readonly dial: Dial;

  private constructor(
    readonly session: RigctldSession,
    readonly state: RadioState,
    readonly ptt: PttAbility,
    readonly cache: Cache,
  ) {
    this.description = describeRadio(state, ptt, OWN_SETTINGS.ignoreTransmitRanges.default);
    this.poller = new Poller(
      session.port,
      () => this.pollIntervalMs,
      () => this.poll(),
    );
    this.dial = new Dial(session, cache, { ...state, hasSplit: () => this.description.frequency.split });
  }

  static async open(session: RigctldSession): Promise<Radio> {
    // First, because it decides the form of every command, and rigctld sends dump_state's tail only after it.
    session.port.vfoMode =
      (await session.askIfAble(['chk_vfo'], 'rigctld is taken to run without -o'))?.[0] === '1';
    // These refusals mean that rigctld has no PTT, which in protocol 0 nothing else shows.
    const unkeyed = await session.ask(['set_ptt', 0]).catch(tolerating('invalid-argument', 'unsupported'));
    const state = parseDumpState(await session.ask(['dump_state']));
    const cache = await Cache.of(session, state);
    const settable = unkeyed !== undefined && state.hasPtt !== false;
    const readable = settable && (await showsKeyed(session)) !== undefined;

    const radio = new Radio(session, state, { settable, readable }, cache);
    const { dial } = radio;
    session.status.report({
      identity: [`Hamlib model ${state.model}`, state.version].filter(Boolean).join(', '),
    });
    dial.readable = !isRigportError(await radio.look(() => dial.readTuning()), 'unsupported');
    if (radio.description.modes) await radio.look(() => dial.readMode());
    radio.poller.restart();
    return radio;
  }

  /** Call it within an operation. */
  async readPtt(): Promise<void> {
    const { session } = this;
    const transmitting = this.ptt.settable ? await showsKeyed(session) : undefined;
    if (transmitting === undefined) return;
    // A radio that misreports our key would otherwise stay on the air with nobody watching it.
    if (session.heldByUs && !transmitting) await session.release();
    else session.status.report({ transmitting });
  }

  private async poll(): Promise<void> {
    await this.look(() => this.readPtt());
    await this.look(() => this.dial.readTuning());
    if (this.description.modes) await this.look(() => this.dial.readMode());
  }

  /** Reads something behind all other work. Returns a refusal, after which the last value stands. */
  private async look(read: () => Promise<unknown>): Promise<unknown> {
    const { session } = this;
    return session.run(read, { priority: 'background' }).catch((error: unknown) => {
      if (session.status.closed) throw error;
      if (!isRigportError(error, 'unsupported'))
        session.surprise(`the last value stands: ${toRigportError(error).message}`);
      return error;
    });
  }
}
