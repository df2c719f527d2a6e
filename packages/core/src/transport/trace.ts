import { RigportError } from '../contract/errors.js';
import type { WireEvent } from './tap.js';

export const TRACE_VERSION = 1;

/** The first line of a trace file. Each further line is a `TraceEntry`. */
export interface TraceHeader {
  readonly rigportTrace: number;
  readonly started: string;
  /** By the name that entries use, such as `hf.radio`. */
  readonly devices: Readonly<Record<string, { readonly model: string; readonly baudRate: number }>>;
}

export type TraceEntry = { readonly ms: number } & (
  | { readonly device: string; readonly event: WireEvent; readonly hex?: string }
  /** What clients asked for and what rigport logged, to tell whoever replays it what to do. */
  | { readonly device?: undefined; readonly note: string }
);

export interface Trace {
  readonly header: TraceHeader;
  readonly entries: readonly TraceEntry[];
}

export function parseTrace(text: string): Trace {
  const lines = text.replace(/^\ufeff/, '').split(/\r?\n/);
  const [header, ...entries] = lines.flatMap((line, index): unknown[] => {
    try {
      return line.trim() ? [JSON.parse(line)] : [];
    } catch (cause) {
      // A recording that was cut off ends in half a line.
      if (index > 0 && index === lines.length - 1) return [];
      throw new RigportError('invalid-argument', `line ${index + 1} of the trace is not JSON`, { cause });
    }
  });
  const version = (header as Partial<TraceHeader> | null | undefined)?.rigportTrace;
  if (version !== TRACE_VERSION) {
    throw new RigportError(
      'invalid-argument',
      version ? `the trace has the unknown version ${version}` : 'this is no trace',
    );
  }
  return { header: header as TraceHeader, entries: entries as TraceEntry[] };
}
