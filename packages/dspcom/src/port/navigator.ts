import { kissFrame, RigportError, tolerating, type BaseSession } from '@rigport/core';
import { CAN, CR, NUL, toText } from '../protocol/bytes.js';
import { hostCommand, modeCode } from '../protocol/hf-host.js';
import { MAILBOX_PROMPT, MENU_PROMPT, MESSAGE_ENDS, terminalCommand } from '../protocol/hf-terminal.js';
import { commandFrame, parseTncReply, POLL_CHANNEL, UNCONNECTED_CHANNEL } from '../protocol/packet-host.js';
import { FIRMWARE_ANSWER, firmwareCommand, type PacketMode } from '../protocol/packet-terminal.js';
import { ANSWER_MS, LATE_MS, type Port } from './port.js';

export type Dialect = 'hf-host' | 'hf-terminal' | 'mailbox' | 'packet-terminal' | 'packet-host' | 'kiss';
export type HfDialect = 'hf-host' | 'hf-terminal';
type Destination = Exclude<Dialect, 'mailbox' | 'kiss'>;

const XON = '\x11';
/**
 * CAN is harmless in every dialect: the terminal modes clear their buffer or line, HF host mode waits for an ESC,
 * and WA8DED host mode refuses frames for channel 24. There are enough to finish any half-sent frame and one more.
 */
const FLUSH = XON + CAN.repeat(290);
/** A command, and no text, to all but WA8DED host mode. */
const PROBE = CAN + hostCommand('ver');
/** For a host mode that won't tell its version: the one exchange that the manual gives byte for byte. */
const SECOND_PROBE = PROBE + hostCommand('ev');
/** For a unit whose answers are missing while a stop waits. No dialect takes them for text. */
const BLIND_STOPS: Partial<Record<Dialect, string>> = {
  'hf-host': hostCommand('bc') + hostCommand('er') + hostCommand('mp'),
  'hf-terminal': terminalCommand('QUIT'),
};
/** The CANs pass the time that a restart takes, and use up a `bi` whose count was damaged. */
const RESTART_PAUSE = CAN.repeat(1600);
const LEAVE_TERMINAL = CAN + terminalCommand('QUIT') + terminalCommand('MODE 0');
const LEAVE_KISS = toText(kissFrame(0xff, new Uint8Array()));
/** Behind an ESC, so that it is an unknown command to a unit that is not taking a message. */
const END_MESSAGE = terminalCommand(MESSAGE_ENDS.join(''));
/** An ACK and a string, which need not end in NUL, with no other dialect's answer behind it. */
const HOST_ANSWER = /\0\s*[!-~][\s -\xff]*(\0\r[^\0>*]*|\r\n?)$/;
const MAX_PROBE_ANSWER_BYTES = 600;
const MAX_RESYNC_BYTES = 32;
const MAX_HOPS = 8;
const SWITCH_MS = 150;
const RESTART_MS = 12_000;
/** The first probe may only end a half-typed command. */
const MIN_PROBES = 2;

/** What a surprise leads to. */
export type Policy = Pick<BaseSession<Port>, 'essential' | 'optional' | 'surprise' | 'noAnswer'>;

/** The unit is not where the task left it, so that nothing is gained by asking again. */
export class Interruption extends RigportError {}

/** The task that meets it has done nothing that lasts, unless it had begun to transmit. */
export class Restart extends Interruption {}

/** Finds out which dialect the unit speaks, and gets it from any one to any other. */
export class Navigator {
  /** `undefined` when it has to be found out. */
  dialect?: Dialect;
  /** Whether HF terminal mode shows prompts. They appear only in the manual's examples. */
  prompts = true;
  /** The unit has restarted, or may have, and has not been given its settings again. */
  restarted = false;

  /** Commands for the packet firmware, to go with the one that leaves it. */
  farewell: readonly string[] = [];

  /** Until then, silence may be a slow start or a late answer. */
  private patientUntilMs = -Infinity;
  private probeText = PROBE;

  constructor(
    readonly port: Port,
    readonly policy: () => Policy,
  ) {}

