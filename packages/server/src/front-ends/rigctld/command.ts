import { RigportError } from '@rigport/core';
import type { Vfo } from '../../station/dial.js';
import type { Station } from '../../station/station.js';
import type { Session } from './session.js';

/** A getter's values, one for each line of its reply. */
export type Values = readonly (string | number)[];
// eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- a setter returns nothing
export type Outcome = Values | void;

export interface Call {
  readonly session: Session;
  readonly station: Station;
  readonly vfo: Vfo;
}

export interface Command {
  /** Without its backslash. */
  readonly name: string;
  /** Each character is a short form. */
  readonly short?: string;
  readonly help: string;
  readonly arguments?: readonly string[];
  /** The last argument is all that is left of the line; `optional` lets that be nothing. */
  readonly restOfLine?: 'required' | 'optional';
  /** In VFO mode, it is preceded by no VFO's name. */
  readonly noVfo?: true;
  /** The extended form's names for the values. */
  readonly labels?: readonly string[];
  /** rigctld's irregulars: `reported` ends in RPRT although it has values, and `bare` has no header. */
  readonly form?: 'reported' | 'bare';
  /** What `?` lists in place of the first argument. */
  readonly choices?: (station: Station) => readonly string[];
  /** Without it, the command works on every station. */
  readonly available?: (station: Station) => boolean;
  /** Whether it would key. Such a command is refused if it was sent before a stop and has waited until after it. */
  readonly transmits?: (station: Station, ...words: string[]) => boolean;
  readonly run: (call: Call, ...words: string[]) => Outcome | Promise<Outcome>;
}

export function actionTransmits({ controls }: Station, name: string): boolean {
  return controls.find('actions', name)?.spec.effects?.includes('transmits') ?? false;
}

export function overtakenByStop(): RigportError {
  return new RigportError('cancelled', 'the transmitter was released while this command waited for its turn');
}
