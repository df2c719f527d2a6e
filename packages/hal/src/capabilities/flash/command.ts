import { readFile, stat } from 'node:fs/promises';
import { RigportError, systemCode, type CommandContext, type Value } from '@rigport/core';
import { Port } from '../../port.js';
import { parseFirmware, type Firmware, type FirmwareKind } from './files.js';
import { loadFirmware } from './loader.js';

const MAX_FILE_BYTES = 16 * 1024 * 1024;

async function readFirmware(kind: FirmwareKind, path: string): Promise<Firmware> {
  const unreadable = (problem: string) =>
    new RigportError('invalid-argument', `cannot read ${path}: ${problem}`);
  const explain = (error: unknown) => {
    throw unreadable(systemCode(error) === 'ENOENT' ? 'there is no such file' : (error as Error).message);
  };
  const entry = await stat(path).catch(explain);
  if (!entry.isFile()) throw unreadable('it is not a file');
  if (entry.size > MAX_FILE_BYTES) throw unreadable('it is too large to be firmware');
  return parseFirmware(kind, path, await readFile(path).catch(explain));
}

/** `rigport hal flash`. Both files are checked in full before the port is opened. */
export async function flash(
  options: Readonly<Record<string, Value>>,
  context: CommandContext,
): Promise<void> {
  const files: Firmware[] = [];
  for (const kind of ['LOD', 'S28'] as const) {
    const path = options[kind.toLowerCase()];
    if (path === undefined) continue;
    const file = await readFirmware(kind, String(path));
    files.push(file);
    context.print(
      `${String(path)}: good ${kind} file${file.model ? ` for the ${file.model}` : ''}, version ${file.version}`,
    );
  }
  if (files.length === 0) throw new RigportError('invalid-argument', 'give --lod FILE, --s28 FILE or both');
  if (options['dry-run']) return context.print('dry run: the modem was not touched');

  const transport = await context.openPort();
  const port = new Port(transport, context);
  try {
    context.print(`the modem now runs ${await loadFirmware(port, files, context)}`);
  } finally {
    await transport.close();
  }
}
