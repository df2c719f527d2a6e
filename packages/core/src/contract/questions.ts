import type { Json, Value } from './values.js';

export interface Answer {
  /** In words, for the owner: "as it starts". */
  readonly meaning: string;
  /** The options that make the simulator such a unit. */
  readonly simulator: Readonly<Record<string, Json>>;
  /** What the owner of such a unit should configure. */
  readonly settings?: Readonly<Record<string, Value>>;
}

/** A reading of the manual that only hardware can settle. */
export interface OpenQuestion {
  /** The manual's section. */
  readonly section: string;
  readonly question: string;
  /** By their ids. The first is the simulator's own. */
  readonly answers: Readonly<Record<string, Answer>>;
  /** What finding out takes: only the `wire`, the `owner`'s eyes, or a transmission. Without any, it can't be done. */
  readonly needs: readonly ('wire' | 'owner' | 'transmit')[];
  /** How to find out, or why that can't be done. */
  readonly how: string;
}

/** By their ids, in the order in which to settle them. */
export type QuestionTable = Readonly<Record<string, OpenQuestion>>;

export interface ProbeContext {
  /** Aborts when the owner breaks off. */
  readonly signal: AbortSignal;
  /** What earlier probes have found, by the questions' ids. */
  readonly found: Readonly<Record<string, string | undefined>>;
  /** Only where the question needs the owner. Resolves with a key of `choices`, and rejects if the owner can't say. */
  ask<Choice extends string>(prompt: string, choices: Readonly<Record<Choice, string>>): Promise<Choice>;
  /** Only where the question needs a transmission. Runs the work under the guard, and unkeys after it. */
  transmit<Result>(work: (stopped: AbortSignal) => Promise<Result>): Promise<Result>;
  /** Call it before changing anything. These run after the probe, last first, however it ends. */
  afterwards(restore: () => Promise<unknown>): void;
}

/** Resolves with the id of an answer. An error's message says why the question stays open. */
export type Probe = (context: ProbeContext) => Promise<string>;

/** The simulator's options for every answer but its own: the units to test a driver against. */
export function simulatorVariants(questions: QuestionTable): Readonly<Record<string, Json>>[] {
  return Object.values(questions).flatMap(({ answers }) =>
    Object.values(answers)
      .slice(1)
      .map(({ simulator }) => simulator),
  );
}
