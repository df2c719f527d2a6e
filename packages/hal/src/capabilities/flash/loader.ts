import {
  characterMs,
  ignore,
  isRigportError,
  RigportError,
  tolerating,
  type CommandContext,
} from '@rigport/core';
import { encodeCommand } from '../../protocol/codec.js';
import { rateCode, RESET_BAUD_RATE } from '../../description/opcodes.js';
import { isDsp4100 } from '../../session/identity.js';
import { inAtMode, wakeUp, restart } from '../../session/wake-up.js';
import { description } from '../../description/models.js';
import type { Port } from '../../port.js';
import { DECODERS, SELF_TEST_PASSED } from '../../protocol/readings.js';
import type { Firmware } from './files.js';

const FAST_BAUD_RATE = 57_600;
const CHUNK_BYTES = 512;
const ERASE_MS = 60_000;
/** Time for the line to empty, and for the modem to verify. */
const VERIFY_MS = 120_000;
const FULL_LINE_PAUSE_MS = 1000;
const CURE = 'run the command again, and if that fails too the flash memory needs repair';

/** Sends a chunk at the line's pace, and waits while CTS holds the line up. */
async function writePaced(port: Port, chunk: Uint8Array): Promise<void> {
  for (let waitedMs = 0; ; waitedMs += FULL_LINE_PAUSE_MS) {
    try {
      await port.write(chunk);
      break;
    } catch (error) {
      if (!isRigportError(error, 'limit')) throw error;
      if (waitedMs >= VERIFY_MS) throw new RigportError('timeout', 'the modem takes no more; check CTS');
      await port.pause(FULL_LINE_PAUSE_MS);
    }
  }
  const baudRate = port.baudRate ?? RESET_BAUD_RATE;
  await port.pause(chunk.length * characterMs({ ...description.line, baudRate }));
}

async function load(port: Port, { kind, bytes }: Firmware, context: CommandContext): Promise<void> {
  const command = kind === 'LOD' ? 'loadLod' : 'loadS28';
  const erased = port.expect(`end of erasing the ${kind} area`, ERASE_MS, ({ name }) =>
    [command, 'selfTest'].includes(name),
  );
  await port.write(encodeCommand(command));
  if ((await erased).name !== command) {
    throw new RigportError('rejected', `the modem could not erase its ${kind} area; ${CURE}`);
  }

  const verdicts: (number | undefined)[] = [];
  port.on('message', ({ name, words }) => name === 'selfTest' && verdicts.push(words[0]));
  for (let sent = 0; sent < bytes.length && verdicts.length === 0; sent += CHUNK_BYTES) {
    await writePaced(port, bytes.subarray(sent, sent + CHUNK_BYTES));
    context.progress(kind, Math.min(sent + CHUNK_BYTES, bytes.length), bytes.length);
  }
  if (verdicts.length === 0) {
    await port.expect(`verdict on the ${kind} file`, VERIFY_MS, ({ name }) => name === 'selfTest');
  }
  if (verdicts[0] !== SELF_TEST_PASSED) {
    throw new RigportError(
      'rejected',
      `the modem could not write the ${kind} file, and needs one to work; ${CURE}`,
    );
  }
}

async function requireFitting(port: Port, files: readonly Firmware[]): Promise<void> {
  const model = (await isDsp4100((name) => port.ask(name))) ? 'DSP4100' : 'DXP38';
  const stranger = files.find((file) => (file.model ?? model) !== model);
  if (!stranger?.model) return;
  throw new RigportError('rejected', `the LOD file is for a ${stranger.model}, but the modem is a ${model}`);
}

/** Appendix B. Resolves with the versions that the modem then reports. */
export async function loadFirmware(
  port: Port,
  files: readonly Firmware[],
  context: CommandContext,
): Promise<string> {
  // A serial server's speed can't be set from here.
  await port.setBaudRate(RESET_BAUD_RATE).catch(tolerating('unsupported'));
  const canSpeedUp = port.baudRate !== undefined;
  port.baudRate = RESET_BAUD_RATE;

  // A run that was broken off has left the loader at the fast rate.
  const { atMode, faults } = await wakeUp(
    port,
    canSpeedUp ? [RESET_BAUD_RATE, FAST_BAUD_RATE] : [RESET_BAUD_RATE],
  );
  if (atMode) throw inAtMode();
  // With damaged firmware the modem knows only the commands that lead to its loader (§2.7).
  if (faults.length === 0) {
    await requireFitting(port, files);
    if (canSpeedUp) {
      await port.ask('primaryRate', [rateCode(FAST_BAUD_RATE)]);
      await port.setBaudRate(FAST_BAUD_RATE);
    }
  }
  await port.ask('startLoader');
  try {
    for (const file of files) await load(port, file, context);
  } catch (error) {
    await restart(port).catch(ignore);
    throw error;
  }

  const remaining = await restart(port);
  if (remaining.length > 0) {
    throw new RigportError('rejected', `loaded, but the modem fails its self-test: ${remaining.join(', ')}`);
  }
  const version = (name: 'dspVersion' | 'firmwareVersion') =>
    port.ask(name).then(DECODERS[name], () => 'of unknown version');
  return `LOD ${await version('dspVersion')} and S28 ${await version('firmwareVersion')}`;
}
