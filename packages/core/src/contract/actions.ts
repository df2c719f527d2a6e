import { RigportError } from './errors.js';
import { requireEntry } from './names.js';
import { parseValue, type Json, type Value, type ValueOf, type ValueSpec } from './values.js';

export type ArgumentSpec = ValueSpec & {
  readonly name: string;
  readonly optional?: true;
  /** The last argument only: it may be given up to this many times. */
  readonly repeats?: number;
};

export interface ActionSpec {
  readonly help: string;
  readonly arguments?: readonly ArgumentSpec[];
  /** It can raise an alarm, erase, or leave the device unusable, and is refused unless `unlock` names it. */
  readonly dangerous?: true;
  /**
   * What a station must know: `transmits` puts it under the transmit guard, `retunes` says that it moves the
   * dial or changes the mode, and `stops` lets it overtake other work.
   */
  readonly effects?: readonly ('transmits' | 'retunes' | 'stops')[];
}
export type ActionTable = Readonly<Record<string, ActionSpec>>;

type ArgumentValues<Specs> = Specs extends readonly [infer First extends ArgumentSpec, ...infer Rest]
  ? First extends { repeats: number }
    ? ValueOf<First>[]
    : First extends { optional: true }
      ? [ValueOf<First>?, ...ArgumentValues<Rest>]
      : [ValueOf<First>, ...ArgumentValues<Rest>]
  : [];

// eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- most actions return nothing
export type ActionResult = Json | void;

/** One function for each action of a table. */
export type ActionHandlers<Table extends ActionTable> = {
  [Name in keyof Table]: (...values: ArgumentValues<Table[Name]['arguments']>) => Promise<ActionResult>;
};
export type AnyActionHandlers = Record<string, (...values: never) => Promise<ActionResult>>;

/** An action's name and arguments, as in `store CHANNEL [LABEL]`. */
export function actionUsage(name: string, spec: ActionSpec): string {
  const words = (spec.arguments ?? []).map((argument) => {
    const word = argument.name.toUpperCase() + (argument.repeats ? '...' : '');
    return argument.optional ? `[${word}]` : word;
  });
  return [name, ...words].join(' ');
}

/** Checks that the action exists, is unlocked and has fitting arguments. Returns them typed. */
export function parseAction(
  table: ActionTable | undefined,
  unlock: readonly string[],
  name: string,
  inputs: readonly unknown[],
): Value[] {
  const spec = requireEntry('action', table, name);
  if (spec.dangerous && !unlock.includes(name)) {
    throw new RigportError('locked', `${name} is dangerous and stays locked until "unlock" names it`);
  }
  const specs = spec.arguments ?? [];
  const slots = specs.flatMap((argument) => Array<ArgumentSpec>(argument.repeats ?? 1).fill(argument));
  const usage = () => new RigportError('invalid-argument', `the form is: ${actionUsage(name, spec)}`);
  if (inputs.length < specs.filter((argument) => !argument.optional).length) throw usage();
  return inputs.map((input, index) => {
    const slot = slots[index];
    if (!slot) throw usage();
    return parseValue(slot.name, slot, input);
  });
}
