import { deferred, ignore, RigportError, toRigportError, type Deferred } from '@rigport/core';

export const MAX_WAITING_WRITES = 256;

export interface Write<Result> {
  /** What it changes or does: `frequency`, `key-up`. */
  readonly name: string;
  /**
   * A `value` replaces one of its name that still waits. A `key-up` is cancelled when a write before it fails.
   * No value is moved across an `action`, which may depend on it.
   */
  readonly kind: 'value' | 'key-up' | 'action';
  /** What reads answer while the write is on its way. */
  readonly value?: unknown;
  /** It gives a device back what it had, and so does not make up for a client's value that failed. */
  readonly restores?: boolean;
  run(): Promise<Result>;
}

interface Entry {
  write: Write<unknown>;
  readonly verdict: Deferred<unknown>;
}

/** The order of one device's writes. */
export class WriteQueue {
  /** The first entry is the one that runs. */
  private readonly entries: Entry[] = [];
  private readonly failedValues = new Map<string, RigportError>();

  /** @param changed is told whenever a write is added or settled, and of its failure */
  constructor(private readonly changed: (failure?: RigportError) => void) {}

  get pendingNames(): string[] {
    return [...new Set(this.entries.map(({ write }) => write.name))];
  }

  get busy(): boolean {
    return this.entries.length > 0;
  }

  /** Why values failed that have not been set since. */
  get standingFailures(): RigportError[] {
    return [...this.failedValues.values()];
  }

  /** The newest value of that name that has not been confirmed yet. */
  pending(name: string): unknown {
    return this.entries.findLast(({ write }) => write.kind === 'value' && write.name === name)?.write.value;
  }

  /** Throws at once when the queue is full. A replaced write shares the verdict of its replacement. */
  add<Result>(write: Write<Result>): Promise<Result> {
    const entry = this.replaceable(write) ?? this.append(write);
    entry.write = write;
    if (!write.restores) this.failedValues.delete(write.name);
    if (entry === this.entries[0]) void this.drain();
    this.changed();
    return entry.verdict.promise as Promise<Result>;
  }

  requireRoom(): void {
    if (this.entries.length < MAX_WAITING_WRITES) return;
    throw new RigportError('limit', `${MAX_WAITING_WRITES} commands already wait for the device`);
  }

  /** Resolves when all that is queued now has settled. */
  async done(): Promise<void> {
    await this.entries.at(-1)?.verdict.promise.catch(ignore);
  }

  /** Settles when all but the key-ups have, with the first failure. */
  async settingsDone(): Promise<void> {
    await Promise.all(
      this.entries.filter(({ write }) => write.kind !== 'key-up').map(({ verdict }) => verdict.promise),
    );
  }

  cancelKeyUps(reason: RigportError): void {
    const waiting = this.entries.splice(1);
    for (const entry of waiting) {
      if (entry.write.kind === 'key-up') entry.verdict.reject(reason);
      else this.entries.push(entry);
    }
  }

  private replaceable({ kind, name }: Write<unknown>): Entry | undefined {
    if (kind !== 'value') return undefined;
    const index = this.entries.findLastIndex(({ write }) => write.kind === 'action' || write.name === name);
    const entry = this.entries[index];
    return index > 0 && entry?.write.kind === 'value' ? entry : undefined;
  }

  private append(write: Write<unknown>): Entry {
    this.requireRoom();
    const entry = { write, verdict: deferred<unknown>() };
    // `changed` hears of every failure, so one that no caller waits for is not lost.
    entry.verdict.promise.catch(ignore);
    this.entries.push(entry);
    return entry;
  }

  private noteFailure(entry: Entry, failure: RigportError): void {
    const { kind, name } = entry.write;
    const isNewest = entry === this.entries.findLast(({ write }) => write.name === name && !write.restores);
    if (kind === 'value' && isNewest) this.failedValues.set(name, failure);
  }

  private async drain(): Promise<void> {
    for (let entry = this.entries[0]; entry; entry = this.entries[0]) {
      let failure: RigportError | undefined;
      try {
        entry.verdict.resolve(await entry.write.run());
      } catch (cause) {
        const { code, message } = toRigportError(cause);
        failure = new RigportError(code, `${entry.write.name} failed: ${message}`, { cause });
        entry.verdict.reject(failure);
        this.noteFailure(entry, failure);
        if (code !== 'cancelled')
          this.cancelKeyUps(new RigportError(code, `key-up cancelled: ${failure.message}`));
      }
      this.entries.shift();
      const next = this.entries[0];
      this.changed(failure);
      // A write that a listener has just added to the empty queue is already running.
      if (!next) return;
    }
  }
}
