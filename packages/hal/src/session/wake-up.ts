import { RigportError, tolerating } from '@rigport/core';
import { AT_SHOW, AT_SUMMARY_END } from '../protocol/at-mode.js';
import { encodeCommand, type Words } from '../protocol/codec.js';
import { RESET_BAUD_RATE, type CommandName } from '../description/opcodes.js';
import { CLOVER_FRAME_MS } from '../description/modes.js';
import { Interruption, MAX_PATIENCE_MS, REPLY_MS, type Port } from '../port.js';
import { DECODERS, SELF_TEST_PASSED } from '../protocol/readings.js';

export const BOOT_MS = 5000;
/** For a modem that has sent the `@` of a reset. The manual gives no time (§2.7). */
const MAX_BOOT_MS = 60_000;
const SLOW_BOOT_MS = 12_000;
const ASKS_AFTER_BOOT = 2;
const QUICK_REPLY_MS = 500;
/** Without DTR, the answer waits behind text and its lead-in. */
const SLOW_REPLY_MS = 3500;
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

function unanswered(error: unknown): undefined {
  if (!(error instanceof Interruption)) tolerating('timeout')(error);
  return undefined;
}

async function wakes(port: Port, timeoutMs: number, request = WAKE_UP): Promise<boolean> {
  port.resynchronise();
  const reply = port.expect('answer', timeoutMs, ({ name }) => name === 'selfTest' || name === 'abort');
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

/** What a modem that answers says of its self-test: no words, if it will not tell. */
async function selfTest(port: Port): Promise<Words | undefined> {
  const ask = async (name: CommandName) =>
    (await port.send(name, [], port.patienceMs(REPLY_MS)).catch(unanswered))?.answer;
  let answer = await ask('selfTest');
  if (!answer && !(await ask('leds'))) return undefined;
  // Bad news is asked for twice, since it may be the line's doing.
  if (answer?.words[0] !== SELF_TEST_PASSED) answer = await ask('selfTest');
  return answer?.name === 'selfTest' ? answer.words : [];
}

/** Resolves with the faults of the self-test. */
export async function restart(port: Port, { isRepeat = false, mayBeInMenu = false } = {}): Promise<string[]> {
  const { clock, announcedResets } = port;
  const startMs = clock.nowMs();
  const announced = () => port.announcedResets > announcedResets;
  await port.write(encodeCommand('hardwareReset'));
  await port.setBaudRate(RESET_BAUD_RATE);
  // A modem whose self-test fails may not announce itself, so it is asked too. Seldom, as half a request is text to it.
  const awaitAnnouncement = (waitMs: number) => {
    const seen = port.announcedResets;
    return port.until(() => port.announcedResets > seen, port.patienceMs(waitMs)).catch(unanswered);
  };
  const booting = () => clock.nowMs() < Math.min(port.bootSignAtMs, startMs + BOOT_MS) + MAX_BOOT_MS;
  if (!announced()) await awaitAnnouncement(BOOT_MS);
  if (!announced() && booting()) await awaitAnnouncement(SLOW_BOOT_MS - BOOT_MS);
  port.resynchronise();

  let status = await selfTest(port);
  // That $8009 may have been only the echo, and the firmware starts after the real one (§2.7).
  for (let spare = ASKS_AFTER_BOOT; !status; status = await selfTest(port)) {
    if (mayBeInMenu && port.mayBeBooting) await port.write(LEAVE_BOOT_MENU);
    if (booting()) await awaitAnnouncement(BOOT_MS);
    else if (!announced() || spare-- === 0)
      throw new RigportError('timeout', 'no answer from the modem to a reset');
  }
  const faults = DECODERS.selfTest(status).faults;
  // A damaged reset resets nothing, and its remains wait in the modem as text.
  return faults.length === 0 && !announced() && !isRepeat ? restart(port, { isRepeat: true }) : faults;
}

/** Brings a modem from any state to that after power-on, at 9600 baud and unkeyed, unless it is in AT mode. */
export async function wakeUp(
  port: Port,
  baudRates: readonly number[],
): Promise<{ atMode: boolean; faults: string[] }> {
  const startMs = port.clock.nowMs();
  const isMute = !(await wakesAtAny(port, baudRates)) && !(await wakesBehindText(port, startMs));
  if (isMute) {
    // While it boots, the T of AT would open its test menu (§2.7).
    if (!port.mayBeBooting && (await speaksAt(port))) return { atMode: true, faults: [] };
    await port.write(offAir(LEAVE_BOOT_MENU));
  }
  // What a blocked line has held back can reach it all at once, the T of AT just after a reset.
  return { atMode: false, faults: await restart(port, { mayBeInMenu: isMute }) };
}

export const inAtMode = () =>
  new RigportError('rejected', 'the modem is in AT mode; unlock and run the action leave-at-mode');
