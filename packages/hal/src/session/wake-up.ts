import { RigportError, tolerating } from '@rigport/core';
import { AT_SHOW, AT_SUMMARY_END } from '../protocol/at-mode.js';
import { encodeCommand } from '../protocol/codec.js';
import { RESET_BAUD_RATE } from '../description/opcodes.js';
import { CLOVER_FRAME_MS } from '../description/modes.js';
import { MAX_PATIENCE_MS, type Port } from '../port.js';
import { DECODERS, SELF_TEST_PASSED } from '../protocol/readings.js';

export const BOOT_MS = 5000;
const QUICK_REPLY_MS = 500;
/** Without DTR, the answer waits behind text and its lead-in. */
const SLOW_REPLY_MS = 3000;
const AT_REPLY_MS = 1500;
const MAX_ARGUMENT_WORDS = 5;
const NULL_WORD = Uint8Array.of(0x80, 0x00);

/**
 * The LED request completes a command that was left half sent: it is no valid character, port rate or AT switch.
 * A null would instead start a half-sent call, or make the file loader erase the flash memory.
 */
const WAKE_UP = Buffer.concat([
  ...Array<Uint8Array>(MAX_ARGUMENT_WORDS).fill(encodeCommand('leds')),
  encodeCommand('abort'),
  encodeCommand('selfTest'),
]);
/**
 * For a string that only a null ends; the words before the null make it invalid. Those resets take the loader out of
 * the null's way, and there are two in case the line damages one.
 */
const END_STRING = Buffer.concat([
  ...(['hardwareReset', 'leds', 'hardwareReset'] as const).map((name) => encodeCommand(name)),
  NULL_WORD,
  encodeCommand('abort'),
  encodeCommand('selfTest'),
]);
/** Should the modem hear us after all, CLOVER standby keeps it from transmitting the text. */
const offAir = (text: string) => Buffer.concat([encodeCommand('selectClover'), Buffer.from(text)]);
const LEAVE_BOOT_MENU = '\x1b';

const unanswered = tolerating('timeout', 'protocol');

async function wakes(port: Port, timeoutMs: number, request = WAKE_UP): Promise<boolean> {
  port.resynchronise();
  const reply = port.expect('answer', timeoutMs, ({ name }) => name === 'selfTest');
  await port.write(request);
  return (await reply.catch(unanswered)) !== undefined;
}

async function wakesAtAny(port: Port, baudRates: readonly number[]): Promise<boolean> {
  for (const baudRate of new Set(baudRates)) {
    await port.setBaudRate(baudRate);
    if (await wakes(port, QUICK_REPLY_MS)) return true;
    await port.clearLine();
    if (await wakes(port, SLOW_REPLY_MS)) return true;
    if (await wakes(port, SLOW_REPLY_MS, END_STRING)) return true;
  }
  await port.setBaudRate(RESET_BAUD_RATE);
  return false;
}

/** Text for the AT mode would join CLOVER text that still drains, and could then block the buffer for good. */
async function wakesBehindText(port: Port, startMs: number): Promise<boolean> {
  const { clock } = port;
  const draining = () =>
    clock.nowMs() <
    Math.max(port.cloverTextAtMs, port.lastDataAtMs > startMs ? port.lastDataAtMs : -Infinity) +
      CLOVER_FRAME_MS;
  if (await port.hasDtr()) return false;
  while (draining() && clock.nowMs() < startMs + MAX_PATIENCE_MS) {
    if (await wakes(port, SLOW_REPLY_MS)) return true;
  }
  return false;
}

async function speaksAt(port: Port): Promise<boolean> {
  const summary = port.askText(offAir(`\r${AT_SHOW}`), AT_SUMMARY_END, AT_REPLY_MS);
  return (await summary.catch(unanswered)) !== undefined;
}

/** Resolves with the faults of the self-test. */
export async function restart(port: Port, isRepeat = false): Promise<string[]> {
  const deadlineMs = port.clock.nowMs() + BOOT_MS;
  const booted = port.expect('restart', BOOT_MS, ({ name }) => name === 'hardwareReset');
  await port.write(encodeCommand('hardwareReset'));
  await port.setBaudRate(RESET_BAUD_RATE);
  // A modem whose self-test fails may not announce itself.
  const announced = await booted.catch(unanswered);
  port.resynchronise();
  const selfTest = () => port.ask('selfTest', [], QUICK_REPLY_MS).catch(unanswered);
  let status = await selfTest();
  // That $8009 may have been only the echo, and the firmware starts after the real one (§2.7).
  while (!status && port.clock.nowMs() < deadlineMs) status = await selfTest();
  // Bad news is asked for twice, since it may be the line's doing.
  if (status && status[0] !== SELF_TEST_PASSED) status = await selfTest();
  // A damaged reset resets nothing, and its remains wait in the modem as text.
  if (status?.[0] === SELF_TEST_PASSED && !announced && !isRepeat) return restart(port, true);
  if (status) return DECODERS.selfTest(status).faults;
  throw new RigportError(
    'timeout',
    'the modem does not answer; check its power, and that the cable carries RTS and CTS',
  );
}

/** Brings a modem from any state to that after power-on, at 9600 baud and unkeyed, unless it is in AT mode. */
export async function wakeUp(
  port: Port,
  baudRates: readonly number[],
): Promise<{ atMode: boolean; faults: string[] }> {
  const startMs = port.clock.nowMs();
  if (!(await wakesAtAny(port, baudRates)) && !(await wakesBehindText(port, startMs))) {
    // While it boots, the T of AT would open its test menu (§2.7).
    if (!port.mayBeBooting && (await speaksAt(port))) return { atMode: true, faults: [] };
    await port.write(offAir(LEAVE_BOOT_MENU));
  }
  return { atMode: false, faults: await restart(port) };
}

/** The manual gives no product ID for the DXP38, so a DSP4100 must also show its secondary port. */
export async function isDsp4100(port: Port): Promise<boolean> {
  const lacking = tolerating('unsupported', 'rejected');
  const says4100 = async () =>
    DECODERS.productId((await port.ask('productId').catch(lacking)) ?? []) === '4100';
  // Twice, so that one wrong bit does not take the secondary port away.
  if (!(await says4100()) && !(await says4100())) return false;
  return (await port.ask('secondaryInputs').catch(lacking)) !== undefined;
}

export const inAtMode = () =>
  new RigportError('rejected', 'the modem is in AT mode; unlock and run the action leave-at-mode');
