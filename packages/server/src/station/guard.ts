import {
  EventEmitter,
  ignore,
  parseSetting,
  RigportError,
  toRigportError,
  type Clock,
  type Device,
  type ErrorCode,
  type Log,
  type Timer,
} from '@rigport/core';
import { GUARD_SETTINGS, type GuardSettings } from './config.js';
import type { Slot } from './slot.js';

const UNKEY_RETRY_MS = 500;
/** From then on the status shows the key again, however long the driver goes on trying. */
const UNKEY_OVERDUE_MS = 3000;
/** What is over when its work is. A key or a link goes on. */
const SELF_ENDING = ['text', 'packet'];

/** Whoever asks to transmit. */
export interface Owner {
  readonly name: string;
}

/** One spell of transmitting, from the first request to the moment that nothing is keyed or waiting to be. */
interface Spell {
  /** Each with the number of its requests that may still be on the air. */
  readonly owners: Map<Owner, number>;
  readonly stop: AbortController;
  requests: number;
  startMs: number;
  timer?: Timer;
}

/** Every way to transmit goes through here, and so does every way to stop. */
export class TransmitGuard extends EventEmitter<{ change: []; failure: [error: RigportError] }> {
  settings: GuardSettings = {
    maxKeySeconds: GUARD_SETTINGS.maxKeySeconds.default,
    releaseOnDisconnect: GUARD_SETTINGS.releaseOnDisconnect.default,
  };

  /** Lets work that is not with the guard yet see that it has been overtaken. */
  releases = 0;

  private spell?: Spell;
  private closed = false;
  /** Devices that have been told to stop and have not answered yet. */
  private readonly stopping = new Map<Slot, Promise<void>>();
  /** Devices that may be transmitting although told to stop, or lost while they were, with the timer that retries. */
  private readonly unconfirmed = new Map<Slot, Timer | undefined>();

  constructor(
    private readonly slots: readonly Slot[],
    private readonly clock: Clock,
    private readonly log: Log,
  ) {
    super();
    for (const slot of slots) {
      slot.on('open', (device) => this.deviceOpened(slot, device));
      slot.on('gone', (device, error) => this.deviceGone(slot, device, error));
    }
  }

  /** True from the request to transmit until the request to stop, and beyond it if the device did not confirm. */
  get keyed(): boolean {
    return this.spell !== undefined || this.unconfirmed.size > 0;
  }

  /** Something is keyed or about to be, and has not been told to stop. */
  get watching(): boolean {
    return this.spell !== undefined;
  }

  get owners(): Owner[] {
    return [...(this.spell?.owners.keys() ?? [])];
  }

  get secondsLeft(): number | undefined {
    return this.spell && Math.max(0, this.remainingMs(this.spell) / 1000);
  }

  /**
   * Runs something that transmits. A release aborts its signal, after which it must not key. The transmission is
   * watched for as long as the work runs or a device reports that it transmits.
   */
  transmit<Result>(
    owner: Owner,
    what: string,
    work: (signal: AbortSignal) => Promise<Result>,
  ): Promise<Result> {
    if (this.closed) throw new RigportError('rejected', 'the station is shutting down');
    const spell = this.spell ?? this.newSpell();
    const verdict = work(spell.stop.signal);
    if (!spell.owners.has(owner)) this.log('info', `transmitting for ${owner.name} (${what})`);
    const count = (step: number) => spell.owners.set(owner, (spell.owners.get(owner) ?? 0) + step);
    count(1);
    spell.requests++;
    this.watch(spell);
    return verdict.finally(() => {
      spell.requests--;
      if (SELF_ENDING.includes(what)) count(-1);
      this.endSpellIfQuiet();
    });
  }

  /** Data is still moving: the time limit starts again. */
  extend(): void {
    if (this.spell) this.spell.startMs = this.clock.nowMs();
  }

  /** A changed `maxKeySeconds` holds for the transmission under way too. */
  configure(name: string, input: unknown): void {
    this.settings = { ...this.settings, [name]: parseSetting(GUARD_SETTINGS, name, input) };
    if (this.spell) this.watch(this.spell);
  }

  /** Stops every device, ahead of all that waits. */
  release(reason: string, code: ErrorCode = 'cancelled'): Promise<void> {
    const cancelled = new RigportError(code, `the transmitter was released: ${reason}`);
    if (this.spell) this.log('info', `releasing the transmitter: ${reason}`);
    this.releases++;
    this.spell?.stop.abort(cancelled);
    this.endSpell();
    for (const slot of this.slots) slot.writes.cancelKeyUps(cancelled);
    const stopped = this.slots.map((slot) => this.stop(slot));
    this.cutOffStuckModem();
    return Promise.all(stopped).then(ignore);
  }

  ownerLeft(owner: Owner, oneShot: boolean): void {
    const policy = this.settings.releaseOnDisconnect;
    if (!this.spell?.owners.has(owner) || policy === 'never' || (policy === 'auto' && oneShot)) return;
    const { owners } = this.spell;
    // One whose own text has left takes no other's transmission with it.
    if (owners.get(owner) === 0 && owners.size > 1) owners.delete(owner);
    else this.release(`${owner.name} has gone`).catch(ignore);
  }

