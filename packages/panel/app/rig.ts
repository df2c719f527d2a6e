import type { Json, Value } from '@rigport/core';
import type { Layout, State, Verb } from '../src/index.js';

/** A live station, as its controls see it. */
export interface Rig {
  readonly layout: Layout;
  readonly state: State;
  /** Rejects with the daemon's reason. */
  readonly ask: (verb: Verb, ...words: Value[]) => Promise<Json | undefined>;
  /** As `ask`, but shows a failure to the operator. Resolves with whether it worked. */
  readonly tell: (verb: Verb, ...words: Value[]) => Promise<boolean>;
  /** Queues text or a macro, and resolves with whether it was accepted. */
  readonly send: (verb: 'text' | 'macro', ...words: string[]) => Promise<boolean>;
}