  /** @param speed is used if the way leads into packet radio */
  async reach(destination: Destination, speed: PacketMode = 'packet1200'): Promise<void> {
    this.dialect ??= await this.locate();
    for (let hops = 0; this.dialect !== destination; hops++) {
      if (hops === MAX_HOPS) throw stuck(this.dialect, destination);
      const [request, expected] = hop(this.dialect, destination, speed);
      const leavesPacket = this.dialect === 'packet-terminal' && expected === 'hf-terminal';
      const farewell = leavesPacket ? this.farewell.map(firmwareCommand).join('') : '';
      this.bePatient(this.dialect === 'kiss' ? RESTART_MS : LATE_MS);
      this.dialect = undefined;
      await this.port.converse(farewell + request, { answerMs: SWITCH_MS });
      const found = expected === 'packet-host' ? await this.probePacketHost() : await this.probe(expected);
      const unseen = expected === 'hf-terminal' && !this.prompts ? expected : undefined;
      this.dialect = found ?? unseen ?? (await this.locate());
      if (leavesPacket && !this.dialect.startsWith('packet')) this.farewell = [];
    }
  }

  /** Gets back in step after a fault, and throws that. A unit that has changed its dialect has also lost its settings. */
  async recoverFrom(fault: RigportError): Promise<never> {
    const before = this.dialect;
    const startMs = this.port.clock.nowMs();
    this.bePatient(LATE_MS);
    const found = await this.recognise();
    const isSilent = !found && !this.port.quoteSince(startMs);
    this.dialect = found ?? (isSilent ? await this.leaveUnseenTerminal() : await this.locate());
    if (!this.dialect) throw this.noAnswer(startMs);
    if (before && before !== found) throw this.noteRestart();
    // The probes have carried a stop, which has ended whatever the task was doing.
    throw this.port.stop === 'waiting' ? new Interruption('protocol', fault.message) : fault;
  }

  noteRestart(): Restart {
    this.restarted = true;
    return new Restart('protocol', 'the DSPCOM has restarted, or left its mode by itself');
  }

  /** KISS ignores the probe, as a frame of an unknown kind. Returns what was received meanwhile. */
  async makeSureOfKiss(): Promise<string> {
    const heard = await this.port.converse(PROBE, { answerMs: 0 });
    if (heard === '' || heard.includes(LEAVE_KISS.charAt(0))) return heard;
    this.dialect = undefined;
    throw this.noteRestart();
  }

  /** From the firmware's terminal mode. False if it goes on answering commands. */
  async enterKiss(): Promise<boolean> {
    await this.port.converse(firmwareCommand('@K'), { answerMs: SWITCH_MS });
    const answered = (heard: string) => FIRMWARE_ANSWER.test(heard);
    if (answered(await this.port.converse(firmwareCommand('V'), { answered }))) return false;
    this.dialect = 'kiss';
    return true;
  }

  /** After a command that restarts the unit or its packet firmware. */
  async awaitRestart(): Promise<void> {
    this.dialect = undefined;
    this.bePatient(RESTART_MS);
    await this.port.converse(RESTART_PAUSE, { answerMs: 0 });
  }

  private bePatient(forMs: number): void {
    const { port } = this;
    this.patientUntilMs = Math.max(this.patientUntilMs, port.clock.nowMs() + port.patienceMs(forMs));
  }

  private async locate(): Promise<Dialect> {
    const startMs = this.port.clock.nowMs();
    const search = async (attempt: number) => {
      // The first search has outlasted any late answer.
      const isWorthIt = attempt === 1 || this.port.quoteSince(startMs);
      const found = isWorthIt && ((await this.recognise()) ?? (await this.dislodge()));
      if (found) return found;
      throw new RigportError('protocol', 'no dialect was recognised');
    };
    const found = await this.policy().essential('rigport', search).catch(tolerating('protocol'));
    if (found) return found;
    throw this.noAnswer(startMs);
  }

  private noAnswer(sinceMs: number): RigportError {
    return this.policy().noAnswer('on this socket', sinceMs);
  }

  /** Probes until it is understood, or has been answered twice with something else, or its patience ends. */
  private async recognise(): Promise<Dialect | undefined> {
    const { port } = this;
    for (let probes = 1, answers = 0; ; probes++) {
      const found = (await this.flush()) ?? (await this.probe());
      if (found) {
        this.patientUntilMs = -Infinity;
        await port.settle(probes === 1 ? 0 : ANSWER_MS);
        return found;
      }
      if (port.heard) answers++;
      this.probeText = SECOND_PROBE;
      const isPatient = answers < MIN_PROBES && port.clock.nowMs() < this.patientUntilMs;
      if (probes >= MIN_PROBES && !isPatient) return undefined;
    }
  }

