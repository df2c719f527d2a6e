import { readFileSync } from 'node:fs';
import {
  consequences,
  entryOf,
  fullName,
  ignore,
  RigportError,
  systemCode,
  type Description,
  type Finding,
  type Json,
  type Value,
} from '@rigport/core';
import { decodeFile } from '../../config/decode.js';

export const REPORT_VERSION = 1;

/** All that a check of one unit has found. Its file has the `trace` as well. */
export interface Report {
  readonly rigportReport: number;
  readonly rigport: string;
  readonly model: string;
  readonly identity: string | null;
  /** Why the device did not open, if it did not. */
  readonly failure: string | null;
  readonly readings: readonly ({ readonly name: string } & ({ value: Json } | { failure: string }))[];
  readonly questions: readonly Finding[];
  readonly surprises: readonly string[];
  readonly settings: Readonly<Record<string, Value>>;
}

export function describeFinding({ questions }: Description, { id, answer, reason }: Finding): string {
  return entryOf(entryOf(questions, id)?.answers, answer ?? '')?.meaning ?? `(not settled) ${reason ?? ''}`;
}

/** What the owner reads at the end. */
export function summary(description: Description, report: Report): string[] {
  const { identity, failure, readings, questions, surprises, settings } = report;
  if (failure !== null)
    return [`The device did not open: ${failure}.`, `"rigport doctor" says what to check.`];
  const section = (title: string, lines: readonly string[]) =>
    lines.length > 0 ? ['', title, ...lines.map((line) => `  ${line}`)] : [];
  const asked = (settled: boolean) =>
    questions
      .filter(({ answer }) => (answer !== null) === settled)
      .map(
        (finding) =>
          `${entryOf(description.questions, finding.id)?.question ?? ''} ${describeFinding(description, finding)}`,
      );
  const answered = readings.filter((reading) => 'value' in reading).map(({ name }) => name);
  const assignments = Object.entries(settings).map(([name, value]) => `${name}: ${String(value)}`);
  return [
    `${fullName(description)} opens and answers.${identity === null ? '' : ` It says: ${identity}`}`,
    ...section('These readings work:', answered.length > 0 ? [answered.join(', ')] : []),
    ...section(
      'These gave no value:',
      readings.flatMap((reading) => ('failure' in reading ? `${reading.name}: ${reading.failure}` : [])),
    ),
    ...section('Settled:', asked(true)),
    ...section('Still open:', asked(false)),
    ...section('Surprises:', surprises),
    '',
    assignments.length > 0
      ? `Put this in the device's configuration:  settings: { ${assignments.join(', ')} }`
      : 'Nothing that was found calls for a setting.',
  ];
}

function parseReport(filePath: string): Partial<Report> | null {
  try {
    return JSON.parse(decodeFile(readFileSync(filePath), ignore)) as Partial<Report> | null;
  } catch (cause) {
    throw new RigportError(
      'invalid-config',
      `cannot read ${filePath}: ${systemCode(cause) ?? 'it is not JSON'}`,
      { cause },
    );
  }
}

/** The options that make the simulator behave as the unit of a report did. */
export function unitLike(
  filePath: string,
  { model, questions }: Description,
): Readonly<Record<string, Json>> {
  const report = parseReport(filePath);
  const refusal = (why: string) => new RigportError('invalid-config', `${filePath} ${why}`);
  if (report?.rigportReport === undefined || !(report.questions instanceof Array))
    throw refusal('is not a report from "rigport verify"');
  if (report.rigportReport !== REPORT_VERSION)
    throw refusal(`has the unknown version ${report.rigportReport}`);
  if (report.model !== model) throw refusal(`is about ${report.model ?? 'another model'}, not ${model}`);
  return consequences(questions, report.questions).simulator;
}