  /** Releases the transmitter for good. */
  async close(): Promise<void> {
    this.closed = true;
    if (this.keyed) await this.release('shutting down').catch(ignore);
  }

  /** Resolves when no unkey is under way, so that a new key-up can't be undone by an old one. */
  async unkeysDone(): Promise<void> {
    await Promise.allSettled(this.stopping.values());
  }

  private newSpell(): Spell {
    return { owners: new Map(), stop: new AbortController(), requests: 0, startMs: this.clock.nowMs() };
  }

  private remainingMs(spell: Spell): number {
    return spell.startMs + this.settings.maxKeySeconds * 1000 - this.clock.nowMs();
  }

  private watch(spell: Spell): void {
    this.spell = spell;
    spell.timer?.cancel();
    spell.timer = this.clock.after(this.remainingMs(spell), () => {
      if (this.remainingMs(spell) > 0) return this.watch(spell);
      const reason = `it reached maxKeySeconds (${this.settings.maxKeySeconds})`;
      this.release(reason).catch(ignore);
      this.emit('failure', new RigportError('limit', `the transmitter was released: ${reason}`));
    });
    this.emit('change');
  }

  private endSpell(): void {
    this.spell?.timer?.cancel();
    this.spell = undefined;
    this.emit('change');
  }

  private endSpellIfQuiet(): void {
    if (this.spell?.requests === 0 && !this.slots.some((slot) => this.transmits(slot))) this.endSpell();
  }

  private transmits(slot: Slot): boolean {
    return (
      slot.device?.status.state.transmitting === true &&
      !this.stopping.has(slot) &&
      !this.unconfirmed.has(slot)
    );
  }

  /** Stops one device, and keeps at it until that is confirmed. */
  stop(slot: Slot): Promise<void> {
    const { device } = slot;
    if (!device) {
      // Opening unkeys. Only a device that went away keyed makes this a failure.
      return this.unconfirmed.has(slot) ? slot.present().then(ignore) : Promise.resolve();
    }
    this.unconfirmed.get(slot)?.cancel();
    const stopped = slot.unlessHung((async () => device.stopTransmitting())()).then(
      () => settle(),
      (error: unknown) => {
        settle(toRigportError(error));
        throw error;
      },
    );
    const overdue = this.clock.after(UNKEY_OVERDUE_MS, () => {
      if (!this.stopping.has(slot) || !device.status.state.transmitting) return;
      this.noteUnconfirmed(
        slot,
        new RigportError('timeout', `it has not confirmed the unkey within ${UNKEY_OVERDUE_MS} ms`),
      );
    });
    const settle = (error?: RigportError) => {
      overdue.cancel();
      if (this.stopping.get(slot) !== stopped) return;
      this.stopping.delete(slot);
      if (error && device.status.state.transmitting) this.noteUnconfirmed(slot, error);
      else this.confirm(slot);
    };
    this.stopping.set(slot, stopped);
    return stopped;
  }

  private noteUnconfirmed(slot: Slot, cause: RigportError): void {
    const isNews = !this.unconfirmed.has(slot);
    const retry = () => {
      if (!this.stopping.has(slot)) this.stop(slot).catch(ignore);
    };
    this.unconfirmed.get(slot)?.cancel();
    this.unconfirmed.set(slot, slot.device && this.clock.after(UNKEY_RETRY_MS, retry));
    if (!isNews) return;
    this.emit(
      'failure',
      new RigportError(cause.code, `the ${slot.role} may still be transmitting: ${cause.message}`),
    );
    this.emit('change');
    this.cutOffStuckModem();
  }

  /** A modem that won't stop holds the radio's PTT line, so the radio has to end the transmission. */
  private cutOffStuckModem(): void {
    if (![...this.unconfirmed.keys()].some(({ role }) => role === 'modem')) return;
    const radio = this.slots.find(({ role }) => role === 'radio')?.device;
    radio?.cutOff?.().then(
      () => this.log('warn', "the radio's transmitter is switched off, since the modem has not stopped"),
      (error: unknown) => this.emit('failure', toRigportError(error)),
    );
  }

  private confirm(slot: Slot): void {
    this.unconfirmed.get(slot)?.cancel();
    if (this.unconfirmed.delete(slot)) this.log('info', `the ${slot.role} is unkeyed`);
    this.follow(slot);
  }

  /** A device can start by itself, as when it answers a call. The time limit holds then too. */
  private follow(slot: Slot): void {
    if (!this.spell && this.transmits(slot)) {
      this.log('info', `the ${slot.role} has started to transmit by itself`);
      this.watch(this.newSpell());
    }
    this.endSpellIfQuiet();
    this.emit('change');
  }

  private deviceOpened(slot: Slot, device: Device): void {
    this.confirm(slot);
    this.cutOffStuckModem();
    device.status.on('change', (change) => 'transmitting' in change && this.follow(slot));
  }

  private deviceGone(slot: Slot, device: Device, error?: RigportError): void {
    this.unconfirmed.get(slot)?.cancel();
    if (!error) return;
    if (device.status.state.transmitting) this.noteUnconfirmed(slot, error);
    if (this.spell) this.release(`the ${slot.role} was lost`, error.code).catch(ignore);
  }
}