  /** What was heard may have been the late answer to an earlier probe, with others still to come. */
  private async inStep(dialect: Dialect): Promise<Dialect> {
    await this.port.settle(ANSWER_MS);
    return dialect;
  }

  /** Gets the unit out of the dialects that answer no probe. */
  private async dislodge(): Promise<Dialect | undefined> {
    const found = await this.leaveUnseenTerminal();
    if (found) return found;
    await this.port.converse(END_MESSAGE + LEAVE_KISS + RESTART_PAUSE, { answerMs: 0 });
    const freed = (await this.flush()) ?? (await this.probe());
    return freed ? this.inStep(freed) : this.leaveUnseenTerminal();
  }

  /** Without a prompt, HF terminal mode shows only by obeying. */
  private async leaveUnseenTerminal(): Promise<Dialect | undefined> {
    await this.port.converse(LEAVE_TERMINAL, { answerMs: SWITCH_MS });
    const found = await this.probe();
    if (found === 'hf-host') this.prompts = false;
    return found && this.inStep(found);
  }

  private async flush(): Promise<Dialect | undefined> {
    const heard = await this.port.converse(FLUSH, { answerMs: 0 });
    if (!heard.includes(`${CAN}\x02`) && !heard.endsWith(CAN + NUL)) return undefined;
    // A frame for channel 24 is probably still open. Single 01s close it, or else make a harmless command.
    for (let sent = 0; sent < MAX_RESYNC_BYTES; sent++) {
      if (await this.port.converse('\x01', { answerMs: 0 })) return this.probePacketHost();
    }
    return undefined;
  }

  /** @param expected is waited for, since the dialect that is being left may still be answering */
  private async probe(expected?: Dialect): Promise<Dialect | undefined> {
    const { port, dialect } = this;
    const answered = (heard: string) =>
      expected ? dialectOf(heard) === expected : dialectOf(heard) !== undefined;
    const stop = (port.stop && dialect && BLIND_STOPS[dialect]) ?? '';
    const probe = (expected ?? 'hf-host') === 'hf-host' ? this.probeText : PROBE;
    const found = dialectOf(await port.converse(stop + probe, { answered }));
    if (found === 'hf-terminal') this.prompts = true;
    return found;
  }

  private async probePacketHost(): Promise<Dialect | undefined> {
    const reply = await this.port.exchange(commandFrame(POLL_CHANNEL, 'G'), parseTncReply, { isDue: false });
    return typeof reply === 'object' && reply.channel === POLL_CHANNEL ? 'packet-host' : undefined;
  }
}

/** By its answer to the probe. */
function dialectOf(heard: string): Dialect | undefined {
  if (HOST_ANSWER.test(heard.slice(-MAX_PROBE_ANSWER_BYTES))) return 'hf-host';
  if (MENU_PROMPT.test(heard)) return 'hf-terminal';
  if (MAILBOX_PROMPT.test(heard)) return 'mailbox';
  return FIRMWARE_ANSWER.test(heard) ? 'packet-terminal' : undefined;
}

/** The next step on the way, and where it should lead. */
function hop(from: Dialect, to: Destination, speed: PacketMode): [request: string, expected: Dialect] {
  switch (from) {
    case 'hf-host':
      return to === 'hf-terminal'
        ? [hostCommand('dt'), to]
        : [hostCommand('mm', modeCode(speed)), 'packet-terminal'];
    case 'hf-terminal':
      return [LEAVE_TERMINAL, 'hf-host'];
    case 'mailbox':
      return [`LOGOFF${CR}`, 'hf-terminal'];
    case 'packet-terminal':
      return to === 'packet-host' ? [firmwareCommand('JHOST1'), to] : [firmwareCommand('@E0'), 'hf-terminal'];
    case 'packet-host':
      return [commandFrame(UNCONNECTED_CHANNEL, 'JHOST0'), 'packet-terminal'];
    case 'kiss':
      return [LEAVE_KISS + RESTART_PAUSE, 'packet-terminal'];
  }
}

function stuck(dialect: Dialect, destination: Destination): RigportError {
  const cure =
    dialect === 'packet-terminal'
      ? 'if its power-up mode is packet radio, reset that with switch S1-3'
      : 'switch it off and on';
  return new RigportError(
    'timeout',
    `the DSPCOM does not get from ${dialect} to ${destination} mode: ${cure}`,
  );
}
