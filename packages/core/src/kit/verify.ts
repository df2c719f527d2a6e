import type { Device } from '../contract/capabilities.js';
import { RigportError, toRigportError } from '../contract/errors.js';
import { entryOf } from '../contract/names.js';
import type { Answer, OpenQuestion, Probe, ProbeContext, QuestionTable } from '../contract/questions.js';

/** The longest that one of a probe's transmissions may last. */
export const MAX_PROBE_KEY_SECONDS = 20;

export interface Finding {
  readonly id: string;
  /** Null when unsettled. */
  readonly answer: string | null;
  /** Why it is unsettled. */
  readonly reason?: string;
}

export interface VerifyOptions {
  readonly signal?: AbortSignal;
  /** Without it, nothing is asked. It resolves with a key of `choices`, or `undefined` if the owner can't say. */
  readonly ask?: (
    prompt: string,
    choices: Readonly<Record<string, string>>,
    id: string,
  ) => Promise<string | undefined>;
  /** Without it, nothing transmits. */
  readonly transmit?: ProbeContext['transmit'];
}

function obstacle(
  { needs, how }: OpenQuestion,
  { signal, ask, transmit }: VerifyOptions,
): string | undefined {
  if (needs.length === 0) return how;
  if (needs.includes('transmit') && !transmit) return 'it takes a transmission';
  if (needs.includes('owner') && !ask) return 'it takes someone at the device';
  return signal?.aborted ? 'the check was broken off' : undefined;
}

async function runProbe(
  id: string,
  { needs }: OpenQuestion,
  probe: Probe,
  found: ProbeContext['found'],
  options: VerifyOptions,
) {
  const { signal = new AbortController().signal } = options;
  const undeclared = (what: string) =>
    new RigportError('internal', `${id} does not say that it needs ${what}`);
  const restores: (() => Promise<unknown>)[] = [];
  try {
    return await probe({
      signal,
      found,
      afterwards: (restore) => restores.unshift(restore),
      async ask(prompt, choices) {
        if (!needs.includes('owner')) throw undeclared('the owner');
        signal.throwIfAborted();
        const choice = await options.ask?.(prompt, choices, id);
        if (choice === undefined) throw new RigportError('cancelled', 'the owner could not say');
        return choice as keyof typeof choices;
      },
      async transmit(work) {
        if (!needs.includes('transmit') || !options.transmit) throw undeclared('a transmission');
        signal.throwIfAborted();
        return options.transmit(work);
      },
    });
  } finally {
    await restores.reduce((before, restore) => before.finally(restore), Promise.resolve());
  }
}

/** Settles what it can of an open device's questions, one after the other. */
export async function* verify(device: Device, options: VerifyOptions = {}): AsyncGenerator<Finding> {
  const probes = await device.loadProbes?.();
  const found: Record<string, string> = {};
  for (const [id, question] of Object.entries(device.description.questions ?? {})) {
    const [probe, reason] = [entryOf(probes, id), obstacle(question, options)];
    if (reason !== undefined || !probe) {
      yield { id, answer: null, reason: reason ?? question.how };
      continue;
    }
    yield await runProbe(id, question, probe, found, options).then(
      (answer) => ({ id, answer: (found[id] = answer) }),
      (error: unknown) => ({ id, answer: null, reason: toRigportError(error).message }),
    );
  }
}

/** What follows from the findings: the simulator's options for such a unit, and the settings that suit it. */
export function consequences(
  questions: QuestionTable | undefined,
  findings: readonly Finding[],
): Required<Omit<Answer, 'meaning'>> {
  const answers = findings.flatMap(
    ({ id, answer }) => entryOf(entryOf(questions, id)?.answers, answer ?? '') ?? [],
  );
  return {
    simulator: Object.fromEntries(answers.flatMap(({ simulator }) => Object.entries(simulator))),
    settings: Object.fromEntries(answers.flatMap(({ settings = {} }) => Object.entries(settings))),
  };
}
