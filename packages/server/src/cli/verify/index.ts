import { writeFileSync } from 'node:fs';
import { fullName, ignore, RigportError, systemClock, systemCode, within } from '@rigport/core';
import type { InferredOptionTypes } from 'yargs';
import { Station } from '../../station/station.js';
import type { LogFlags, VERIFY_FLAGS } from '../flags.js';
import { closeOnExit } from '../lifetime.js';
import { printable } from '../log.js';
import { print } from '../output.js';
import { withRecording } from '../recording.js';
import { pluginFromFlags, stationFromFlags } from '../serve.js';
import { examine } from './examination.js';
import { Owner, say } from './owner.js';
import { summary } from './report.js';

/** After Ctrl-C, for the probe under way to end and put back what it has changed. */
const WIND_UP_MS = 60_000;

type Flags = InferredOptionTypes<typeof VERIFY_FLAGS> & LogFlags;

function write(filePath: string, text: string, flag: 'w' | 'wx'): void {
  try {
    writeFileSync(filePath, text, { flag });
  } catch (cause) {
    const why = systemCode(cause) === 'EEXIST' ? 'it exists' : (systemCode(cause) ?? '');
    throw new RigportError(
      'invalid-config',
      `cannot write ${filePath}: ${why}; name another file with --report`,
    );
  }
}

async function confirmDummyLoad(owner: Owner | undefined): Promise<void> {
  if (!owner)
    throw new RigportError(
      'invalid-config',
      '--transmit needs someone to confirm a dummy load, so leave out --batch',
    );
  if (
    await owner.confirms(
      'This check will transmit briefly. Is the transmitter connected to a dummy load, and not to an antenna?',
    )
  )
    return;
  throw new RigportError('rejected', 'nothing was done. Connect a dummy load, or leave out --transmit');
}

/** Settles a device's open questions, and writes the file to send to its driver's authors. */
export async function verifyDevice(flags: Flags): Promise<void> {
  const deviceFlags = { ...flags, unlock: undefined };
  const plugin = await pluginFromFlags(deviceFlags);
  const { description } = plugin;
  const configured = stationFromFlags(plugin, deviceFlags);
  if (configured.modem?.settings?.listen === true)
    throw new RigportError('invalid-config', 'answering calls would transmit, so leave listen out');
  const trace: string[] = [];
  const { stations, log } = withRecording([configured], flags, (line) => trace.push(line));
  const station = new Station(stations[0] ?? configured, { log });
  const stamp = new Date()
    .toISOString()
    .replace(/\D/g, '')
    .replace(/(.{8})(.{6}).*/, '$1-$2');
  const file = flags.report ?? `rigport-${description.model}-${stamp}.json`;
  const done = new AbortController();
  const owner = flags.batch ? undefined : new Owner(done.signal);

  const run = async () => {
    if (flags.transmit) await confirmDummyLoad(owner);
    // Now, so that nobody learns of a bad path after ten minutes.
    write(file, '', 'wx');
    say(`Opening ${fullName(description)}. Ctrl-C ends the check at any time.`);
    const report = await examine({
      station,
      signal: done.signal,
      owner,
      mayTransmit: flags.transmit === true,
    });
    await station.close();
    write(file, `${JSON.stringify({ ...report, trace: trace.join('') }, null, 2)}\n`, 'w');
    const words = [
      ...summary(description, report),
      `Please send ${file} to rigport's authors. It holds all that crossed the line.`,
    ];
    print(flags.json ? [JSON.stringify({ ...report, file })] : ['', ...words].map(printable));
    if (report.failure !== null) throw new RigportError('timeout', report.failure);
  };
  const finished = run().finally(() => done.abort());
  const close = async () => {
    done.abort(new RigportError('cancelled', 'the check was broken off'));
    if (station.guard.keyed) station.guard.release('the check was broken off').catch(ignore);
    say('\nPutting the device back as it was.');
    await within(systemClock, WIND_UP_MS, finished.catch(ignore), ignore);
    await station.close();
  };
  closeOnExit({ close }, log);
  await finished;
}
