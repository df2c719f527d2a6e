import { openSync, writeSync } from 'node:fs';
import {
  hex,
  RigportError,
  systemCode,
  TRACE_VERSION,
  type Log,
  type TraceEntry,
  type TraceHeader,
  type WireListener,
} from '@rigport/core';
import type { StationConfig } from '../station/config.js';
import type { LogFlags } from './flags.js';
import { stderrLog, wireTrace } from './log.js';

const MAX_TRACE_BYTES = 100 * 1024 * 1024;
const ROLES = ['radio', 'modem'] as const;

type Sink = (line: string) => unknown;
type Recorder = (entry: DistributiveOmit<TraceEntry, 'ms'>) => void;
type DistributiveOmit<T, Key extends PropertyKey> = T extends unknown ? Omit<T, Key> : never;

/** Writes each line at once, so that a trace is whole up to the moment of a crash. */
function traceFile(filePath: string): Sink {
  try {
    const descriptor = openSync(filePath, 'w');
    return (line) => writeSync(descriptor, line);
  } catch (cause) {
    throw new RigportError(
      'invalid-config',
      `cannot write the trace ${filePath}: ${systemCode(cause) ?? ''}; choose another path`,
    );
  }
}

function openTrace(sink: Sink, devices: TraceHeader['devices'], log: Log): Recorder {
  let writtenBytes = 0;
  const write = (line: TraceHeader | TraceEntry) => {
    if (writtenBytes >= MAX_TRACE_BYTES) return;
    try {
      const text = `${JSON.stringify(line)}\n`;
      sink(text);
      writtenBytes += Buffer.byteLength(text);
    } catch {
      writtenBytes = MAX_TRACE_BYTES;
    }
    if (writtenBytes >= MAX_TRACE_BYTES)
      log('warn', `the trace ends here: it has ${MAX_TRACE_BYTES} bytes, or the disk is full`);
  };
  const startMs = performance.now();
  write({ rigportTrace: TRACE_VERSION, started: new Date().toISOString(), devices });
  return (entry) => write({ ms: Number((performance.now() - startMs).toFixed(1)), ...entry });
}

/** The log, and the stations with their wires tapped, as `-v` and `--trace` ask. */
export function withRecording<Config extends StationConfig>(
  configs: readonly Config[],
  flags: LogFlags & { readonly trace?: string },
  sink = flags.trace === undefined ? undefined : traceFile(flags.trace),
): { log: Log; stations: Config[] } {
  const toStderr = stderrLog(flags);
  const devices = configs.flatMap((station) =>
    ROLES.flatMap((role) => {
      const { plugin, baudRate = plugin?.description.line.baudRate } = station[role] ?? {};
      return plugin && baudRate
        ? [[`${station.name}.${role}`, { model: plugin.description.model, baudRate }] as const]
        : [];
    }),
  );
  const record = sink && openTrace(sink, Object.fromEntries(devices), toStderr);

  const listener = (device: string): WireListener | undefined => {
    const show = wireTrace(toStderr, flags, device);
    if (!record) return show;
    return (event, bytes) => {
      show?.(event, bytes);
      record({ device, event, hex: hex(bytes) || undefined });
    };
  };
  const tapped = (station: Config, role: (typeof ROLES)[number]) =>
    station[role] && { ...station[role], onWire: listener(`${station.name}.${role}`) };
  const stations = configs.map((station) => ({
    ...station,
    radio: tapped(station, 'radio'),
    modem: tapped(station, 'modem'),
  }));
  const toBoth: Log = (level, note) => {
    toStderr(level, note);
    // A trace is made to be passed on, and the panel's address is not.
    record?.({ note: note.replace(/token=\S+/, 'token=...') });
  };
  return { stations, log: record ? toBoth : toStderr };
}
