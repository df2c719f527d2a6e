import type { Clock } from '@rigport/core';

/** Answers that are given again, without asking the radio, until they are too old. */
export class Cache {
  private readonly entries = new Map<string, { readonly atMs: number; readonly value: unknown }>();

  constructor(
    private readonly clock: Clock,
    public lifetimeMs: number,
  ) {}

  get<T>(name: string, ask: () => T): T {
    const entry = this.entries.get(name);
    if (entry && this.clock.nowMs() - entry.atMs < this.lifetimeMs) return entry.value as T;
    return this.put(name, ask());
  }

  put<T>(name: string, value: T): T {
    this.entries.set(name, { atMs: this.clock.nowMs(), value });
    return value;
  }

  forget(...names: string[]): void {
    for (const name of names) this.entries.delete(name);
  }
}
